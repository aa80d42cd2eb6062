"""The WebSocket port: from the handshake to the end of a connection."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import AsyncIterator, Sequence
from typing import Any
from urllib.parse import unquote

import structlog
from websockets.asyncio.server import ServerConnection, serve
from websockets.http11 import Request, Response
from websockets.typing import Subprotocol

from chassis.database import Database, StorageError
from chassis.ocppj import Version
from chassis.service import BACKLOG
from csms.core.errors import InvalidError
from csms.core.presence import Presence
from csms.core.refusals import Refusal
from csms.core.stations import check_station_id
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission, RefusedError
from csms.gateway.link import StationLink, StationSocket
from csms.gateway.links import Links
from csms.settings.ocpp import OcppSettings
from csms.store.connections import Arrival, Connections, Departure
from csms.store.locations import Locations
from csms.store.refusals import Attempt
from csms.store.sessions import Sessions
from csms.store.stations import Stations

# A station that is going to boot does so at once. One that stays quiet has only reconnected.
_BOOT_SECONDS = 2
_HANDSHAKE_SECONDS = 60
_SPELLINGS = {"ocpp1.6j": Version.V16, "ocpp16": Version.V16} | {version.value: version for version in Version}

log = structlog.get_logger()


class Gateway:
    def __init__(
        self,
        settings: OcppSettings,
        db: Database,
        admission: Admission,
        actions: Actions,
        links: Links,
        connections: Connections,
        stations: Stations,
        locations: Locations,
        sessions: Sessions,
    ) -> None:
        self.draining = False
        self.tls_port: tuple[socket.socket, ssl.SSLContext] | None = None
        """Set by whoever has the certificates, to be served beside the plain port."""
        self._settings, self._admission, self._actions, self._links = settings, admission, actions, links
        self._connections, self._locations, self._sessions = connections, locations, sessions
        self._statuses = db.lookup(lambda ids: stations.statuses(db, ids))

    @contextlib.asynccontextmanager
    async def serving(self, listener: socket.socket, **options: Any) -> AsyncIterator[None]:
        """Take stations on a socket within the block. `options`, such as `ssl`, go to the event loop's server."""
        server = await serve(
            self._serve,
            sock=listener,
            backlog=BACKLOG,
            create_connection=StationSocket,
            process_request=self._check,
            select_subprotocol=_newest,
            server_header=None,
            compression=None,
            open_timeout=_HANDSHAKE_SECONDS,
            close_timeout=2,
            ping_interval=None,
            max_size=self._settings.max_frame_bytes,
            max_queue=4,
            **options,
        )
        try:
            yield
        finally:
            for link in self._links:
                link.ending = link.ending or "The server stopped."
            server.close()
            await server.wait_closed()
            await self._links.flush()

    async def _check(self, connection: ServerConnection, request: Request) -> Response | None:
        assert isinstance(connection, StationSocket)
        _tidy_subprotocols(request)
        if "Sec-WebSocket-Key" not in request.headers:
            return connection.respond(426, "This port takes OCPP over WebSocket.\n")
        if self.draining:
            return connection.respond(503, "This node is stopping. Try another.\n")
        origin = self._admission.origin(connection, request)
        connection.address = str(origin.address)
        try:
            id = check_station_id(unquote(request.path.partition("?")[0].rstrip("/").rpartition("/")[2]))
        except InvalidError as error:
            await self._admission.note(Attempt("", connection.address, Refusal.BAD_ID))
            return connection.respond(404, f"End the URL with the station's id. {error}\n")
        try:
            station, connection.profile = await self._admission.check(id, origin, request.headers)
        except RefusedError as refusal:
            response = connection.respond(refusal.status, "The operator can see why this was refused.\n")
            if refusal.status == 401:
                response.headers["WWW-Authenticate"] = 'Basic realm="OCPP"'
            if refusal.retry_after:
                response.headers["Retry-After"] = str(refusal.retry_after)
            return response
        except StorageError:
            return connection.respond(503, "The database is not available. Try again shortly.\n")
        connection.station_id = station.id
        return None

    async def _serve(self, connection: ServerConnection) -> None:
        assert isinstance(connection, StationSocket) and connection.request and connection.response
        offered = "Sec-WebSocket-Protocol" in connection.request.headers
        # The request holds the password, and both would otherwise take memory for as long as the station stays.
        connection.request.headers.clear()
        connection.response.headers.clear()
        if offered and connection.subprotocol is None:
            await self._admission.note(Attempt(connection.station_id, connection.address, Refusal.NO_COMMON_VERSION))
            await connection.close(1002, "Offer ocpp1.6, ocpp2.0.1 or ocpp2.1")
            return
        try:
            link = await self._open(connection, _SPELLINGS[(connection.subprotocol or Version.V16).lower()])
        except StorageError:
            await connection.close(1013, "The database is not available")
            return
        if link:
            await self._run(link)

    async def _open(self, connection: StationSocket, version: Version) -> StationLink | None:
        id = connection.station_id
        if not (admitted := await self._connections.arrive(Arrival(id, version, connection.address))):
            return None
        location_id = admitted.station.setup.location_id
        sessions, statuses = await asyncio.gather(self._sessions.active_at(id), self._statuses(id))
        location = await self._locations.get(location_id) if location_id else None
        if (rival := self._links.get(id)) and rival.presence.epoch > admitted.epoch:
            return None
        return StationLink(
            connection,
            version,
            Presence(admitted.station, location, admitted.epoch, sessions or (), statuses or ()),
            admitted.traced + 1,  # the connection before this one may have a last trace to store
            call_timeout=self._settings.call_timeout,
            handler=self._actions.handle,
            routine=self._actions.take_routine,
            on_activity=self._links.note_activity,
        )

    async def _run(self, link: StationLink) -> None:
        id = link.station.id
        replaced = self._links.add(link)
        closing = replaced and asyncio.create_task(replaced.close("It connected again."))
        timer = link.socket.loop.call_later(_BOOT_SECONDS, self._assume_ready, link)
        log.debug("a station connected", station=id, protocol=link.version)
        try:
            await link.peer.run()
        finally:
            timer.cancel()
            self._links.remove(link)
            reason = link.ending or _why_closed(link.socket)
            log.debug("a station disconnected", station=id, reason=reason)
            await self._connections.depart(Departure(id, link.presence.epoch, reason))
            if closing:
                await closing

    def _assume_ready(self, link: StationLink) -> None:
        self._actions.make_ready(link, booted=False, replying=False)


def _tidy_subprotocols(request: Request) -> None:
    """Some chargers send an empty header, or separate their offers with spaces or semicolons."""
    if headers := request.headers.get_all("Sec-WebSocket-Protocol"):
        del request.headers["Sec-WebSocket-Protocol"]
        offers = " ".join(headers).replace(",", " ").replace(";", " ").replace('"', " ").split()
        if offers:
            request.headers["Sec-WebSocket-Protocol"] = ", ".join(offers)


def _newest(connection: ServerConnection, offered: Sequence[Subprotocol]) -> Subprotocol | None:
    known = [each for each in offered if each.lower() in _SPELLINGS]
    return max(known, key=lambda each: list(Version).index(_SPELLINGS[each.lower()]), default=None)


def _why_closed(connection: StationSocket) -> str:
    sent = connection.protocol.close_sent
    if sent and sent.code == 1009:
        return "It sent a frame beyond ocpp.max_frame_bytes."
    return "It closed the connection." if connection.protocol.close_rcvd else "The connection was lost."
