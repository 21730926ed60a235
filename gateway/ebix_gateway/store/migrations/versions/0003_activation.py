"""Meter data, bids, activations and their results."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "meter_blocks",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("meter_id", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("message_id", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["message_id"], ["messages.id"], name="fk_meter_blocks_message_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_meter_blocks"),
        sqlite_autoincrement=True,
    )
    op.create_index(
        "ix_meter_blocks_meter", "meter_blocks", ["accounting_point_id", "meter_id", "starts_at"], unique=False
    )
    op.create_table(
        "bids",
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("buyer_id", sa.String(), nullable=False),
        sa.Column("bid_id", sa.String(), nullable=False),
        sa.Column("document_id", sa.String(), nullable=False),
        sa.Column("pool_key", sa.String(), nullable=False),
        sa.Column("product_id", sa.String(), nullable=False),
        sa.Column("direction", sa.String(), nullable=False),
        sa.Column("exclusive_group", sa.String(), nullable=True),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.Column("blocks", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["buyer_id"], ["parties.id"], name="fk_bids_buyer_id"),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_bids_provider_id"),
        sa.PrimaryKeyConstraint("provider_id", "buyer_id", "bid_id", name="pk_bids"),
    )
    op.create_index("ix_bids_document", "bids", ["provider_id", "document_id"], unique=False)
    op.create_index("ix_bids_pool", "bids", ["pool_key", "ends_at"], unique=False)
    op.create_table(
        "reference_schedules",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("document_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("flow", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.Column("blocks", sa.Text(), nullable=False),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("replaced_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_reference_schedules_provider_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_reference_schedules"),
        sqlite_autoincrement=True,
    )
    op.create_index(
        "ix_reference_schedules_document", "reference_schedules", ["provider_id", "document_id"], unique=False
    )
    op.create_index("ix_reference_schedules_key", "reference_schedules", ["key", "ends_at"], unique=False)
    op.create_table(
        "activations",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("buyer_id", sa.String(), nullable=False),
        sa.Column("order_id", sa.String(), nullable=False),
        sa.Column("bid_id", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("pool_key", sa.String(), nullable=False),
        sa.Column("pool_id", sa.JSON(), nullable=False),
        sa.Column("product_id", sa.String(), nullable=False),
        sa.Column("direction", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.Column("blocks", sa.Text(), nullable=False),
        sa.Column("ordered_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=True),
        sa.Column("changes", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["buyer_id"], ["parties.id"], name="fk_activations_buyer_id"),
        sa.ForeignKeyConstraint(["id"], ["processes.id"], name="fk_activations_id"),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_activations_provider_id"),
        sa.PrimaryKeyConstraint("id", name="pk_activations"),
        sa.UniqueConstraint("buyer_id", "order_id", "bid_id", name="uq_activations_buyer_id_order_id_bid_id"),
    )
    op.create_index("ix_activations_due_at", "activations", ["due_at"], unique=False)
    op.create_index("ix_activations_pool", "activations", ["pool_key", "ends_at"], unique=False)
    op.create_table(
        "activation_resources",
        sa.Column("activation_id", sa.String(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("meter_id", sa.String(), nullable=False),
        sa.Column("maximum_kw", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["activation_id"], ["activations.id"], name="fk_activation_resources_activation_id"),
        sa.PrimaryKeyConstraint("activation_id", "resource_key", name="pk_activation_resources"),
    )
    op.create_index(
        "ix_activation_resources_point", "activation_resources", ["accounting_point_id", "ends_at"], unique=False
    )
    op.create_table(
        "activation_readers",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("process_sequence", SERIAL, nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_activation_readers_party_id"),
        sa.ForeignKeyConstraint(
            ["process_sequence"], ["processes.sequence"], name="fk_activation_readers_process_sequence"
        ),
        sa.PrimaryKeyConstraint("party_id", "process_sequence", name="pk_activation_readers"),
    )
    op.create_table(
        "activation_results",
        sa.Column("activation_id", sa.String(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["activation_id"], ["activations.id"], name="fk_activation_results_activation_id"),
        sa.PrimaryKeyConstraint("activation_id", "version", name="pk_activation_results"),
    )
    op.create_table(
        "account_entries",
        sa.Column("activation_id", sa.String(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("entries", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["activation_id"], ["activations.id"], name="fk_account_entries_activation_id"),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_account_entries_party_id"),
        sa.PrimaryKeyConstraint("activation_id", "party_id", "role", "day", name="pk_account_entries"),
    )
    op.create_index("ix_account_entries_account", "account_entries", ["party_id", "role", "day"], unique=False)
    op.create_table(
        "energy_accounts",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("document_id", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("changes", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_energy_accounts_party_id"),
        sa.PrimaryKeyConstraint("party_id", "role", "day", name="pk_energy_accounts"),
    )
    op.create_index("ix_energy_accounts_changes", "energy_accounts", ["changes"], unique=False)
