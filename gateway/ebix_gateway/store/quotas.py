"""What a party has had stored: its own documents, and the receipts that MADES put into its inbox."""

from sqlalchemy import Connection, and_, func, select, update

from ebix_gateway.store.scopes import touch
from ebix_gateway.store.tables import messages, parties

RECEIPT = "Acknowledgement_MarketDocument"


def charge(connection: Connection, party_id: str, size: int) -> int:
    """Returns how much it has stored with this."""
    touch(connection, "quota", [party_id])
    added = update(parties).filter_by(id=party_id).values(stored_bytes=parties.c.stored_bytes + size)
    return connection.scalar(added.returning(parties.c.stored_bytes)) or 0


def recount(connection: Connection, administrator: str) -> None:
    """For an exclusive writer, after a quota was set or messages were pruned."""
    own = messages.c
    is_receipt = and_(own.sender_id == administrator, own.recipient_id == parties.c.id, own.kind == RECEIPT)
    sent, received = (
        select(func.coalesce(func.sum(own.size), 0)).where(whose, ~own.pruned).scalar_subquery()
        for whose in (own.sender_id == parties.c.id, is_receipt)
    )
    connection.execute(update(parties).where(parties.c.quota.is_not(None)).values(stored_bytes=sent + received))
