"""Writers run side by side, and a party can have a storage quota."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    scopes = op.create_table(
        "write_scopes",
        sa.Column("name", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_write_scopes"),
    )
    op.execute(scopes.insert().values([{"name": name, "version": 1} for name in (0, -1)]))
    op.add_column("parties", sa.Column("quota", sa.BigInteger(), nullable=True))
    op.create_table(
        "stored_bytes",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("other_id", sa.String(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_stored_bytes_party_id"),
        sa.PrimaryKeyConstraint("party_id", "other_id", name="pk_stored_bytes"),
    )
