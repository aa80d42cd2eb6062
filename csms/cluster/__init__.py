"""Makes any number of nodes, on one PostgreSQL database and NATS, act as one Central System."""

import asyncio
import secrets
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from chassis.errors import UserError
from chassis.web import Page
from csms.cluster.bus import Bus
from csms.cluster.calls import Calls
from csms.cluster.contact import Contact
from csms.cluster.membership import Membership, refuse_if_clustered
from csms.cluster.signals import Signals
from csms.cluster.tables import nodes
from csms.services import Services
from csms.store.keys import load_key
from csms.store.rows import builder
from csms.store.tables import stations

# Chargers leave a stopping node at least this fast, so a small one stops at once.
_SHED_PER_SECOND = 100
_SHED_STEP_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    host: str
    started_at: datetime
    heard_at: datetime
    stations: int


async def install(services: Services) -> None:
    _add_route(services)
    settings = services.settings
    # Made on every installation, so that a copy of its key files is all that a second node needs.
    key = await load_key(services.db, settings.storage, "cluster", secrets.token_bytes)
    if settings.cluster.nats_url is None:
        await refuse_if_clustered(services)
        return
    if not services.db.shared:
        raise UserError("cluster.nats_url: nodes share a PostgreSQL database, so set storage.url too")
    bus, membership = Bus(key, services.tasks), Membership(services)
    contact = Contact(services, bus)
    urls = settings.cluster.nats_url.get_secret_value()
    await services.resources.enter_async_context(bus.open(urls, contact.returned))
    await contact.listen()
    calls = Calls(services, bus)
    await calls.listen()
    await Signals(services, bus).listen()
    await membership.join()
    services.resources.push_async_callback(membership.leave)
    services.links.elsewhere = calls.call
    services.tasks.spawn(membership.run(), name="membership")
    services.tasks.spawn(contact.run(), name="contact with other nodes")


async def drain(services: Services) -> None:
    """Take no more chargers, and send the present ones to the other nodes a few at a time."""
    if services.links.elsewhere is None:
        return
    services.gateway.draining = True
    links, seconds = list(services.links), services.settings.cluster.drain
    rate = max(_SHED_PER_SECOND, len(links) / seconds) if seconds else len(links) / _SHED_STEP_SECONDS
    step = max(1, round(rate * _SHED_STEP_SECONDS))
    for start in range(0, len(links), step):
        for link in links[start : start + step]:
            services.tasks.spawn(link.close("The server stopped.", 1001), name="draining")
        await asyncio.sleep(_SHED_STEP_SECONDS)


def _add_route(services: Services) -> None:
    @services.api.get("/nodes", tags=["server"])
    async def list_nodes() -> Page[Node]:
        """The nodes of a cluster, and how many stations each holds. A single server lists none."""
        held = select(func.count()).where(stations.c.node == nodes.c.id).scalar_subquery().label("stations")
        rows = await services.db.all(select(nodes, held).order_by(nodes.c.started_at))
        return Page(items=[builder(Node)(row) for row in rows])
