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
    for name in ("quota", "stored_bytes"):
        op.add_column("parties", sa.Column(name, sa.BigInteger(), nullable=True))
