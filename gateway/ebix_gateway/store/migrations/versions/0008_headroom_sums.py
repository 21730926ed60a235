"""Grids' elements and the headroom that is taken of them have derived tables. The register fills them on upgrade."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "grid_elements",
        sa.Column("grid_id", sa.String(), nullable=False),
        sa.Column("element_id", sa.String(), nullable=False),
        sa.Column("parent_id", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("grid_id", "element_id", name="pk_grid_elements"),
    )
    op.create_index("ix_grid_elements_parent", "grid_elements", ["parent_id", "grid_id"], unique=False)
    key = ("grid_key", "element_id", "providers", "direction")
    op.create_table(
        "headroom_sums",
        *(sa.Column(name, sa.String(), nullable=False) for name in key),
        sa.Column("steps", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint(*key, name="pk_headroom_sums"),
    )
    op.create_table(
        "headroom_entries",
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("loads", sa.Text(), nullable=False),
        sa.Column("outdated_from", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("resource_key", name="pk_headroom_entries"),
    )
    op.create_index("ix_headroom_entries_outdated_from", "headroom_entries", ["outdated_from"], unique=False)
    op.drop_index("ix_accounting_points_grid_id", "accounting_points")
    op.create_index("ix_accounting_points_place", "accounting_points", ["grid_id", "grid_connection_id"], unique=False)
    op.create_index("ix_limitations_resource_key", "limitations", ["resource_key"], unique=False)
    op.create_index(
        "ix_qualified_resources_last_day", "qualified_resources", ["qualification_key", "valid_to"], unique=False
    )
