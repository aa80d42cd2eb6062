"""What becomes of a node's stations when it joins, leaves or falls silent."""

import asyncio

from sqlalchemy import select

from chassis.database import Database, Tx
from chassis.nodes import Membership, Terms
from csms.cluster.tables import nodes, signals
from csms.gateway.links import Links
from csms.store.connections import Connections
from csms.store.events import Events
from csms.store.tables import stations


class StationHolder(Membership):
    def __init__(
        self, db: Database, node: str, terms: Terms, events: Events, connections: Connections, links: Links
    ) -> None:
        super().__init__(db, nodes, node, terms)
        self._events, self._connections, self._links = events, connections, links

    async def clean_up(self, tx: Tx) -> None:
        """Mark as offline the stations whose node is no longer a member."""
        members = select(nodes.c.id)
        await tx.execute(signals.delete().where(signals.c.node.not_in(members)))
        gone = select(stations.c.node).distinct().where(stations.c.node.not_in(members), stations.c.node.is_not(None))
        for row in await tx.all(gone):
            await self._connections.release(tx, row.node)

    async def taken_for_dead(self) -> None:
        """Its stations show as offline until they reconnect, and no signal was kept for it."""
        await asyncio.gather(*(link.close("Its node was cut off.", 1012) for link in self._links))
        self._events.receive_all()

    def database_returned(self) -> None:
        self._events.receive_all()  # what a signal named could not be read
