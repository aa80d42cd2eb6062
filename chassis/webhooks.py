"""Events posted to the operator's own systems through the outbox, signed as Standard Webhooks describes."""

import base64
import hashlib
import hmac
import uuid
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import urlsplit

import aiohttp
import orjson
import structlog
from pydantic import Field, SecretStr, field_validator
from sqlalchemy import Table, select

from chassis.clock import now
from chassis.credentials import digest
from chassis.database import Database, Tx
from chassis.errors import UserError
from chassis.outbox import Backlog, Message, Outbox, RefusedError, RetryError
from chassis.retry_after import retry_after
from chassis.settings import HttpUrl, Section

PREFIX = "webhook:"
SUSPENDED = "Its entry is missing from the settings. Put it back and restart, or discard it."
TIMEOUT_SECONDS = 15
MIN_SECRET_BYTES = 16
# For this long, new events are still queued for a webhook that is missing from the settings.
SUSPENDED_QUEUEING = timedelta(days=7)
# These blame the message. Any other failure, a 401 or 404 too, is the receiver's and passes when it is repaired.
_FINAL_STATUSES = frozenset({400, 410, 413, 422})

log = structlog.get_logger()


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
        return _fits(event, self.events)


def _fits(event: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(event, pattern) for pattern in patterns)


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
    """`events` are all that the service emits, so that a misspelt one in the settings is an error.

    A webhook that an earlier start had and this one lacks is *suspended*: its messages wait until it is back.
    """

    def __init__(
        self,
        db: Database,
        remembered: Table,
        outbox: Outbox,
        hooks: Sequence[WebhookSettings],
        events: Collection[str] = (),
    ) -> None:
        self.outbox = outbox
        self._db, self._remembered = db, remembered
        self._suspended: dict[str, list[str]] = {}
        self._hooks = {hook.destination: hook for hook in hooks}
        self._session: aiohttp.ClientSession | None = None
        if len(self._hooks) < len(hooks):
            raise UserError("webhook.url: two webhooks have the same URL; list all its events in one")
        if events:
            check_events(hooks, events)
        for destination in self._hooks:
            outbox.route(destination, self._deliver)

    async def load(self) -> None:
        """Remember the webhooks of the settings, and find the suspended ones."""
        table = self._remembered

        async def work(tx: Tx) -> dict[str, list[str]]:
            stored = await tx.all(select(table).where(table.c.name.startswith(PREFIX)))
            missing = {
                row.name: {"since": now().isoformat()} | row.value for row in stored if row.name not in self._hooks
            }
            values = missing | {name: {"events": hook.events} for name, hook in self._hooks.items()}
            await tx.upsert(table, [{"name": name, "value": values[name]} for name in sorted(values)])
            return {name: value["events"] for name, value in missing.items()}

        self._suspended = await self._db.write(work)
        for destination in self._suspended:
            log.warning("a webhook is suspended", destination=destination, why=SUSPENDED)

    def wants(self, event: str) -> bool:
        wanted = [*(hook.events for hook in self._hooks.values()), *self._suspended.values()]
        return any(_fits(event, patterns) for patterns in wanted)

    def settings_of(self, destination: str) -> WebhookSettings | None:
        return self._hooks.get(destination)

    async def backlogs(self) -> dict[str, Backlog]:
        """Return every webhook, the suspended ones too."""
        name = self._remembered.c.name
        known = [*self._hooks, *(row.name for row in await self._db.all(select(name).where(name.startswith(PREFIX))))]
        queued = {to: backlog for to, backlog in (await self.outbox.backlog()).items() if to.startswith(PREFIX)}
        return dict.fromkeys(known, Backlog()) | queued

    async def discard(self, destination: str) -> int:
        """Delete a webhook's refused messages. Of a suspended one delete all, and forget it."""
        if destination in self._hooks:
            return await self.outbox.discard(destination)

        async def forget(tx: Tx) -> int:
            await tx.execute(self._remembered.delete().filter_by(name=destination))
            return await self.outbox.clear(tx, destination)

        return await self._db.write(forget)

    async def emit(self, tx: Tx, event: str, topic: str, data: Any, key: str | None = None) -> None:
        """Queue the event for each webhook that wants it. Events of one topic arrive in order.

        Those with one `key` have one id, so that a receiver knows one that happens again after a restore.
        """
        destinations = [destination for destination, hook in self._hooks.items() if hook.wants(event)]
        for destination, patterns in self._suspended.items():
            if _fits(event, patterns) and await self._still_queued_for(tx, destination):
                destinations.append(destination)
        for destination in destinations:
            id = uuid.uuid5(uuid.NAMESPACE_URL, f"{destination}/{event}/{key}") if key else uuid.uuid4()
            body = {"id": str(id), "type": event, "timestamp": now(), "data": data}
            await self.outbox.add(tx, destination, topic, event, body)

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    async def _still_queued_for(self, tx: Tx, destination: str) -> bool:
        """Another node may have discarded it, or have started with it since."""
        value = await tx.scalar(select(self._remembered.c.value).filter_by(name=destination))
        if value and "since" in value:
            return now() - datetime.fromisoformat(value["since"]) < SUSPENDED_QUEUEING
        return value is not None

    async def _deliver(self, message: Message) -> None:
        hook = self._hooks[message.destination]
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
