"""Parties, messages and processes. Every change here needs a migration."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    String,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from ebix_gateway.store.columns import Serial, Utc, metadata

parties = Table(
    "parties",
    metadata,
    Column("id", String, primary_key=True),
    Column("name", String),
    Column("token_hash", String, unique=True),
    Column("previous_token_hash", String, unique=True),
    Column("previous_token_until", Utc),
    Column("disabled", Boolean, nullable=False, default=False),
    Column("hosted", Boolean, nullable=False),  # the gateway holds its key
    Column("login_signs", Boolean, nullable=False, default=False),  # its login may stand in for a signature
    Column("max_bytes", Integer),  # of a document that it receives
    Column("added_at", Utc, nullable=False),
    Column("quota", BigInteger),  # for the bytes that it has had stored: see quotas.py
)

# Only for parties with a quota. An operator's messages to different providers then change different rows.
stored_bytes = Table(
    "stored_bytes",
    metadata,
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("other_id", String, primary_key=True),
    Column("size", BigInteger, nullable=False),
)

party_roles = Table(
    "party_roles",
    metadata,
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("role", String, primary_key=True),
)

certificates = Table(
    "certificates",
    metadata,
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("fingerprint", String, primary_key=True, index=True),
    Column("pem", Text, nullable=False),
    Column("added_at", Utc, nullable=False),
    Column("revoked_at", Utc),
)

# These log a party in, as its other certificates do, but sign nothing.
client_certificates = Table(
    "client_certificates",
    metadata,
    Column("fingerprint", String, primary_key=True),
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("pem", Text, nullable=False),
)

messages = Table(
    "messages",
    metadata,
    Column("id", String, primary_key=True),
    Column("sender_id", ForeignKey("parties.id"), nullable=False),
    Column("recipient_id", ForeignKey("parties.id"), nullable=False),
    Column("kind", String, nullable=False),
    Column("namespace", String, nullable=False),
    Column("document_id", String, nullable=False),
    Column("revision", String, nullable=False),  # empty for a document without one
    Column("digest", String, nullable=False),
    Column("size", Integer, nullable=False),
    Column("authenticated_by", String, nullable=False),  # signature, envelope or login
    Column("signed_with", String),  # the certificate's fingerprint
    Column("business_type", String, nullable=False),
    Column("sender_application", String),
    Column("ba_message_id", String),
    Column("starts_at", Utc),  # the interval in the document's header
    Column("ends_at", Utc),
    Column("received_at", Utc, nullable=False),
    Column("pruned", Boolean, nullable=False, default=False),
    UniqueConstraint("sender_id", "document_id", "revision"),
)

# Apart from messages, so that listing an inbox never reads a body.
message_bodies = Table(
    "message_bodies",
    metadata,
    Column("message_id", ForeignKey("messages.id"), primary_key=True),
    Column("receipt", LargeBinary),  # none for what the gateway itself issued
    Column("content", LargeBinary),  # none once pruned
    Column("envelope", LargeBinary),  # the signed IEC 62325-504 message, where the content has no signature
)

_WAITING = text("confirmed_at IS NULL")
deliveries = Table(
    "deliveries",
    metadata,
    Column("sequence", Serial, primary_key=True),
    Column("message_id", ForeignKey("messages.id"), nullable=False),
    Column("party_id", ForeignKey("parties.id"), nullable=False),
    Column("confirmed_at", Utc),
    UniqueConstraint("message_id", "party_id"),
    Index("ix_deliveries_waiting", "party_id", "sequence", sqlite_where=_WAITING, postgresql_where=_WAITING),
    Index("ix_deliveries_all", "party_id", "sequence"),
    sqlite_autoincrement=True,  # a cursor must never meet a number twice
)

# MADES messages that became none of ours: refused documents, and probes.
transfers = Table(
    "transfers",
    metadata,
    Column("id", String, primary_key=True),
    Column("sender_id", ForeignKey("parties.id"), nullable=False),
    Column("recipient_id", String, nullable=False),
    Column("business_type", String),
    Column("sender_application", String),
    Column("ba_message_id", String),
    Column("failure", Text),
    Column("received_at", Utc, nullable=False),
)

conversations = Table(
    "conversations",
    metadata,
    Column("sender_id", ForeignKey("parties.id"), primary_key=True),
    Column("id", String, primary_key=True),
    Column("digest", String, nullable=False),
    Column("answer", String, nullable=False),  # the ID of a message or a transfer
    Column("at", Utc, nullable=False),
)

webhooks = Table(
    "webhooks",
    metadata,
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("url", String, nullable=False),
    Column("secret", String, nullable=False),
    Column("claimed_until", Utc),
    Column("failing", Serial),  # the delivery that the next three are about
    Column("attempts", Integer, nullable=False),
    Column("retry_at", Utc),  # none for a dead letter
    Column("error", String),
)

processes = Table(
    "processes",
    metadata,
    Column("sequence", Serial, primary_key=True),
    Column("id", String, nullable=False, unique=True),
    Column("type", String, nullable=False),
    Column("state", String, nullable=False),
    Column("initiator_id", ForeignKey("parties.id"), nullable=False),
    Column("responder_id", ForeignKey("parties.id"), nullable=False),
    Column("family", String, nullable=False),  # the types among which a reference is unique
    Column("reference", String, nullable=False),  # the initiator's own ID for it
    Column("opened_at", Utc, nullable=False),
    Column("changed_at", Utc, nullable=False),
    Column("deadline", Utc, index=True),  # only while one is running
    Column("subject", JSON, nullable=False),  # a few facts for its readers
    UniqueConstraint("initiator_id", "family", "reference"),
    sqlite_autoincrement=True,
)

process_details = Table(
    "process_details",
    metadata,
    Column("process_id", ForeignKey("processes.id"), primary_key=True),
    Column("detail", JSON, nullable=False),  # what its handler needs later
)

process_readers = Table(
    "process_readers",
    metadata,
    Column("party_id", ForeignKey("parties.id"), primary_key=True),
    Column("process_sequence", ForeignKey("processes.sequence"), primary_key=True),
)

process_events = Table(
    "process_events",
    metadata,
    Column("sequence", Serial, primary_key=True),
    Column("process_id", ForeignKey("processes.id"), nullable=False, index=True),
    Column("event", String, nullable=False),
    Column("state", String, nullable=False),
    Column("at", Utc, nullable=False),
    Column("party_id", ForeignKey("parties.id"), nullable=False),
    Column("message_id", ForeignKey("messages.id"), index=True),
    sqlite_autoincrement=True,
)
