"""The tables about partners, for a service to add to its own."""

from dataclasses import dataclass

from sqlalchemy import Boolean, Column, Integer, MetaData, Table, Text

from chassis.database import Json, UtcDateTime
from chassis.ownership import Expires, declare


@dataclass(frozen=True)
class PartnerTables:
    partners: Table
    invitations: Table


def partner_tables(metadata: MetaData) -> PartnerTables:
    partners = Table(
        "partners",
        metadata,
        Column("id", Text, primary_key=True),
        Column("name", Text, nullable=False),
        Column("parties", Json, nullable=False),
        Column("versions_url", Text, nullable=False),
        # Ours to send, so it cannot be hashed. Both tokens are null once the connection has ended.
        Column("token", Text),
        Column("their_token_digest", Text, unique=True),
        Column("plain_token", Boolean, nullable=False),
        Column("endpoints", Json, nullable=False),
        Column("switches", Json, nullable=False),
        # Of the entry in the settings, if any, and of its tokens: while those stay, rotated ones outlive a restart.
        Column("settings_digest", Text),
        Column("settings_tokens_digest", Text),
        Column("connected_at", UtcDateTime, nullable=False),
        Column("discovered_at", UtcDateTime),
        # When it last gained or lost the Autocharge extension, which changes what it is shown.
        Column("extension_changed_at", UtcDateTime),
        # By kind of request, until when it has asked us to wait.
        Column("pauses", Json),
        # By module, when and why the latest poll failed.
        Column("failed_polls", Json),
        Column("revision", Integer, nullable=False),
        info=declare(kept="Until the operator removes the partner", unrelated="token"),
    )
    invitations = Table(
        "partner_invitations",
        metadata,
        Column("digest", Text, primary_key=True),
        # False for the token that a partner reads our endpoints with, in a handshake that we began.
        Column("may_register", Boolean, nullable=False),
        Column("party", Text),
        # True if we know that whoever gets the token lacks the Autocharge extension.
        Column("plain_ocpi", Boolean),
        Column("expires_at", UtcDateTime, nullable=False),
        info=declare(kept=Expires("expires_at")),
    )
    return PartnerTables(partners, invitations)
