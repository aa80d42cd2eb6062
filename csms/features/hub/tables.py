"""What a member of a hub keeps."""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, Table, Text, UniqueConstraint, false

from chassis.database import Fixed, Serial, UtcDateTime
from chassis.ownership import DELETE, Keep, Omit, declare
from csms.store.tables import metadata

# Our tokens whose change the hub has yet to hear of.
hub_unpublished = Table(
    "hub_unpublished",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("token", Text, nullable=False),
    sqlite_autoincrement=True,
    info=declare(
        token="token",
        kept="Until the hub has heard",
        erase=Keep("It has the hub withdraw the token, and then goes"),
        export=Omit("It repeats a card or a vehicle"),
    ),
)

# The nodes that have `[hub]` in their settings.
hub_nodes = Table(
    "hub_nodes",
    metadata,
    Column("id", Text, primary_key=True),
    info=declare(kept="Until the node is gone, and another starts"),
)

# Our cards that do not roam, since another member listed the same uid first.
hub_contested = Table(
    "hub_contested",
    metadata,
    Column("uid", Text, primary_key=True),
    info=declare(token="uid", kept="While the hub says so", erase=DELETE, export=Omit("It repeats a card")),
)

# Our copy of the hub's list. `epoch` is the one in which the hub last named the row.
hub_listings = Table(
    "hub_listings",
    metadata,
    Column("key", Text, primary_key=True),
    Column("home", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("status", Text),
    Column("expires_at", UtcDateTime),
    Column("granted_at", UtcDateTime),
    Column("epoch", Text, nullable=False, index=True),
    Index(None, "kind", "home"),
    info=declare(kept="While the hub lists it. Its key is a digest"),
)

# One row: how far the copy has got.
hub_cursor = Table(
    "hub_cursor",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("epoch", Text, nullable=False),
    Column("cursor", BigInteger, nullable=False),
    info=declare(kept="For ever"),
)

# CDRs of both directions. A credit has negative energy and amounts, so that sums are right.
hub_cdrs = Table(
    "hub_cdrs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("incoming", Boolean, nullable=False),
    Column("partner", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("fingerprint", Text),
    Column("kind", Text, nullable=False),
    Column("token", Text, nullable=False),
    Column("account", Text),
    Column("recognised", Boolean),
    Column("transaction", Text, nullable=False),
    Column("session_id", BigInteger),
    Column("location", Text),
    Column("started_at", UtcDateTime, nullable=False),
    Column("ended_at", UtcDateTime),
    Column("meter_start", BigInteger, nullable=False),
    Column("energy_wh", Fixed(3), nullable=False),
    Column("excl_vat", Fixed(4)),
    Column("incl_vat", Fixed(4)),
    Column("currency", Text),
    Column("credit_for", Text),
    Column("recorded_at", UtcDateTime, nullable=False, index=True),
    Column("delivered_at", UtcDateTime),
    # The hub may still hold it, so its credit must take the same way.
    Column("sent_to_hub", Boolean, nullable=False, server_default=false()),
    # Its home has another CDR under this id, which a restore has lost here.
    Column("id_taken", Boolean, nullable=False, server_default=false()),
    UniqueConstraint("incoming", "partner", "id"),
    Index(None, "incoming", "number"),
    Index(None, "token", "number"),
    Index(None, "account", "number"),
    sqlite_autoincrement=True,
    info=declare(
        account="account",
        token="token",
        at="started_at",
        kept="For ever",
        erase=Keep("A bill never changes"),
        export="hub_cdrs",
    ),
)
