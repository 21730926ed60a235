"""Assigned flex-offers."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "offer_assignments",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("assignment", sa.Text(), nullable=False),
        sa.Column("settled_at", sa.DateTime(), nullable=True),
        sa.Column("delivered_kwh", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_offer_assignments_process_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_offer_assignments"),
        sa.UniqueConstraint("process_id", name="uq_offer_assignments_process_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "offer_points",
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.Column("metered", sa.Boolean(), nullable=False),
        sa.Column("used", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_offer_points_process_id"),
        sa.PrimaryKeyConstraint("process_id", "accounting_point_id", name="pk_offer_points"),
    )
    op.create_index("ix_offer_points_point", "offer_points", ["accounting_point_id", "ends_at"], unique=False)
