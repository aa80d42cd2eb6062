"""The WebSocket port: from the handshake to the end of a connection."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import AsyncIterator
from functools import partial

import structlog
from websockets.datastructures import Headers
from websockets.http11 import Request

from chassis.database import Database, StorageError
from chassis.masking import mask
from chassis.ocppj import Failure, Opening, Socket, Version, serve
from csms.core.errors import InvalidError
from csms.core.refusals import Refusal
from csms.core.station_state import StationState
from csms.core.stations import check_station_id
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission, Client, RefusedError
from csms.gateway.admission.origin import origin_of
from csms.gateway.link import StationLink
from csms.gateway.links import DISCONNECTED, Links
from csms.gateway.readiness import Readiness
from csms.gateway.transaction_ids import TransactionIds
from csms.gateway.upgrade import flaw_of, id_in, newest_offer
from csms.settings.ocpp import OcppSettings
from csms.store.connections import Connect, Connected, Connections, Disconnect
from csms.store.locations import Locations
from csms.store.refusals import Attempt
from csms.store.sessions import Sessions
from csms.store.stations import Stations

# Checking has its own turns, apart from those of `Arrivals`, so that in a storm the handshake is answered early.
CHECKED_AT_ONCE = 128

log = structlog.get_logger()


class Gateway:
    def __init__(
        self,
        settings: OcppSettings,
        db: Database,
        admission: Admission,
        actions: Actions,
        readiness: Readiness,
        links: Links,
        connections: Connections,
        stations: Stations,
        locations: Locations,
        sessions: Sessions,
        transaction_ids: TransactionIds,
    ) -> None:
        self.draining = False
        self.tls_port: tuple[socket.socket, ssl.SSLContext] | None = None
        """Set by whoever has the certificates, to be served beside the plain port."""
        self._settings, self._admission, self._actions, self._links = settings, admission, actions, links
        self._connections, self._stations, self._locations, self._sessions = connections, stations, locations, sessions
        self._transaction_ids = transaction_ids
        self._statuses = db.lookup(lambda ids: stations.statuses(db, ids))
        self._readiness, self._checking = readiness, asyncio.Semaphore(CHECKED_AT_ONCE)

    @contextlib.asynccontextmanager
    async def serving(self, listener: socket.socket, tls: ssl.SSLContext | None = None) -> AsyncIterator[None]:
        """Take stations on a socket within the block."""
        try:
            largest = self._settings.max_frame_bytes
            async with serve(listener, self._handshake, max_size=largest, tls=tls, failed=self._failed):
                try:
                    yield
                finally:
                    for link in self._links:
                        link.ending = link.ending or "The server stopped."
        finally:
            await self._links.flush()

    async def _handshake(self, connection: Socket, request: Request) -> None:
        async with self._checking:
            if connection.lost or not (client := await self._check(connection, request)):
                return
        version, spelling = newest_offer(request.headers)
        # OCPP-J demands compression from 2.0.1 on. Older firmware was never tested with it.
        connection.accept(request, spelling, compress=version not in (None, Version.V16))
        if not connection.open:
            return
        if version is None:
            await self._admission.note(Attempt(client.id, client.address, Refusal.NO_COMMON_VERSION))
            await connection.close(1002, "Offer ocpp1.6, ocpp2.0.1 or ocpp2.1")
            return
        try:
            async with self._links.arrivals.turn(client.id):
                link = None if connection.lost else await self._open(connection, client, version)
        except StorageError:
            await connection.close(1013, "The database is not available")
            await self._admission.note(Attempt(client.id, client.address, Refusal.DATABASE_DOWN))
            return
        if link is None:
            await connection.close(1000, "")
            return
        replaced = self._links.add(link)
        log.debug("a station connected", station=client.id, protocol=link.version)
        self._readiness.opened(link)
        connection.start(link.peer, partial(self._disconnected, link))
        if replaced:
            await replaced.close("It connected again.")

    async def _check(self, connection: Socket, request: Request) -> Client | None:
        """Authenticate the station, or refuse the handshake and return None."""
        origin = self._admission.origin(connection.transport, request.headers)
        note = partial(self._note, request.path, str(origin.address))
        if flaw := flaw_of(request):
            await note(flaw.reason)
            connection.refuse(flaw.status, f"This port takes OCPP over WebSocket. {flaw.reason.advice}\n", flaw.headers)
            return None
        if self.draining:
            connection.refuse(503, "This node is stopping. Try another.\n")
            await note(Refusal.NODE_STOPPING)
            return None
        try:
            return await self._admission.check(check_station_id(id_in(request.path)), origin, request.headers)
        except InvalidError as error:
            await note(Refusal.BAD_ID)
            connection.refuse(404, f"End the URL with the station's id. {error}\n")
        except RefusedError as refusal:
            headers = {"WWW-Authenticate": 'Basic realm="OCPP"'} if refusal.status == 401 else {}
            if refusal.retry_after:
                headers["Retry-After"] = str(refusal.retry_after)
            connection.refuse(refusal.status, "The operator can see why this was refused.\n", headers)
        except StorageError:
            connection.refuse(503, "The database is not available. Try again shortly.\n")
            await note(Refusal.DATABASE_DOWN)
        except Exception:
            await note(Refusal.SERVER_ERROR)
            raise
        return None

    async def _failed(self, attempt: Opening, failure: Failure) -> None:
        origin = origin_of(self._settings, attempt.address, Headers(), False, None)
        await self._note(attempt.path or "", str(origin.address), Refusal(failure.value))

    async def _note(self, path: str, address: str, reason: Refusal) -> None:
        """The client may be no charger, so what looks like a MAC is only taken for an id if a station has it."""
        id = ""
        with contextlib.suppress(InvalidError, StorageError):
            named = check_station_id(id_in(path))
            id = mask(named)
            if id != named and await self._stations.alike(named):
                id = named
        await self._admission.note(Attempt(id, address, reason))

    async def _store_connect(self, client: Client, version: Version) -> Connected | None:
        connect = Connect(client.id, version, client.address, waits=client.claim is not None)
        if client.claim is None:
            connected: Connected | None = await self._connections.store_connect(connect)
            return connected
        stored = await self._admission.claims.store_connect(connect, client.claim)
        if isinstance(stored, Refusal):
            # After a restart, its own dead connection is in its way.
            self._links.probe(client.id)
            await self._admission.note(Attempt(client.id, client.address, stored))
            return None
        return stored

    async def _open(self, connection: Socket, client: Client, version: Version) -> StationLink | None:
        id = client.id
        if not (connected := await self._store_connect(client, version)):
            return None
        station, location_id = connected.station, connected.station.setup.location_id
        try:
            if station.claim and not client.claim:
                station = await self._admission.claims.end(station)
            sessions, statuses = await asyncio.gather(self._sessions.active_at(id), self._statuses(id))
            location = await self._locations.get(location_id) if location_id else None
        except StorageError:
            await self._connections.store_disconnect(Disconnect(id, connected.epoch, "The database was not available."))
            raise
        if not client.claim and station.generation != client.generation:
            # The operator disconnected it after its password or certificate was checked.
            await self._connections.store_disconnect(Disconnect(id, connected.epoch, DISCONNECTED))
            return None
        if (rival := self._links.get(id)) and rival.state.epoch > connected.epoch:
            return None
        return StationLink(
            connection,
            version,
            client.profile,
            StationState(station, location, connected.epoch, sessions or (), statuses or ()),
            connected.traced + 1,  # the connection before this one may have a last trace to store
            connected.boot_delay,
            transaction_ids=self._transaction_ids,
            call_timeout=self._settings.call_timeout,
            handler=self._actions.handle,
            routine=self._actions.take_routine,
            on_activity=self._links.note_activity,
        )

    async def _disconnected(self, link: StationLink) -> None:
        self._links.remove(link)
        self._readiness.closed(link)
        reason = link.ending or _why_closed(link.socket)
        log.debug("a station disconnected", station=link.station.id, reason=reason)
        await self._connections.store_disconnect(Disconnect(link.station.id, link.state.epoch, reason))


def _why_closed(connection: Socket) -> str:
    if connection.too_big:
        return "It sent a frame beyond ocpp.max_frame_bytes."
    return "It closed the connection." if connection.said_goodbye else "The connection was lost."
