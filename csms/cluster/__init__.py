"""Makes any number of nodes, on one PostgreSQL database and NATS, act as one Central System."""

import asyncio
import secrets
from contextlib import AsyncExitStack

from fastapi import APIRouter

from chassis.database import Database
from chassis.errors import UserError
from chassis.health import Health
from chassis.nodes import Terms, api_key_fingerprint
from chassis.service import Tasks
from csms.cluster.api import routes
from csms.cluster.arrivals import RemoteArrivals
from csms.cluster.bus import Bus
from csms.cluster.calls import CallForwarder
from csms.cluster.membership import StationHolder
from csms.cluster.resync import Resync
from csms.cluster.signals import SignalRelay
from csms.cluster.stored_signals import StoredSignals
from csms.gateway.links import Links
from csms.gateway.server import Gateway
from csms.settings import Settings
from csms.store.connections import Connections
from csms.store.events import Events
from csms.store.key_files import load_key
from csms.store.stations import Stations

# Stations leave a stopping node at least this fast, so a small one stops at once.
_DRAIN_PER_SECOND = 100
_DRAIN_STEP_SECONDS = 0.1
# A frame may grow when it is repaired and encoded again.
_MESSAGE_LIMIT_IN_FRAMES, _LEAST_MESSAGE_LIMIT = 4, 1 << 22
_NEEDS_NATS = "Stop it, or set cluster.nats_url on every node: without NATS, only one may run"


async def install(
    settings: Settings,
    node: str,
    api_key: str,
    db: Database,
    events: Events,
    tasks: Tasks,
    resources: AsyncExitStack,
    stations: Stations,
    connections: Connections,
    links: Links,
    health: Health,
    api: APIRouter,
) -> None:
    api.include_router(routes(db))
    # Made on every installation, so that a copy of its key files is all that a second node needs.
    key = await load_key(db, settings.storage, "cluster", secrets.token_bytes)
    terms = Terms(
        alone=settings.cluster.nats_url is None,
        advice=_NEEDS_NATS,
        key_fingerprint=api_key_fingerprint(api_key, key),
        timeout=settings.cluster.node_timeout,
    )
    membership = StationHolder(db, node, terms, events, connections, links)
    if settings.cluster.nats_url is None:
        await resources.enter_async_context(membership.held())
        return
    if not db.shared:
        raise UserError("cluster.nats_url: nodes share a PostgreSQL database, so set storage.url too")

    bus = Bus(key, tasks, max(_LEAST_MESSAGE_LIMIT, _MESSAGE_LIMIT_IN_FRAMES * settings.ocpp.max_frame_bytes))
    health.optional["nats"] = lambda: bus.connected
    resync = Resync(node, bus, db, events, tasks)
    urls = settings.cluster.nats_url.get_secret_value()
    await resources.enter_async_context(bus.open(urls, resync.reconnected, settings.cluster.nats_ca))
    await resync.listen()
    forwarder = CallForwarder(node, bus, stations, links, settings.ocpp.call_timeout)
    await forwarder.listen()
    arrivals = RemoteArrivals(node, bus, db, links.arrivals)
    await arrivals.listen()
    await SignalRelay(bus, db, events, links, tasks).listen()
    stored_signals = StoredSignals(node, db, events)
    events.store_signal = stored_signals.store

    await resources.enter_async_context(membership.held())
    links.elsewhere, links.arrival_elsewhere = forwarder.call, arrivals.wait
    tasks.spawn(stored_signals.run(), name="stored signals")
    tasks.spawn(resync.run(), name="pinging other nodes")


async def drain(gateway: Gateway, links: Links, tasks: Tasks, seconds: float) -> None:
    """Take no more stations, and send the connected ones to the other nodes a few at a time, within `seconds`."""
    if links.elsewhere is None:
        return
    gateway.draining = True
    connected = list(links)
    rate = max(_DRAIN_PER_SECOND, len(connected) / seconds) if seconds else len(connected) / _DRAIN_STEP_SECONDS
    step = max(1, round(rate * _DRAIN_STEP_SECONDS))
    for start in range(0, len(connected), step):
        for link in connected[start : start + step]:
            tasks.spawn(link.close("The server stopped.", 1001), name="draining")
        await asyncio.sleep(_DRAIN_STEP_SECONDS)
