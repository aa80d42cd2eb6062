"""The nodes that are alive, and the signals that wait for them."""

from sqlalchemy import Column, Table, Text

from chassis.database import Serial
from chassis.nodes import nodes_table
from chassis.ownership import declare
from csms.store.tables import metadata

nodes = nodes_table(metadata)

signals = Table(
    "signals",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("node", Text, nullable=False, index=True),
    Column("topic", Text, nullable=False),
    Column("key", Text, nullable=False),
    info=declare(kept="Until its node has read it, or is gone"),
)
