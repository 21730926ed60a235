"""What a party with a quota has had stored: its own documents, and the receipts that MADES put into its inbox."""

from sqlalchemy import Connection, and_, delete, func, insert, select, update

from ebix_gateway.store.database import at_commit
from ebix_gateway.store.messages import RECEIPT
from ebix_gateway.store.scopes import touch
from ebix_gateway.store.tables import messages, parties, stored_bytes


def used_by(connection: Connection, party_id: str) -> int:
    return int(connection.scalar(select(func.sum(stored_bytes.c.size)).filter_by(party_id=party_id)) or 0)


def charge(connection: Connection, party_id: str, other_id: str, size: int) -> None:
    """For a message between the two."""
    touch(connection, "quota", [(party_id, other_id)])
    at_commit(connection, _add, (party_id, other_id, size))


def _add(connection: Connection, charges: list[tuple[str, str, int]]) -> None:
    for party_id, other_id, size in charges:
        key = {"party_id": party_id, "other_id": other_id}
        added = update(stored_bytes).filter_by(**key).values(size=stored_bytes.c.size + size)
        if not connection.execute(added).rowcount:
            connection.execute(insert(stored_bytes).values(**key, size=size))


def recount(connection: Connection, administrator: str, party_id: str | None = None) -> None:
    """Of all parties or one. For an exclusive writer, after a quota was set or messages were pruned."""
    own = messages.c
    connection.execute(delete(stored_bytes).filter_by(party_id=party_id) if party_id else delete(stored_bytes))
    limited = select(parties.c.id).where(
        parties.c.quota.is_not(None), *([parties.c.id == party_id] if party_id else [])
    )
    for name in connection.scalars(limited).all():
        is_receipt = and_(own.sender_id == administrator, own.recipient_id == name, own.kind == RECEIPT)
        size = connection.scalar(select(func.sum(own.size)).where((own.sender_id == name) | is_receipt, ~own.pruned))
        _add(connection, [(name, name, int(size or 0))])
