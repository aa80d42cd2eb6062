"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("email", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("blocked", sa.Boolean(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_accounts")),
    )
    op.create_table(
        "api_keys",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("expires_at", TIME),
        sa.Column("last_used_at", TIME),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_api_keys")),
        sa.UniqueConstraint("digest", name=op.f("uq_api_keys_digest")),
    )
    op.create_table(
        "audit",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("target", sa.Text()),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("address", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_audit")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_audit_action_id"), "audit", ["action", "id"])
    op.create_index(op.f("ix_audit_actor_id"), "audit", ["actor", "id"])
    op.create_index(op.f("ix_audit_target_id"), "audit", ["target", "id"])
    op.create_table(
        "cards",
        sa.Column("uid", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("account", sa.Text()),
        sa.Column("expires_at", TIME),
        sa.Column("label", sa.Text()),
        sa.Column("group", sa.Text()),
        sa.Column("locations", sa.Text(), nullable=False),
        sa.Column("max_sessions", sa.Integer()),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("limits", sa.Text(), nullable=False),
        sa.Column("rotating", sa.Boolean(), nullable=False),
        sa.Column("updated_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("uid", name=op.f("pk_cards")),
    )
    op.create_index(op.f("ix_cards_account_uid"), "cards", ["account", "uid"])
    op.create_table(
        "cdrs",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text()),
        sa.Column("account", sa.Text()),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("ended_at", TIME, nullable=False),
        sa.Column("issued_at", TIME, nullable=False),
        sa.Column("energy_wh", sa.BigInteger(), nullable=False),
        sa.Column("excl_vat", sa.BigInteger(), nullable=False),
        sa.Column("incl_vat", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("credits", sa.Text()),
        sa.Column("document", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_cdrs")),
        sa.UniqueConstraint("id", name=op.f("uq_cdrs_id")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_cdrs_account_number"), "cdrs", ["account", "number"])
    op.create_index(op.f("ix_cdrs_issued_at_number"), "cdrs", ["issued_at", "number"])
    op.create_index(op.f("ix_cdrs_partner_number"), "cdrs", ["partner", "number"])
    op.create_index(op.f("ix_cdrs_session_id"), "cdrs", ["session_id"])
    op.create_index(op.f("ix_cdrs_started_at"), "cdrs", ["started_at"])
    op.create_table(
        "commands",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("status", sa.Text()),
        sa.Column("answer", sa.Text()),
        sa.Column("error", sa.Text()),
        sa.Column("at", TIME, nullable=False),
        sa.Column("ended_at", TIME),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_commands")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_commands_at"), "commands", ["at"])
    op.create_index(op.f("ix_commands_station_id_id"), "commands", ["station_id", "id"])
    op.create_table(
        "connections",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("epoch", sa.BigInteger(), nullable=False),
        sa.Column("protocol", sa.Text(), nullable=False),
        sa.Column("address", sa.Text()),
        sa.Column("opened_at", TIME, nullable=False),
        sa.Column("closed_at", TIME),
        sa.Column("reason", sa.Text()),
        sa.PrimaryKeyConstraint("station_id", "epoch", name=op.f("pk_connections")),
    )
    op.create_index(op.f("ix_connections_closed_at"), "connections", ["closed_at"])
    op.create_table(
        "connector_history",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("connector", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("info", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_connector_history")),
    )
    op.create_index(op.f("ix_connector_history_station_id_id"), "connector_history", ["station_id", "id"])
    op.create_table(
        "connectors",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("connector", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("info", sa.Text()),
        sa.PrimaryKeyConstraint("station_id", "evse", "connector", name=op.f("pk_connectors")),
    )
    op.create_index(op.f("ix_connectors_status"), "connectors", ["status"])
    op.create_table(
        "decisions",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer()),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("key", sa.Text()),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("payer", sa.Text()),
        sa.Column("token", sa.Text()),
        sa.Column("contract", sa.Text()),
        sa.Column("ms", sa.Double(), nullable=False),
        sa.Column("steps", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_decisions")),
    )
    op.create_index(op.f("ix_decisions_contract_id"), "decisions", ["contract", "id"])
    op.create_index(op.f("ix_decisions_key_id"), "decisions", ["key", "id"])
    op.create_index(op.f("ix_decisions_kind_id"), "decisions", ["kind", "id"])
    op.create_index(op.f("ix_decisions_outcome_id"), "decisions", ["outcome", "id"])
    op.create_index(op.f("ix_decisions_station_id_id"), "decisions", ["station_id", "id"])
    op.create_index(op.f("ix_decisions_token_id"), "decisions", ["token", "id"])
    op.create_table(
        "errands",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("due_at", TIME, nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("turn", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("station_id", "kind", "subject", name=op.f("pk_errands")),
    )
    op.create_index(op.f("ix_errands_due_at"), "errands", ["due_at"])
    op.create_table(
        "facts",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("key", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_facts")),
        sa.UniqueConstraint("session_id", "key", name=op.f("uq_facts_session_id_key")),
    )
    op.create_table(
        "file_links",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("file_id", sa.Text(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_file_links")),
    )
    op.create_index(op.f("ix_file_links_file_id"), "file_links", ["file_id"])
    op.create_table(
        "file_parts",
        sa.Column("file_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("file_id", "number", name=op.f("pk_file_parts")),
    )
    op.create_table(
        "files",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("station_id", sa.Text()),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger()),
        sa.Column("sha256", sa.Text()),
        sa.Column("problem", sa.Text()),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_files")),
    )
    op.create_index(op.f("ix_files_kind_id"), "files", ["kind", "id"])
    op.create_index(op.f("ix_files_station_id_id"), "files", ["station_id", "id"])
    op.create_table(
        "hub_cdrs",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("incoming", sa.Boolean(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text()),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("account", sa.Text()),
        sa.Column("recognised", sa.Boolean()),
        sa.Column("transaction", sa.Text(), nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("location", sa.Text()),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("ended_at", TIME),
        sa.Column("meter_start", sa.BigInteger(), nullable=False),
        sa.Column("energy_wh", sa.BigInteger(), nullable=False),
        sa.Column("excl_vat", sa.BigInteger()),
        sa.Column("incl_vat", sa.BigInteger()),
        sa.Column("currency", sa.Text()),
        sa.Column("credit_for", sa.Text()),
        sa.Column("recorded_at", TIME, nullable=False),
        sa.Column("delivered_at", TIME),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_hub_cdrs")),
        sa.UniqueConstraint("incoming", "partner", "id", name=op.f("uq_hub_cdrs_incoming_partner_id")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_hub_cdrs_account_number"), "hub_cdrs", ["account", "number"])
    op.create_index(op.f("ix_hub_cdrs_incoming_number"), "hub_cdrs", ["incoming", "number"])
    op.create_index(op.f("ix_hub_cdrs_recorded_at"), "hub_cdrs", ["recorded_at"])
    op.create_index(op.f("ix_hub_cdrs_token_number"), "hub_cdrs", ["token", "number"])
    op.create_table(
        "hub_contested",
        sa.Column("uid", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("uid", name=op.f("pk_hub_contested")),
    )
    op.create_table(
        "hub_cursor",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("epoch", sa.Text(), nullable=False),
        sa.Column("cursor", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_cursor")),
    )
    op.create_table(
        "hub_listings",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("home", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("status", sa.Text()),
        sa.Column("expires_at", TIME),
        sa.Column("granted_at", TIME),
        sa.Column("epoch", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_hub_listings")),
    )
    op.create_index(op.f("ix_hub_listings_epoch"), "hub_listings", ["epoch"])
    op.create_index(op.f("ix_hub_listings_kind_home"), "hub_listings", ["kind", "home"])
    op.create_table(
        "hub_unpublished",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_unpublished")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("due_at", TIME, nullable=False),
        sa.Column("owner", sa.Text()),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_jobs")),
    )
    op.create_table(
        "key_fingerprints",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_key_fingerprints")),
    )
    op.create_table(
        "load_overrides",
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("max_amps", sa.Integer(), nullable=False),
        sa.Column("starts_at", TIME, nullable=False),
        sa.Column("ends_at", TIME, nullable=False),
        sa.Column("repeat", sa.Text()),
        sa.PrimaryKeyConstraint("location_id", "id", name=op.f("pk_load_overrides")),
    )
    op.create_table(
        "load_reminders",
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("due_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("location_id", name=op.f("pk_load_reminders")),
    )
    op.create_index(op.f("ix_load_reminders_due_at"), "load_reminders", ["due_at"])
    op.create_table(
        "load_shares",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("booted_at", TIME),
        sa.Column("amps", sa.Integer()),
        sa.Column("held", sa.Integer(), nullable=False),
        sa.Column("before", sa.Integer(), nullable=False),
        sa.Column("changed_at", TIME),
        sa.Column("dialect", sa.Text()),
        sa.Column("order_id", sa.Text()),
        sa.Column("wait_until", TIME),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("problem", sa.Text()),
        sa.Column("wants", sa.Integer()),
        sa.Column("overdraw", sa.Integer(), nullable=False),
        sa.Column("caps", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("station_id", "evse", name=op.f("pk_load_shares")),
    )
    op.create_index(op.f("ix_load_shares_location_id"), "load_shares", ["location_id"])
    op.create_table(
        "local_lists",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("chosen", sa.Text()),
        sa.Column("entries", sa.Text()),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_local_lists")),
    )
    op.create_table(
        "locations",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("city", sa.Text(), nullable=False),
        sa.Column("country", sa.Text(), nullable=False),
        sa.Column("latitude", sa.Text(), nullable=False),
        sa.Column("longitude", sa.Text(), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("postal_code", sa.Text()),
        sa.Column("state", sa.Text()),
        sa.Column("parking_type", sa.Text()),
        sa.Column("publish", sa.Boolean(), nullable=False),
        sa.Column("max_amps", sa.BigInteger()),
        sa.Column("fallback_amps", sa.BigInteger(), nullable=False),
        sa.Column("updated_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_locations")),
    )
    op.create_table(
        "nodes",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("heard_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nodes")),
    )
    op.create_table(
        "outbox",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("destination", sa.Text(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("body", sa.Text()),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("refused", sa.Boolean(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("due_at", TIME),
        sa.Column("owner", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_outbox")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_outbox_destination_due_at_id"), "outbox", ["destination", "due_at", "id"])
    op.create_index(op.f("ix_outbox_destination_topic_refused_id"), "outbox", ["destination", "topic", "refused", "id"])
    op.create_table(
        "partner_invitations",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("may_register", sa.Boolean(), nullable=False),
        sa.Column("party", sa.Text()),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_partner_invitations")),
    )
    op.create_table(
        "partner_polls",
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("module", sa.Text(), nullable=False),
        sa.Column("polled_at", TIME, nullable=False),
        sa.Column("full_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("partner", "module", name=op.f("pk_partner_polls")),
    )
    op.create_table(
        "partner_reservations",
        sa.Column("session", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("their_id", sa.Text(), nullable=False),
        sa.Column("reservation", sa.BigInteger()),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("response_url", sa.Text(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("session", name=op.f("pk_partner_reservations")),
    )
    op.create_index(op.f("ix_partner_reservations_partner_their_id"), "partner_reservations", ["partner", "their_id"])
    op.create_index(op.f("ix_partner_reservations_station_id"), "partner_reservations", ["station_id"])
    op.create_table(
        "partner_sessions",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("body", sa.Text()),
        sa.Column("vid", sa.Text()),
        sa.Column("profiled", sa.Boolean(), nullable=False),
        sa.Column("last_updated", TIME, nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_partner_sessions")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_partner_sessions_partner_id"), "partner_sessions", ["partner", "id"], unique=True)
    op.create_index(op.f("ix_partner_sessions_partner_last_updated"), "partner_sessions", ["partner", "last_updated"])
    op.create_index(op.f("ix_partner_sessions_session_id"), "partner_sessions", ["session_id"])
    op.create_table(
        "partner_tokens",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("party", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("valid", sa.Boolean(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("changed_at", TIME, nullable=False),
        sa.Column("seen_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("key", "partner", "party", "type", name=op.f("pk_partner_tokens")),
    )
    op.create_index(op.f("ix_partner_tokens_partner"), "partner_tokens", ["partner"])
    op.create_table(
        "partner_vehicles",
        sa.Column("vid", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("party", sa.Text(), nullable=False),
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("granted_at", TIME),
        sa.Column("changed_at", TIME, nullable=False),
        sa.Column("seen_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("vid", "partner", name=op.f("pk_partner_vehicles")),
    )
    op.create_index(op.f("ix_partner_vehicles_partner"), "partner_vehicles", ["partner"])
    op.create_table(
        "partners",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("parties", sa.Text(), nullable=False),
        sa.Column("versions_url", sa.Text(), nullable=False),
        sa.Column("token", sa.Text()),
        sa.Column("their_token_digest", sa.Text()),
        sa.Column("plain_token", sa.Boolean(), nullable=False),
        sa.Column("endpoints", sa.Text(), nullable=False),
        sa.Column("switches", sa.Text(), nullable=False),
        sa.Column("settings_digest", sa.Text()),
        sa.Column("connected_at", TIME, nullable=False),
        sa.Column("discovered_at", TIME),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_partners")),
        sa.UniqueConstraint("their_token_digest", name=op.f("uq_partners_their_token_digest")),
    )
    op.create_table(
        "payment_demo_checkouts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_payment_demo_checkouts")),
    )
    op.create_table(
        "payment_displays",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text()),
        sa.Column("salt", sa.Text(), nullable=False),
        sa.Column("rotated_at", TIME, nullable=False),
        sa.Column("shown", sa.Text(), nullable=False),
        sa.Column("applied", sa.Text()),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_payment_displays")),
    )
    op.create_index(op.f("ix_payment_displays_rotated_at"), "payment_displays", ["rotated_at"])
    op.create_table(
        "payment_holds",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("since", TIME, nullable=False),
        sa.Column("until", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", "evse", name=op.f("pk_payment_holds")),
    )
    op.create_table(
        "payment_refunds",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("payment_id", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("note", sa.Text()),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("created_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_payment_refunds")),
        sa.UniqueConstraint("payment_id", "key", name=op.f("uq_payment_refunds_payment_id_key")),
    )
    op.create_table(
        "payments",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("link_hash", sa.Text(), nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("provider", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("tariff", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("due_at", TIME),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("error", sa.Text()),
        sa.Column("max_energy_wh", sa.Integer()),
        sa.Column("max_seconds", sa.Integer()),
        sa.Column("reserve", sa.BigInteger(), nullable=False),
        sa.Column("checkout", sa.Text()),
        sa.Column("checkout_url", sa.Text()),
        sa.Column("reservation", sa.Text()),
        sa.Column("reserved_at", TIME),
        sa.Column("start_sent", sa.Boolean(), nullable=False),
        sa.Column("stop_wanted", sa.Boolean(), nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("cost", sa.BigInteger()),
        sa.Column("to_capture", sa.BigInteger(), nullable=False),
        sa.Column("captured", sa.BigInteger(), nullable=False),
        sa.Column("refunded", sa.BigInteger(), nullable=False),
        sa.Column("corrected", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_payments")),
        sa.UniqueConstraint("link_hash", name=op.f("uq_payments_link_hash")),
        sa.UniqueConstraint("session_id", name=op.f("uq_payments_session_id")),
        sa.UniqueConstraint("token", name=op.f("uq_payments_token")),
    )
    op.create_index(op.f("ix_payments_created_at_id"), "payments", ["created_at", "id"])
    op.create_index(op.f("ix_payments_due_at"), "payments", ["due_at"])
    op.create_index(
        "ix_payments_problem",
        "payments",
        ["created_at", "id"],
        sqlite_where=sa.text("error IS NOT NULL"),
        postgresql_where=sa.text("error IS NOT NULL"),
    )
    op.create_index(op.f("ix_payments_state_created_at_id"), "payments", ["state", "created_at", "id"])
    op.create_index(op.f("ix_payments_station_id_created_at_id"), "payments", ["station_id", "created_at", "id"])
    op.create_index(op.f("ix_payments_station_id_evse_state"), "payments", ["station_id", "evse", "state"])
    op.create_table(
        "published_evses",
        sa.Column("uid", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("described_at", TIME, nullable=False),
        sa.Column("last_updated", TIME, nullable=False),
        sa.PrimaryKeyConstraint("uid", name=op.f("pk_published_evses")),
    )
    op.create_index(op.f("ix_published_evses_location_id"), "published_evses", ["location_id"])
    op.create_index(op.f("ix_published_evses_station_id"), "published_evses", ["station_id"])
    op.create_table(
        "published_locations",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("last_updated", TIME, nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_published_locations")),
        sa.UniqueConstraint("location_id", name=op.f("uq_published_locations_location_id")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_published_locations_key"), "published_locations", ["key"])
    op.create_index(op.f("ix_published_locations_last_updated"), "published_locations", ["last_updated"])
    op.create_table(
        "readings",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer(), nullable=False),
        sa.Column("key", sa.BigInteger(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_readings")),
        sa.UniqueConstraint("station_id", "evse", "key", name=op.f("uq_readings_station_id_evse_key")),
    )
    op.create_index(op.f("ix_readings_station_id_id"), "readings", ["station_id", "id"])
    op.create_table(
        "refusals",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.Column("first_at", TIME, nullable=False),
        sa.Column("last_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", "address", "reason", name=op.f("pk_refusals")),
    )
    op.create_index(op.f("ix_refusals_last_at"), "refusals", ["last_at"])
    op.create_table(
        "remote_starts",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer()),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("payer", sa.Text()),
        sa.Column("limits", sa.Text(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.Column("session_id", sa.BigInteger()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_remote_starts")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_remote_starts_station_id_key"), "remote_starts", ["station_id", "key"])
    op.create_table(
        "repairs",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("repair", sa.Text(), nullable=False),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.Column("last_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", "action", "repair", name=op.f("pk_repairs")),
    )
    op.create_table(
        "reservations",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("number", sa.BigInteger()),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer()),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("payer", sa.Text()),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.Column("ended_at", TIME),
        sa.Column("ended_by", sa.Text()),
        sa.Column("remote_start", sa.BigInteger()),
        sa.Column("session_id", sa.BigInteger()),
        sa.Column("tariff", sa.Text()),
        sa.Column("location", sa.Text()),
        sa.Column("cdr_id", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reservations")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_reservations_station_id_id"), "reservations", ["station_id", "id"])
    op.create_index(op.f("ix_reservations_station_id_status"), "reservations", ["station_id", "status"])
    op.create_index(op.f("ix_reservations_status_id"), "reservations", ["status", "id"])
    op.create_table(
        "session_totals",
        sa.Column("quarter", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("sessions", sa.BigInteger(), nullable=False),
        sa.Column("energy_wh", sa.BigInteger(), nullable=False),
        sa.Column("excl_vat", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("quarter", "currency", "node", name=op.f("pk_session_totals")),
    )
    op.create_table(
        "sessions",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("transaction", sa.Text(), nullable=False),
        sa.Column("start_key", sa.BigInteger()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("evse", sa.Integer()),
        sa.Column("connector", sa.Integer()),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("ended_at", TIME),
        sa.Column("heard_at", TIME, nullable=False),
        sa.Column("updated_at", TIME, nullable=False),
        sa.Column("energy_wh", sa.BigInteger(), nullable=False),
        sa.Column("power_w", sa.Double()),
        sa.Column("current_a", sa.Double()),
        sa.Column("soc", sa.Double()),
        sa.Column("state", sa.Text()),
        sa.Column("stop_reason", sa.Text()),
        sa.Column("register", sa.BigInteger()),
        sa.Column("read_at", TIME),
        sa.Column("present", sa.Boolean(), nullable=False),
        sa.Column("closing", sa.Text()),
        sa.Column("key", sa.Text()),
        sa.Column("outcome", sa.Text()),
        sa.Column("payer", sa.Text()),
        sa.Column("paid_at", TIME),
        sa.Column("likely_payer", sa.Text()),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("token", sa.Text()),
        sa.Column("partner", sa.Text()),
        sa.Column("account", sa.Text()),
        sa.Column("contract", sa.Text()),
        sa.Column("decision_id", sa.Text()),
        sa.Column("reservation", sa.Integer()),
        sa.Column("reserved_at", TIME),
        sa.Column("location_id", sa.Text()),
        sa.Column("tariff_id", sa.Text()),
        sa.Column("terms_id", sa.Text()),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("billing", sa.Text(), nullable=False),
        sa.Column("review_due_at", TIME),
        sa.Column("reviews", sa.Text(), nullable=False),
        sa.Column("excl_vat", sa.BigInteger()),
        sa.Column("incl_vat", sa.BigInteger()),
        sa.Column("currency", sa.Text()),
        sa.Column("cdr_id", sa.Text()),
        sa.Column("sealed", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sessions")),
        sa.UniqueConstraint("station_id", "start_key", name=op.f("uq_sessions_station_id_start_key")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_sessions_account_id"), "sessions", ["account", "id"])
    op.create_index(op.f("ix_sessions_billing_id"), "sessions", ["billing", "id"])
    op.create_index(op.f("ix_sessions_contract_id"), "sessions", ["contract", "id"])
    op.create_index(op.f("ix_sessions_location_id_id"), "sessions", ["location_id", "id"])
    op.create_index(op.f("ix_sessions_location_id_started_at_id"), "sessions", ["location_id", "started_at", "id"])
    op.create_index(op.f("ix_sessions_method_id"), "sessions", ["method", "id"])
    op.create_index(op.f("ix_sessions_partner_id"), "sessions", ["partner", "id"])
    op.create_index(op.f("ix_sessions_partner_updated_at"), "sessions", ["partner", "updated_at"])
    op.create_index(op.f("ix_sessions_started_at_id"), "sessions", ["started_at", "id"])
    op.create_index(op.f("ix_sessions_station_id_id"), "sessions", ["station_id", "id"])
    op.create_index(op.f("ix_sessions_station_id_started_at_id"), "sessions", ["station_id", "started_at", "id"])
    op.create_index(op.f("ix_sessions_station_id_status"), "sessions", ["station_id", "status"])
    op.create_index(op.f("ix_sessions_station_id_transaction"), "sessions", ["station_id", "transaction"])
    op.create_index(op.f("ix_sessions_status_id"), "sessions", ["status", "id"])
    op.create_index(op.f("ix_sessions_token_id"), "sessions", ["token", "id"])
    op.create_index(op.f("ix_sessions_token_status"), "sessions", ["token", "status"])
    op.create_table(
        "setting_templates",
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("normal", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("rank", "target", "key", name=op.f("pk_setting_templates")),
    )
    op.create_table(
        "sign_in_tries",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sign_in_tries")),
    )
    op.create_index(op.f("ix_sign_in_tries_address_at"), "sign_in_tries", ["address", "at"])
    op.create_index(op.f("ix_sign_in_tries_at"), "sign_in_tries", ["at"])
    op.create_index(op.f("ix_sign_in_tries_name_at"), "sign_in_tries", ["name", "at"])
    op.create_table(
        "sign_ins",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("user_name", sa.Text(), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("active_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_sign_ins")),
    )
    op.create_index(op.f("ix_sign_ins_user_name"), "sign_ins", ["user_name"])
    op.create_table(
        "station_certificates",
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("pem", sa.Text(), nullable=False),
        sa.Column("ours", sa.Boolean(), nullable=False),
        sa.Column("standing", sa.Text(), nullable=False),
        sa.Column("added_at", TIME, nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("fingerprint", name=op.f("pk_station_certificates")),
    )
    op.create_index(op.f("ix_station_certificates_station_id"), "station_certificates", ["station_id"])
    op.create_table(
        "station_credentials",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("reached", sa.Integer(), nullable=False),
        sa.Column("sent_passwords", sa.Text(), nullable=False),
        sa.Column("password_changed_at", TIME),
        sa.Column("certificate_name", sa.Text()),
        sa.Column("certificate_asked_at", TIME),
        sa.Column("certificate_problem", sa.Text()),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_station_credentials")),
    )
    op.create_table(
        "station_profiles",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("evse", sa.BigInteger(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("stack_level", sa.BigInteger(), nullable=False),
        sa.Column("by", sa.Text(), nullable=False),
        sa.Column("profile", sa.Text(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", "id", name=op.f("pk_station_profiles")),
    )
    op.create_table(
        "station_reports",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text()),
        sa.Column("command", sa.BigInteger()),
        sa.Column("payload", sa.Text(), nullable=False),
        sa.Column("key", sa.Text()),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_station_reports")),
        sa.UniqueConstraint("station_id", "key", name=op.f("uq_station_reports_station_id_key")),
    )
    op.create_index(op.f("ix_station_reports_at"), "station_reports", ["at"])
    op.create_index(op.f("ix_station_reports_kind_id"), "station_reports", ["kind", "id"])
    op.create_index(op.f("ix_station_reports_station_id_id"), "station_reports", ["station_id", "id"])
    op.create_index(op.f("ix_station_reports_station_id_kind_id"), "station_reports", ["station_id", "kind", "id"])
    op.create_table(
        "station_settings",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text()),
        sa.Column("normal", sa.Text()),
        sa.Column("readonly", sa.Boolean()),
        sa.Column("details", sa.Text()),
        sa.Column("last_change", sa.Text()),
        sa.Column("at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("station_id", "key", name=op.f("pk_station_settings")),
    )
    op.create_table(
        "stations",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("admitted", sa.Boolean(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("location_id", sa.Text()),
        sa.Column("tariff_id", sa.Text()),
        sa.Column("group", sa.Text()),
        sa.Column("free_vend", sa.Boolean(), nullable=False),
        sa.Column("web_payment", sa.Boolean(), nullable=False),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("security_profile", sa.Integer()),
        sa.Column("password_hash", sa.Text()),
        sa.Column("evses", sa.Text(), nullable=False),
        sa.Column("nameplate", sa.Text()),
        sa.Column("protocol", sa.Text()),
        sa.Column("node", sa.Text()),
        sa.Column("epoch", sa.BigInteger(), nullable=False),
        sa.Column("traced", sa.BigInteger(), nullable=False),
        sa.Column("pending_reports", sa.Integer(), nullable=False),
        sa.Column("booted_at", TIME),
        sa.Column("last_seen_at", TIME),
        sa.Column("updated_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_stations")),
    )
    op.create_index(op.f("ix_stations_group"), "stations", ["group"])
    op.create_index(op.f("ix_stations_location_id"), "stations", ["location_id"])
    op.create_index(
        "ix_stations_pending",
        "stations",
        ["id"],
        sqlite_where=sa.text("admitted = 0"),
        postgresql_where=sa.text("NOT admitted"),
    )
    op.create_index(op.f("ix_stations_tariff_id"), "stations", ["tariff_id"])
    op.create_table(
        "tariffs",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.Column("updated_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tariffs")),
    )
    op.create_table(
        "terms",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("tariff", sa.Text()),
        sa.Column("location", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_terms")),
    )
    op.create_table(
        "traces",
        sa.Column("station_id", sa.Text(), nullable=False),
        sa.Column("slot", sa.Integer(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("frames", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("station_id", "slot", name=op.f("pk_traces")),
    )
    op.create_table(
        "users",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("first_password", sa.Boolean(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("signed_in_at", TIME),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_users")),
    )
    op.create_table(
        "vehicles",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("account", sa.Text()),
        sa.Column("label", sa.Text()),
        sa.Column("card", sa.Text()),
        sa.Column("mark", sa.Text()),
        sa.Column("last_station", sa.Text()),
        sa.Column("last_seen_at", TIME),
        sa.Column("granted_at", TIME),
        sa.Column("updated_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_vehicles")),
    )
    op.create_index(op.f("ix_vehicles_account_id"), "vehicles", ["account", "id"])
    op.create_index(op.f("ix_vehicles_card"), "vehicles", ["card"])
    op.create_index(op.f("ix_vehicles_status_id"), "vehicles", ["status", "id"])
