"""The nodes that are alive."""

from sqlalchemy import Column, Table, Text

from chassis.database import UtcDateTime
from chassis.ownership import declare
from csms.store.tables import metadata

nodes = Table(
    "nodes",
    metadata,
    Column("id", Text, primary_key=True),
    Column("host", Text, nullable=False),
    Column("started_at", UtcDateTime, nullable=False),
    Column("heard_at", UtcDateTime, nullable=False),
    info=declare(kept="While the node is alive"),
)
