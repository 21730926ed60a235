"""Congestion and setpoints."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _text(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.String(), nullable=False) for name in names]


def _times() -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.DateTime(), nullable=False) for name in ("starts_at", "ends_at")]


def _refers(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=f"fk_{table}_{column}")


def upgrade() -> None:
    op.create_table(
        "congestion_needs",
        *_text("process_id"),
        sa.Column("position", sa.Integer(), nullable=False),
        *_text("grid_id", "element_id"),
        *_times(),
        *_text("direction", "phase", "kw"),
        _refers("congestion_needs", "process_id", "processes"),
        sa.PrimaryKeyConstraint("process_id", "position", name="pk_congestion_needs"),
    )
    op.create_index("ix_congestion_needs_ends_at", "congestion_needs", ["ends_at"])
    op.create_table(
        "capacity_limits",
        sa.Column("sequence", SERIAL, nullable=False),
        *_text("process_id", "operator_id", "grid_id", "element_id"),
        *_times(),
        *_text("direction"),
        sa.Column("kw", sa.String(), nullable=True),
        _refers("capacity_limits", "process_id", "processes"),
        _refers("capacity_limits", "operator_id", "parties"),
        sa.PrimaryKeyConstraint("sequence", name="pk_capacity_limits"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_capacity_limits_ends_at", "capacity_limits", ["ends_at"])
    op.create_index("ix_capacity_limits_process_id", "capacity_limits", ["process_id"])
    op.create_table(
        "setpoint_priorities",
        *_text("party_id", "controller_id"),
        sa.Column("priority", sa.Integer(), nullable=False),
        _refers("setpoint_priorities", "party_id", "parties"),
        sa.PrimaryKeyConstraint("party_id", "controller_id", name="pk_setpoint_priorities"),
    )
    op.create_table(
        "setpoint_requests",
        *_text("process_id", "controller_id", "grid_id", "element_id"),
        *_times(),
        *_text("kw"),
        sa.Column("granted", sa.JSON(), nullable=True),
        _refers("setpoint_requests", "process_id", "processes"),
        _refers("setpoint_requests", "controller_id", "parties"),
        sa.PrimaryKeyConstraint("process_id", name="pk_setpoint_requests"),
    )
    op.create_index("ix_setpoint_requests_point", "setpoint_requests", ["controller_id", "grid_id", "element_id"])
    op.create_table(
        "setpoint_schedules",
        *_text("controller_id", "grid_id", "element_id"),
        sa.Column("revision", sa.Integer(), nullable=False),
        _refers("setpoint_schedules", "controller_id", "parties"),
        sa.PrimaryKeyConstraint("controller_id", "grid_id", "element_id", name="pk_setpoint_schedules"),
    )
