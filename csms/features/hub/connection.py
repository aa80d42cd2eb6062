"""This node's connection to the hub. Each node has its own, so none depends on another."""

import ssl
import time
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus

import structlog
from websockets.exceptions import InvalidStatus

from chassis.clock import now
from chassis.database import StorageError
from chassis.errors import UserError
from chassis.masking import mask
from chassis.ocppj import Peer, Pipeline
from chassis.service import Backoff, Tasks
from csms.settings.hub import HubSettings
from roaming.hub.messages import Hello, Reply, Request
from roaming.hub.transfer import CALL_TIMEOUT, DIAL_ERRORS, Handlers, RejectedError, UnavailableError, ask, dial

# A connection that ends sooner counts as a failure, so that a hub that hangs up at once is not hammered.
_STEADY_SECONDS = 5

log = structlog.get_logger()


def tls_context(settings: HubSettings) -> ssl.SSLContext:
    """Trust the system's certificates, and `hub.ca`. It reads files."""
    context = ssl.create_default_context()
    if settings.ca:
        try:
            context.load_verify_locations(settings.ca)
        except OSError as error:
            cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise UserError(f"hub.ca: cannot use {settings.ca}: {cause}") from error
    return context


def why_not_connected(error: Exception) -> str:
    if isinstance(error, InvalidStatus):
        return f"it answered HTTP {error.response.status_code}"
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}); see the setting hub.ca"
    return "it did not answer in time" if isinstance(error, TimeoutError) else mask(str(error))[:200]


class HubConnection:
    def __init__(self, settings: HubSettings, member: str, hello: Hello, tls: ssl.SSLContext) -> None:
        self.handlers = Handlers()
        self.on_connect: list[Callable[[], Awaitable[object]]] = []
        self.since = now()
        """When it last came up or went down."""
        self.error: str | None = "it has not been reached yet"
        self.unauthorized = False
        """The hub refused our id or password when it last answered."""
        self.secret: str | None = None
        """Checks the credentials of those who come to our own endpoint."""
        self._settings, self._member, self._hello, self._tls = settings, member, hello, tls
        self._peer: Peer | None = None

    @property
    def connected(self) -> bool:
        return self._peer is not None

    async def ask(self, request: Request[Reply]) -> Reply:
        """Raises RejectedError, or UnavailableError: at once while there is no connection."""
        if self._peer is None:
            raise UnavailableError(f"the hub is not connected: {self.error}")
        return await ask(self._peer, request)

    async def run(self) -> None:
        """Stay connected until cancelled."""
        backoff = Backoff(first=0.25, limit=10)
        while True:
            began = time.monotonic()
            try:
                await self._serve()
                error = "the connection was lost"
                if time.monotonic() - began > _STEADY_SECONDS:
                    backoff.reset()
            except DIAL_ERRORS as failure:
                error = why_not_connected(failure)
                if isinstance(failure, InvalidStatus) and failure.response.status_code == HTTPStatus.UNAUTHORIZED:
                    self.unauthorized, error = True, f"it has no member {self._member} with our hub.password"
            except (RejectedError, UnavailableError, StorageError) as failure:
                error = f"the greeting failed: {failure}"
            except Exception:
                log.exception("the link to the hub failed")
                error = "it failed on our side"
            if error != self.error:
                log.warning("the hub is not connected", why=error)
            self.error = error
            await backoff.wait()

    async def _serve(self) -> None:
        password = self._settings.password.get_secret_value()
        connection = await dial(self._settings.url, self._member, password, self._tls, timeout=10)
        answer = partial(self.handlers.answer, "hub")
        peer = Pipeline(connection, answer, call_timeout=CALL_TIMEOUT)
        async with Tasks() as tasks:
            reading = tasks.spawn(peer.run(), name="hub link")
            try:
                self.secret = (await ask(peer, self._hello)).secret
                self._peer, self.since, self.error, self.unauthorized = peer, now(), None, False
                log.info("the hub is connected", url=self._settings.url, mode=self._hello.mode)
                for callback in self.on_connect:
                    await callback()
                await reading
            finally:
                if self._peer:
                    self._peer, self.since, self.error = None, now(), "the connection is closing"
                await peer.close()
