"""Events posted to the operator's own systems through the outbox, signed as Standard Webhooks describes."""

import base64
import hashlib
import hmac
import uuid
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import urlsplit

import aiohttp
import orjson
from pydantic import Field, SecretStr, field_validator

from chassis.clock import now
from chassis.credentials import digest
from chassis.database import Tx
from chassis.errors import UserError
from chassis.outbox import Message, Outbox, RefusedError, RetryError
from chassis.retry_after import retry_after
from chassis.settings import HttpUrl, Section

PREFIX = "webhook:"
TIMEOUT_SECONDS = 15
MIN_SECRET_BYTES = 16
# These blame the message. Any other failure, a 401 or 404 too, is the receiver's and passes when it is repaired.
_FINAL_STATUSES = frozenset({400, 410, 413, 422})


class WebhookSettings(Section):
    """One `[[webhook]]`. `events` are names, or patterns like "session.*"."""

    url: HttpUrl = Field(repr=False)
    secret: SecretStr
    events: tuple[str, ...] = Field(default=("*",), min_length=1)

    @field_validator("secret")
    @classmethod
    def _usable(cls, secret: SecretStr) -> SecretStr:
        if len(_key(secret)) < MIN_SECRET_BYTES:
            raise ValueError(f"expected at least {MIN_SECRET_BYTES} bytes, as text or as whsec_ followed by Base64")
        return secret

    @property
    def destination(self) -> str:
        """Its name in the outbox. The rest of the URL may be a secret."""
        return f"{PREFIX}{urlsplit(self.url).hostname}/{digest(self.url)[:8]}"

    def wants(self, event: str) -> bool:
        return any(fnmatchcase(event, pattern) for pattern in self.events)


def _key(secret: SecretStr) -> bytes:
    text = secret.get_secret_value()
    return base64.b64decode(text.removeprefix("whsec_") + "==") if text.startswith("whsec_") else text.encode()


def sign(secret: SecretStr, id: str, timestamp: int, body: bytes) -> str:
    """Return the value of the webhook-signature header."""
    signature = hmac.digest(_key(secret), f"{id}.{timestamp}.".encode() + body, hashlib.sha256)
    return "v1," + base64.b64encode(signature).decode()


def check_events(hooks: Sequence[WebhookSettings], events: Collection[str]) -> None:
    """Refuse settings with a pattern that fits none of the events."""
    for pattern in (pattern for hook in hooks for pattern in hook.events):
        if not any(fnmatchcase(event, pattern) for event in events):
            raise UserError(f'webhook.events: "{pattern}" is no event; there are {", ".join(sorted(events))}')


class Webhooks:
    """`events` are all that the service emits, so that a misspelt one in the settings is an error."""

    def __init__(self, outbox: Outbox, hooks: Sequence[WebhookSettings], events: Collection[str] = ()) -> None:
        self._outbox = outbox
        self._hooks = {hook.destination: hook for hook in hooks}
        self._session: aiohttp.ClientSession | None = None
        if len(self._hooks) < len(hooks):
            raise UserError("webhook.url: two webhooks have the same URL; list all its events in one")
        if events:
            check_events(hooks, events)
        outbox.route(PREFIX, self._deliver)

    def wants(self, event: str) -> bool:
        return any(hook.wants(event) for hook in self._hooks.values())

    async def emit(self, tx: Tx, event: str, topic: str, data: Any, key: str | None = None) -> None:
        """Queue the event for each webhook that wants it. Events of one topic arrive in order.

        Those with one `key` have one id, so that a receiver knows one that happens again after a restore.
        """
        for destination, hook in self._hooks.items():
            if hook.wants(event):
                id = uuid.uuid5(uuid.NAMESPACE_URL, f"{destination}/{event}/{key}") if key else uuid.uuid4()
                body = {"id": str(id), "type": event, "timestamp": now(), "data": data}
                await self._outbox.add(tx, destination, topic, event, body)

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    async def _deliver(self, message: Message) -> None:
        hook = self._hooks.get(message.destination)
        if hook is None:
            raise RefusedError("this webhook is no longer in the settings")
        # The outbox bounds each webhook's connections; a limit shared by all would let one starve the rest.
        self._session = self._session or aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0),
            timeout=aiohttp.ClientTimeout(total=TIMEOUT_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            auto_decompress=False,  # only an answer's head is read
        )
        id, timestamp, body = message.body["id"], int(now().timestamp()), orjson.dumps(message.body)
        headers = {
            "content-type": "application/json",
            "webhook-id": id,
            "webhook-timestamp": str(timestamp),
            "webhook-signature": sign(hook.secret, id, timestamp, body),
        }
        try:
            async with self._session.post(hook.url, data=body, headers=headers, allow_redirects=False) as response:
                status, wait = response.status, retry_after(response.headers)
        except (aiohttp.ClientError, TimeoutError) as error:
            # The error's own text may quote the URL.
            raise RetryError(f"no answer ({type(error).__name__})") from None
        if status in _FINAL_STATUSES:
            raise RefusedError(f"HTTP {status}")
        if status >= 300:
            raise RetryError(f"HTTP {status}", after=wait)
