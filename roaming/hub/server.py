"""The hub's one port: signs members in and serves their calls."""

import asyncio
import contextlib
import secrets
import ssl
from collections import Counter
from collections.abc import AsyncIterator
from functools import partial
from http import HTTPStatus
from typing import Any

import structlog
from pydantic import ValidationError
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import InvalidHeader
from websockets.headers import build_www_authenticate_basic, parse_authorization_basic
from websockets.http11 import Request, Response

from chassis import keys
from chassis.clock import now, timestamp
from chassis.credentials import same_secret
from chassis.database import Database, StorageError
from chassis.errors import UserError
from chassis.health import Health
from chassis.nodes import Membership, Terms
from chassis.ocppj import CallError, Fault, Payload, Peer, Pipeline
from chassis.outbox import Outbox
from chassis.ratelimit import RateLimit
from chassis.service import Tasks, listen
from chassis.settings import Address
from chassis.single_server import only_server
from roaming.hub import messages, tables
from roaming.hub.clearing import Clearing
from roaming.hub.directory import Directory
from roaming.hub.links import Links
from roaming.hub.routing import Router
from roaming.hub.settings import OcppSettings, Settings
from roaming.hub.transfer import (
    MAX_FRAME_BYTES,
    PING_SECONDS,
    PONG_SECONDS,
    SUBPROTOCOL,
    Handlers,
    RejectedError,
    UnavailableError,
)

MAX_CONNECTIONS = 64
WRONG_PASSWORDS = "30/minute"
HEARTBEAT_SECONDS = 300

log = structlog.get_logger()


class Hub:
    def __init__(self, settings: Settings, db: Database, key: bytes, tasks: Tasks) -> None:
        self._settings = settings
        self._passwords = {member.id: member.password for member in settings.member}
        self._wrong_passwords = RateLimit(WRONG_PASSWORDS)
        self._connections: Counter[str] = Counter()
        self._links = Links()
        self.outbox = Outbox(db, tables.outbox)
        self.health = Health(db, self.outbox, settings.storage.data_dir, tasks)
        self.directory = Directory(db, max_tokens=settings.limits.tokens, on_change=self._links.announce_change)
        self._router = Router(settings, self.directory, self._links, key)
        self._clearing = Clearing(db, self.outbox, self.directory, self._links, self._passwords)

    async def admit(self, connection: ServerConnection, request: Request) -> Response | None:
        path = request.path.partition("?")[0]
        if path == "/healthz":
            return connection.respond(HTTPStatus.OK, "ok\n")
        if path == "/readyz":
            fault = await self.health.fault()
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE if fault else HTTPStatus.OK, f"{fault or 'ok'}\n")
        member = path.rstrip("/").rpartition("/")[2].upper()
        expected = self._passwords.get(member)
        # Strangers share one count, so that they can neither fill the log nor push out a member's count.
        origin = (connection.remote_address[0], member) if expected else None
        if wait := self._wrong_passwords.retry_after(origin):
            response = connection.respond(HTTPStatus.TOO_MANY_REQUESTS, "Too many wrong passwords.\n")
            response.headers["Retry-After"] = str(wait)
            return response
        try:
            user, password = parse_authorization_basic(request.headers["Authorization"])
        except (LookupError, InvalidHeader, ValueError):
            user = password = ""
        if not (expected and user.upper() == member and same_secret(password, expected.get_secret_value())):
            self._wrong_passwords.allow(origin)
            why = "wrong password" if expected else "not a member"
            log.warning("refused a connection", member=member[:48], address=connection.remote_address[0], why=why)
            response = connection.respond(HTTPStatus.UNAUTHORIZED, "Unknown member or wrong password.\n")
            response.headers["WWW-Authenticate"] = build_www_authenticate_basic("csms-hub")
            return response
        if self._connections[member] >= MAX_CONNECTIONS:
            return connection.respond(HTTPStatus.TOO_MANY_REQUESTS, f"At most {MAX_CONNECTIONS} connections.\n")
        connection.username = member
        return None

    async def serve(self, connection: ServerConnection) -> None:
        member, greeted = connection.username, asyncio.Event()
        handler = partial(self._answer, member, self._handlers(greeted))
        peer = Pipeline(connection, handler, call_timeout=self._settings.ocpp.call_timeout)
        self._connections[member] += 1
        log.info("a member connected", member=member)
        try:
            async with Tasks() as tasks:
                tasks.spawn(self._call_on(member, peer, greeted), name=f"calls to {member}")
                await peer.run()
        finally:
            self._connections[member] -= 1
            log.info("a member disconnected", member=member)

    async def _call_on(self, member: str, peer: Peer, greeted: asyncio.Event) -> None:
        """A plain OCPP client, which never says hello, is never called, so it never sees two calls at once."""
        await greeted.wait()
        with self._links.serving(member, peer):
            await self._links.pass_on_changes(peer)

    def _handlers(self, greeted: asyncio.Event) -> Handlers:
        async def hello(member: str, request: messages.Hello) -> messages.Welcome:
            await self.directory.greet(member, request)
            greeted.set()
            await self._clearing.resume(member)
            return messages.Welcome(secret=self._router.secret_of(member))

        handlers = Handlers()
        handlers.on(messages.Hello, hello)
        handlers.on(messages.Publish, self.directory.publish)
        handlers.on(messages.GetChanges, self.directory.changes)
        handlers.on(messages.Authorize, self._router.authorize)
        handlers.on(messages.Evaluate, self._router.evaluate)
        handlers.on(messages.Locate, self._router.locate)
        handlers.on(messages.Cdr, self._clearing.take)
        return handlers

    async def _answer(self, member: str, handlers: Handlers, action: str, payload: Any) -> Payload:
        match action:
            case "Authorize":
                return {"idTagInfo": {"status": await self._plain_authorize(member, payload)}}
            case "BootNotification":
                return {"status": "Accepted", "currentTime": timestamp(now()), "interval": HEARTBEAT_SECONDS}
            case "Heartbeat":
                return {"currentTime": timestamp(now())}
        return await handlers.answer(member, action, payload)

    async def _plain_authorize(self, member: str, payload: Any) -> str:
        """The paper's Authorize. Its answer has no room for a referral, so the hub asks the home operator itself."""
        if not isinstance(payload, dict) or "idTag" not in payload:
            raise CallError(Fault.OCCURRENCE, "idTag is missing")
        try:
            request = messages.Authorize(id_tag=payload["idTag"])
            return (await self._router.authorize(member, request, refer=False)).status
        except (ValidationError, RejectedError):
            return "Invalid"
        except (UnavailableError, StorageError) as error:
            raise CallError(Fault.GENERIC, str(error)) from None


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[Address]:
    """Run the hub within the block, and give the address that it listens on."""
    tls = _tls(settings.ocpp)
    key = keys.load_or_create(settings.storage.key_path("referrals"), lambda: secrets.token_bytes(32))
    async with contextlib.AsyncExitStack() as stack:
        listener = stack.enter_context(listen(settings.ocpp.listen, "ocpp.listen"))
        address = Address(settings.ocpp.listen.host, listener.getsockname()[1])
        stack.enter_context(only_server(settings.storage, "hub"))
        db = await Database.open(settings.storage.database_url("hub"), tables.MIGRATIONS)
        stack.push_async_callback(db.close)
        terms = Terms(alone=True, advice="Stop it first: the hub is one process")
        await stack.enter_async_context(Membership(db, tables.nodes, secrets.token_hex(4), terms).held())
        tasks = await stack.enter_async_context(Tasks())
        hub = Hub(settings, db, key, tasks)
        await hub.directory.prepare([member.id for member in settings.member])
        tasks.spawn(hub.outbox.run(), name="outbox")
        tasks.spawn(hub.directory.watch(), name="directory")
        async with serve(
            hub.serve,
            sock=listener,
            ssl=tls,
            subprotocols=[SUBPROTOCOL],
            process_request=hub.admit,
            compression=None,
            server_header=None,
            ping_interval=PING_SECONDS,
            ping_timeout=PONG_SECONDS,
            close_timeout=2,
            max_size=MAX_FRAME_BYTES,
        ):
            log.info("the hub is up", url=f"{'wss' if tls else 'ws'}://{address}", members=len(settings.member))
            yield address


def _tls(settings: OcppSettings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password=b"")
    except OSError as error:
        cause = "they are not a PEM certificate and its unencrypted key" if isinstance(error, ssl.SSLError) else None
        raise UserError(f"cannot use ocpp.tls_cert and ocpp.tls_key: {cause or error.strerror}") from error
    return context
