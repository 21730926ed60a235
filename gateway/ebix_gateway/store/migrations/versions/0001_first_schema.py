"""Parties, messages, processes and the register."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "constraints",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("element_id", sa.String(), nullable=False),
        sa.Column("direction", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", "element_id", "direction", "valid_from", name="pk_constraints"),
    )
    op.create_table(
        "needs",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("need_id", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", "need_id", "valid_from", name="pk_needs"),
    )
    op.create_table(
        "parties",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("token_hash", sa.String(), nullable=True),
        sa.Column("previous_token_hash", sa.String(), nullable=True),
        sa.Column("previous_token_until", sa.DateTime(), nullable=True),
        sa.Column("disabled", sa.Boolean(), nullable=False),
        sa.Column("hosted", sa.Boolean(), nullable=False),
        sa.Column("login_signs", sa.Boolean(), nullable=False),
        sa.Column("max_bytes", sa.Integer(), nullable=True),
        sa.Column("added_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_parties"),
        sa.UniqueConstraint("previous_token_hash", name="uq_parties_previous_token_hash"),
        sa.UniqueConstraint("token_hash", name="uq_parties_token_hash"),
    )
    op.create_table(
        "register_readers",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("relation", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
    )
    op.create_index("ix_register_readers_party", "register_readers", ["party_id", "subject", "key"], unique=False)
    op.create_index("ix_register_readers_record", "register_readers", ["subject", "key"], unique=False)
    op.create_table(
        "resources",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("direction", sa.String(), nullable=False),
        sa.Column("maximum_kw", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_resources"),
    )
    op.create_index("ix_resources_accounting_point_id", "resources", ["accounting_point_id"], unique=False)
    op.create_index("ix_resources_code", "resources", ["code"], unique=False)
    op.create_table(
        "suspensions",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("maximum_kw", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", "party_id", "resource_key", "valid_from", name="pk_suspensions"),
    )
    op.create_table(
        "accounting_points",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("grid_id", sa.String(), nullable=False),
        sa.Column("grid_connection_id", sa.String(), nullable=True),
        sa.Column("brp_id", sa.String(), nullable=True),
        sa.Column("supplier_id", sa.String(), nullable=True),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["brp_id"], ["parties.id"], name="fk_accounting_points_brp_id"),
        sa.ForeignKeyConstraint(["supplier_id"], ["parties.id"], name="fk_accounting_points_supplier_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_accounting_points"),
    )
    op.create_index("ix_accounting_points_grid_id", "accounting_points", ["grid_id"], unique=False)
    op.create_table(
        "certificates",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("pem", sa.Text(), nullable=False),
        sa.Column("added_at", sa.DateTime(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_certificates_party_id"),
        sa.PrimaryKeyConstraint("party_id", "fingerprint", name="pk_certificates"),
    )
    op.create_index("ix_certificates_fingerprint", "certificates", ["fingerprint"], unique=False)
    op.create_table(
        "client_certificates",
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("pem", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_client_certificates_party_id"),
        sa.PrimaryKeyConstraint("fingerprint", "party_id", name="pk_client_certificates"),
    )
    op.create_table(
        "consents",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_consents_party_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_consents"),
    )
    op.create_index("ix_consents_accounting_point_id", "consents", ["accounting_point_id"], unique=False)
    op.create_table(
        "contracts",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_contracts_provider_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_contracts"),
    )
    op.create_table(
        "conversations",
        sa.Column("sender_id", sa.String(), nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("answer", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["sender_id"], ["parties.id"], name="fk_conversations_sender_id"),
        sa.PrimaryKeyConstraint("sender_id", "id", name="pk_conversations"),
    )
    op.create_table(
        "grids",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("system_operator_id", sa.String(), nullable=False),
        sa.Column("qualifier_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["qualifier_id"], ["parties.id"], name="fk_grids_qualifier_id"),
        sa.ForeignKeyConstraint(["system_operator_id"], ["parties.id"], name="fk_grids_system_operator_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_grids"),
    )
    op.create_table(
        "messages",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("sender_id", sa.String(), nullable=False),
        sa.Column("recipient_id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("namespace", sa.String(), nullable=False),
        sa.Column("document_id", sa.String(), nullable=False),
        sa.Column("revision", sa.String(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("authenticated_by", sa.String(), nullable=False),
        sa.Column("signed_with", sa.String(), nullable=True),
        sa.Column("business_type", sa.String(), nullable=False),
        sa.Column("sender_application", sa.String(), nullable=True),
        sa.Column("ba_message_id", sa.String(), nullable=True),
        sa.Column("starts_at", sa.DateTime(), nullable=True),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("pruned", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["recipient_id"], ["parties.id"], name="fk_messages_recipient_id"),
        sa.ForeignKeyConstraint(["sender_id"], ["parties.id"], name="fk_messages_sender_id"),
        sa.PrimaryKeyConstraint("id", name="pk_messages"),
        sa.UniqueConstraint("sender_id", "document_id", "revision", name="uq_messages_sender_id_document_id_revision"),
    )
    op.create_table(
        "own_names",
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_own_names_provider_id"),
        sa.PrimaryKeyConstraint("provider_id", "kind", "name", name="pk_own_names"),
    )
    op.create_table(
        "party_roles",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_party_roles_party_id"),
        sa.PrimaryKeyConstraint("party_id", "role", name="pk_party_roles"),
    )
    op.create_table(
        "pool_members",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_pool_members_provider_id"),
        sa.PrimaryKeyConstraint("key", "resource_key", "valid_from", name="pk_pool_members"),
    )
    op.create_index("ix_pool_members_resource", "pool_members", ["resource_key"], unique=False)
    op.create_table(
        "pools",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_pools_provider_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_pools"),
    )
    op.create_table(
        "processes",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("initiator_id", sa.String(), nullable=False),
        sa.Column("responder_id", sa.String(), nullable=False),
        sa.Column("family", sa.String(), nullable=False),
        sa.Column("reference", sa.String(), nullable=False),
        sa.Column("opened_at", sa.DateTime(), nullable=False),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.Column("deadline", sa.DateTime(), nullable=True),
        sa.Column("subject", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["initiator_id"], ["parties.id"], name="fk_processes_initiator_id"),
        sa.ForeignKeyConstraint(["responder_id"], ["parties.id"], name="fk_processes_responder_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_processes"),
        sa.UniqueConstraint("id", name="uq_processes_id"),
        sa.UniqueConstraint("initiator_id", "family", "reference", name="uq_processes_initiator_id_family_reference"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_processes_deadline", "processes", ["deadline"], unique=False)
    op.create_table(
        "products",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("market_operator_id", sa.String(), nullable=False),
        sa.Column("qualifier_id", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["market_operator_id"], ["parties.id"], name="fk_products_market_operator_id"),
        sa.ForeignKeyConstraint(["qualifier_id"], ["parties.id"], name="fk_products_qualifier_id"),
        sa.PrimaryKeyConstraint("key", "valid_from", name="pk_products"),
    )
    op.create_table(
        "qualifications",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("qualifier_id", sa.String(), nullable=False),
        sa.Column("pool_key", sa.String(), nullable=True),
        sa.Column("product_id", sa.String(), nullable=True),
        sa.Column("market_operator_id", sa.String(), nullable=True),
        sa.Column("maximum_kw", sa.String(), nullable=True),
        sa.Column("pool_kw", sa.String(), nullable=True),
        sa.Column("discloses_provider", sa.Boolean(), nullable=False),
        sa.Column("sector", sa.String(), nullable=False),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["market_operator_id"], ["parties.id"], name="fk_qualifications_market_operator_id"),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_qualifications_provider_id"),
        sa.ForeignKeyConstraint(["qualifier_id"], ["parties.id"], name="fk_qualifications_qualifier_id"),
        sa.PrimaryKeyConstraint("key", name="pk_qualifications"),
    )
    op.create_index("ix_qualifications_pool_key", "qualifications", ["pool_key"], unique=False)
    op.create_index("ix_qualifications_product_id", "qualifications", ["product_id"], unique=False)
    op.create_table(
        "transfers",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("sender_id", sa.String(), nullable=False),
        sa.Column("recipient_id", sa.String(), nullable=False),
        sa.Column("business_type", sa.String(), nullable=True),
        sa.Column("sender_application", sa.String(), nullable=True),
        sa.Column("ba_message_id", sa.String(), nullable=True),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["sender_id"], ["parties.id"], name="fk_transfers_sender_id"),
        sa.PrimaryKeyConstraint("id", name="pk_transfers"),
    )
    op.create_table(
        "webhooks",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("secret", sa.String(), nullable=False),
        sa.Column("claimed_until", sa.DateTime(), nullable=True),
        sa.Column("failing", SERIAL, nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("retry_at", sa.DateTime(), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_webhooks_party_id"),
        sa.PrimaryKeyConstraint("party_id", name="pk_webhooks"),
    )
    op.create_table(
        "deliveries",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("message_id", sa.String(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["message_id"], ["messages.id"], name="fk_deliveries_message_id"),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_deliveries_party_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_deliveries"),
        sa.UniqueConstraint("message_id", "party_id", name="uq_deliveries_message_id_party_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_deliveries_all", "deliveries", ["party_id", "sequence"], unique=False)
    op.create_index(
        "ix_deliveries_waiting",
        "deliveries",
        ["party_id", "sequence"],
        unique=False,
        sqlite_where=sa.text("confirmed_at IS NULL"),
        postgresql_where=sa.text("confirmed_at IS NULL"),
    )
    op.create_table(
        "limitations",
        sa.Column("qualification_key", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=True),
        sa.Column("direction", sa.String(), nullable=True),
        sa.Column("maximum_kw", sa.String(), nullable=True),
        sa.Column("start_date", sa.Date(), nullable=True),
        sa.Column("end_date", sa.Date(), nullable=True),
        sa.Column("text", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["qualification_key"], ["qualifications.key"], name="fk_limitations_qualification_key"),
        sa.PrimaryKeyConstraint("qualification_key", "position", name="pk_limitations"),
    )
    op.create_table(
        "message_bodies",
        sa.Column("message_id", sa.String(), nullable=False),
        sa.Column("receipt", sa.LargeBinary(), nullable=True),
        sa.Column("content", sa.LargeBinary(), nullable=True),
        sa.Column("envelope", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["message_id"], ["messages.id"], name="fk_message_bodies_message_id"),
        sa.PrimaryKeyConstraint("message_id", name="pk_message_bodies"),
    )
    op.create_table(
        "pending_resources",
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("provider_id", sa.String(), nullable=False),
        sa.Column("qualifier_id", sa.String(), nullable=False),
        sa.Column("pool_key", sa.String(), nullable=True),
        sa.Column("product_id", sa.String(), nullable=True),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_pending_resources_process_id"),
        sa.ForeignKeyConstraint(["provider_id"], ["parties.id"], name="fk_pending_resources_provider_id"),
        sa.ForeignKeyConstraint(["qualifier_id"], ["parties.id"], name="fk_pending_resources_qualifier_id"),
        sa.PrimaryKeyConstraint("process_id", "resource_key", name="pk_pending_resources"),
    )
    op.create_index("ix_pending_resources_pool_key", "pending_resources", ["pool_key"], unique=False)
    op.create_index("ix_pending_resources_resource_key", "pending_resources", ["resource_key"], unique=False)
    op.create_table(
        "process_details",
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("detail", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_process_details_process_id"),
        sa.PrimaryKeyConstraint("process_id", name="pk_process_details"),
    )
    op.create_table(
        "process_events",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("event", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("message_id", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["message_id"], ["messages.id"], name="fk_process_events_message_id"),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_process_events_party_id"),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_process_events_process_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_process_events"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_process_events_message_id", "process_events", ["message_id"], unique=False)
    op.create_index("ix_process_events_process_id", "process_events", ["process_id"], unique=False)
    op.create_table(
        "process_readers",
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("process_sequence", SERIAL, nullable=False),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_process_readers_party_id"),
        sa.ForeignKeyConstraint(
            ["process_sequence"], ["processes.sequence"], name="fk_process_readers_process_sequence"
        ),
        sa.PrimaryKeyConstraint("party_id", "process_sequence", name="pk_process_readers"),
    )
    op.create_table(
        "qualified_resources",
        sa.Column("qualification_key", sa.String(), nullable=False),
        sa.Column("resource_key", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("scheme", sa.String(), nullable=False),
        sa.Column("accounting_point_id", sa.String(), nullable=False),
        sa.Column("direction", sa.String(), nullable=False),
        sa.Column("maximum_kw", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("granted_to", sa.Date(), nullable=False),
        sa.Column("end_announced", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["qualification_key"], ["qualifications.key"], name="fk_qualified_resources_qualification_key"
        ),
        sa.PrimaryKeyConstraint("qualification_key", "resource_key", name="pk_qualified_resources"),
    )
    op.create_index(
        "ix_qualified_resources_accounting_point_id", "qualified_resources", ["accounting_point_id"], unique=False
    )
    op.create_index(
        "ix_qualified_resources_ending",
        "qualified_resources",
        ["valid_to"],
        unique=False,
        sqlite_where=sa.text("NOT end_announced"),
        postgresql_where=sa.text("NOT end_announced"),
    )
    op.create_index("ix_qualified_resources_resource_key", "qualified_resources", ["resource_key"], unique=False)
    op.create_table(
        "register_history",
        sa.Column("sequence", SERIAL, nullable=False),
        sa.Column("record_type", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("action", sa.String(), nullable=False),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_to", sa.Date(), nullable=False),
        sa.Column("owner_id", sa.String(), nullable=True),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("party_id", sa.String(), nullable=False),
        sa.Column("message_id", sa.String(), nullable=True),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["message_id"], ["messages.id"], name="fk_register_history_message_id"),
        sa.ForeignKeyConstraint(["party_id"], ["parties.id"], name="fk_register_history_party_id"),
        sa.PrimaryKeyConstraint("sequence", name="pk_register_history"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_register_history_record", "register_history", ["record_type", "key", "sequence"], unique=False)
    op.create_table(
        "schedules",
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("sender_id", sa.String(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("header", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["process_id"], ["processes.id"], name="fk_schedules_process_id"),
        sa.ForeignKeyConstraint(["sender_id"], ["parties.id"], name="fk_schedules_sender_id"),
        sa.PrimaryKeyConstraint("process_id", name="pk_schedules"),
    )
    op.create_index("ix_schedules_day", "schedules", ["sender_id", "starts_at"], unique=False)
    op.create_table(
        "schedule_series",
        sa.Column("process_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("trade", sa.String(), nullable=True),
        sa.Column("series", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["process_id"], ["schedules.process_id"], name="fk_schedule_series_process_id"),
        sa.PrimaryKeyConstraint("process_id", "position", name="pk_schedule_series"),
    )
    op.create_index("ix_schedule_series_trade", "schedule_series", ["trade"], unique=False)
