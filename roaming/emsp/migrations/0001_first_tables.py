"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "authorizations",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text()),
        sa.Column("latitude", sa.Double()),
        sa.Column("longitude", sa.Double()),
        sa.Column("allowed", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_authorizations")),
    )
    op.create_index(op.f("ix_authorizations_at"), "authorizations", ["at"])
    op.create_index(op.f("ix_authorizations_contract_id_id"), "authorizations", ["contract_id", "id"])
    op.create_index(op.f("ix_authorizations_token_id"), "authorizations", ["token", "id"])
    op.create_table(
        "car_models",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("capable", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_car_models")),
    )
    op.create_table(
        "cdrs",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text()),
        sa.Column("received_at", TIME, nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("excl_vat", sa.BigInteger(), nullable=False),
        sa.Column("incl_vat", sa.BigInteger()),
        sa.Column("body", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_cdrs")),
    )
    op.create_index(op.f("ix_cdrs_contract_id_number"), "cdrs", ["contract_id", "number"])
    op.create_index(op.f("ix_cdrs_cpo_id"), "cdrs", ["cpo", "id"], unique=True)
    op.create_table(
        "commands",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("session_id", sa.Text()),
        sa.Column("reservation_id", sa.Text()),
        sa.Column("response", sa.Text()),
        sa.Column("result", sa.Text()),
        sa.Column("message", sa.Text()),
        sa.Column("profile", sa.Text()),
        sa.Column("deadline", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_commands")),
    )
    op.create_index(op.f("ix_commands_cpo_session_id"), "commands", ["cpo", "session_id"])
    op.create_index(op.f("ix_commands_created_at_id"), "commands", ["created_at", "id"])
    op.create_table(
        "contracts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("confirm_charges", sa.Boolean(), nullable=False),
        sa.Column("link_nonce", sa.Text(), nullable=False),
        sa.Column("link_digest", sa.Text(), nullable=False),
        sa.Column("phone_latitude", sa.Double()),
        sa.Column("phone_longitude", sa.Double()),
        sa.Column("phone_at", TIME),
        sa.Column("created_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_contracts")),
        sa.UniqueConstraint("link_digest", name=op.f("uq_contracts_link_digest")),
    )
    op.create_index(op.f("ix_contracts_phone_at"), "contracts", ["phone_at"])
    op.create_table(
        "facts",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_facts")),
    )
    op.create_table(
        "jobs",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("due_at", TIME, nullable=False),
        sa.Column("owner", sa.Text()),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_jobs")),
    )
    op.create_table(
        "locations",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("received_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("cpo", "id", name=op.f("pk_locations")),
    )
    op.create_table(
        "notices",
        sa.Column("id", SERIAL, nullable=False),
        sa.Column("at", TIME, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text()),
        sa.Column("vehicle_id", sa.Text()),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("details", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_notices")),
    )
    op.create_index(op.f("ix_notices_at"), "notices", ["at"])
    op.create_index(op.f("ix_notices_contract_id_id"), "notices", ["contract_id", "id"])
    op.create_index(op.f("ix_notices_vehicle_id"), "notices", ["vehicle_id"])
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
        "pulls",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("module", sa.Text(), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("cpo", "module", name=op.f("pk_pulls")),
    )
    op.create_table(
        "sessions",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text()),
        sa.Column("vehicle_id", sa.Text()),
        sa.Column("location_id", sa.Text(), nullable=False),
        sa.Column("evse_uid", sa.Text(), nullable=False),
        sa.Column("started_at", TIME, nullable=False),
        sa.Column("seen_at", TIME, nullable=False),
        sa.Column("announced", sa.Boolean(), nullable=False),
        sa.Column("active_profile", sa.Text()),
        sa.Column("body", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("cpo", "id", name=op.f("pk_sessions")),
    )
    op.create_index(op.f("ix_sessions_contract_id_started_at"), "sessions", ["contract_id", "started_at"])
    op.create_index(op.f("ix_sessions_cpo_started_at"), "sessions", ["cpo", "started_at"])
    op.create_index(op.f("ix_sessions_started_at_cpo_id"), "sessions", ["started_at", "cpo", "id"])
    op.create_index(op.f("ix_sessions_token_started_at"), "sessions", ["token", "started_at"])
    op.create_index(op.f("ix_sessions_vehicle_id_seen_at"), "sessions", ["vehicle_id", "seen_at"])
    op.create_table(
        "signatures",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("hour", TIME, nullable=False),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("cpo", "hour", name=op.f("pk_signatures")),
    )
    op.create_table(
        "tariffs",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("received_at", TIME, nullable=False),
        sa.PrimaryKeyConstraint("cpo", "id", name=op.f("pk_tariffs")),
    )
    op.create_table(
        "throttles",
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("since", TIME, nullable=False),
        sa.PrimaryKeyConstraint("cpo", name=op.f("pk_throttles")),
    )
    op.create_table(
        "former_holders",
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("until", TIME, nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contracts.id"], name=op.f("fk_former_holders_contract_id")),
        sa.PrimaryKeyConstraint("token", "until", name=op.f("pk_former_holders")),
    )
    op.create_table(
        "tokens",
        sa.Column("uid", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.Column("car_model", sa.Text()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("expires_at", TIME),
        sa.Column("whitelist", sa.Text(), nullable=False),
        sa.Column("visual_number", sa.Text()),
        sa.Column("group_id", sa.Text()),
        sa.Column("language", sa.Text()),
        sa.Column("valid", sa.Boolean(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("last_updated", TIME, nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contracts.id"], name=op.f("fk_tokens_contract_id")),
        sa.PrimaryKeyConstraint("uid", name=op.f("pk_tokens")),
    )
    op.create_index(op.f("ix_tokens_contract_id"), "tokens", ["contract_id"])
    op.create_index(op.f("ix_tokens_created_at_uid"), "tokens", ["created_at", "uid"])
    op.create_index(op.f("ix_tokens_last_updated"), "tokens", ["last_updated"])
    op.create_index(op.f("ix_tokens_valid_expires_at"), "tokens", ["valid", "expires_at"])
    op.create_table(
        "vehicles",
        sa.Column("vehicle_id", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.Column("car_model", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("date_created", TIME, nullable=False),
        sa.Column("date_authorized", TIME),
        sa.Column("date_revoked", TIME),
        sa.Column("last_updated", TIME, nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contracts.id"], name=op.f("fk_vehicles_contract_id")),
        sa.PrimaryKeyConstraint("vehicle_id", name=op.f("pk_vehicles")),
    )
    op.create_index(op.f("ix_vehicles_contract_id"), "vehicles", ["contract_id"])
    op.create_index(op.f("ix_vehicles_date_created_vehicle_id"), "vehicles", ["date_created", "vehicle_id"])
    op.create_index(op.f("ix_vehicles_last_updated"), "vehicles", ["last_updated"])
    op.create_table(
        "confirmations",
        sa.Column("vehicle_id", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("cpo", sa.Text(), nullable=False),
        sa.Column("location_id", sa.Text()),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("confirmed", sa.Boolean(), nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
        sa.ForeignKeyConstraint(
            ["vehicle_id"], ["vehicles.vehicle_id"], name=op.f("fk_confirmations_vehicle_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("vehicle_id", "id", name=op.f("pk_confirmations")),
    )
