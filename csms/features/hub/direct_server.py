"""The server of direct mode. It is on the HTTP port and knows only roaming messages, so no charger gets in."""

import asyncio
import contextlib
from collections import Counter

from starlette.websockets import WebSocket, WebSocketDisconnect
from websockets.exceptions import InvalidHeader
from websockets.headers import parse_authorization_basic

from chassis.errors import UserError
from chassis.ocppj import CallError, Fault, Version, frames
from chassis.ratelimit import RateLimit
from chassis.service import Tasks
from csms.features.hub.connection import HubConnection
from csms.features.hub.direct_client import check_endpoint
from roaming.hub import referrals
from roaming.hub.transfer import SUBPROTOCOL, Handlers

PATH = "/roaming"
MAX_CONNECTIONS = 128
MAX_OPEN_CALLS = 256
CALLS = "60000/minute"


def public_endpoint(base_url: str, hub_url: str) -> str:
    """Return the URL that the hub refers other members to."""
    endpoint = "ws" + base_url.removeprefix("http") + PATH
    try:
        check_endpoint(endpoint, hub_url)
    except ValueError as error:
        raise UserError(f"hub.mode is direct, but other members would not call http.public_url: {error}") from None
    return endpoint


class DirectServer:
    """The limits are for each visited operator."""

    def __init__(self, hub: HubConnection, handlers: Handlers) -> None:
        self._hub, self._handlers = hub, handlers
        self._connections: Counter[str] = Counter()
        self._calls = RateLimit(CALLS)

    async def serve(self, socket: WebSocket) -> None:
        operator = socket.path_params["member"].upper()
        seconds = self._admitted_for(operator, socket.headers.get("authorization", ""))
        if not seconds or self._connections[operator] >= MAX_CONNECTIONS:
            await socket.close()  # before the handshake, this is HTTP 403
            return
        self._connections[operator] += 1
        try:
            with contextlib.suppress(WebSocketDisconnect):
                await socket.accept(SUBPROTOCOL if SUBPROTOCOL in socket.scope["subprotocols"] else None)
                try:
                    async with asyncio.timeout(seconds), Tasks() as tasks:
                        await self._read(socket, operator, tasks)
                except TimeoutError:
                    await socket.close(1008, "The credential has expired")
        finally:
            self._connections[operator] -= 1

    def _admitted_for(self, operator: str, header: str) -> float:
        try:
            user, credential = parse_authorization_basic(header)
        except (InvalidHeader, ValueError):
            return 0
        secret = self._hub.secret
        return referrals.seconds_left(secret, operator, credential) if secret and user.upper() == operator else 0

    async def _read(self, socket: WebSocket, operator: str, tasks: Tasks) -> None:
        room = asyncio.Semaphore(MAX_OPEN_CALLS)
        while (message := await socket.receive())["type"] == "websocket.receive":
            frame = frames.parse(message.get("bytes") or (message.get("text") or "").encode(), Version.V16)
            if isinstance(frame, frames.Call | frames.Broken):
                await room.acquire()
                tasks.spawn(self._reply(socket, operator, frame)).add_done_callback(lambda _: room.release())

    async def _reply(self, socket: WebSocket, operator: str, frame: frames.Call | frames.Broken) -> None:
        assert frame.id is not None
        try:
            if isinstance(frame, frames.Broken):
                raise CallError(frame.fault, frame.description)
            if not self._calls.allow(operator):
                raise CallError(Fault.GENERIC, f"At most {CALLS} calls")
            reply = frames.result(frame.id, await self._handlers.answer(operator, frame.action, frame.payload))
        except CallError as error:
            reply = frames.error(Version.V16, frame.id, error.fault, error.description)
        # The second is what a send after the close raises.
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):
            await socket.send_text(reply.decode())
