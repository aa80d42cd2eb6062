"""Takes a station's request through repair, its handler and the check of the reply."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

import structlog

from chassis.database import StorageError
from chassis.ocppj import CallError, Fault, InvalidPayloadError, Payload, Version, schemas
from csms.gateway import waiting
from csms.gateway.link import StationLink
from csms.gateway.readiness import Readiness
from csms.gateway.repair import tightened
from csms.store.connections import SupersededError
from csms.store.transaction_log import PendingLimitError

Handler = Callable[[StationLink, Payload], Awaitable[Payload]]
Routine = Callable[[StationLink, Payload], asyncio.Future[Any] | None]

V16, V2, ALL = (Version.V16,), (Version.V201, Version.V21), tuple(Version)

log = structlog.get_logger()


class Actions:
    def __init__(self, readiness: Readiness) -> None:
        self.counts: Counter[tuple[Version, str]] = Counter()
        """Requests received, of the actions that exist."""
        self.data_transfers: list[Callable[[StationLink, Payload], Awaitable[Payload | None]]] = []
        """Each sees every DataTransfer but a vehicle's id, MACs and all. The first answer that is not None is sent."""
        self._readiness = readiness
        self._routines: dict[tuple[Version, str], tuple[schemas.Schema, Routine]] = {}
        self._handlers: dict[tuple[Version, str], tuple[Handler, bool]] = {}
        self._defaults: dict[tuple[Version, str], tuple[Handler, bool]] = {}

    def add(
        self,
        action: str,
        handler: Handler,
        versions: Iterable[Version] = ALL,
        *,
        pending: bool = False,
        default: bool = False,
    ) -> None:
        """Handle an action on those of `versions` that have it. `pending` lets a pending 2.x station send it.

        The handler gets a payload that fits the schema, and returns once what it acknowledges is stored. A `default`
        one serves only while the action has no other.
        """
        having = [version for version in versions if action in schemas.from_station(version)]
        if not having:
            raise ValueError(f"No station sends the action {action!r} on these versions. Is it misspelt?")
        handlers = self._defaults if default else self._handlers
        for version in having:
            if (version, action) in handlers:
                raise ValueError(f"{action} on {version} has two handlers. Mark one as the default, or remove one.")
            handlers[version, action] = handler, pending or version is Version.V16

    def add_routine(self, action: str, routine: Routine, versions: Iterable[Version]) -> None:
        """Offer an action's sound requests to `routine` first. It takes those whose whole answer is "stored"."""
        for version in versions:
            self._routines[version, action] = tightened(schemas.request(version, action)), routine

    def take_routine(self, link: StationLink, action: str, payload: Any) -> asyncio.Future[Any] | None:
        key = link.version, action
        found = self._routines.get(key)
        stored = found[1](link, payload) if found and link.ready and found[0].is_valid(payload) else None
        if stored:
            self.counts[key] += 1
        return stored

    async def handle(self, link: StationLink, action: str, payload: Any) -> Payload:
        if action == "BootNotification":
            return await self._readiness.boot(link, self._answer(link, action, payload))
        first = not link.spoke
        if not (link.ready and link.spoke):
            self._readiness.heard(link, action)
        if link.station.waiting:
            await waiting.screen(link, action, payload, first=first)
        return await self._answer(link, action, payload)

    async def _answer(self, link: StationLink, action: str, payload: Any) -> Payload:
        version = link.version
        schemas.request(version, action)  # refuses an action that the version lacks
        self.counts[version, action] += 1
        if not (found := self._handlers.get((version, action)) or self._defaults.get((version, action))):
            raise CallError(Fault.NOT_SUPPORTED, "This Central System does not take that action")
        if not (link.station.admitted or found[1] or action in link.invited):
            raise CallError(Fault.SECURITY, "The station has not been admitted yet")
        try:
            reply = await found[0](link, await link.repaired(version, action, payload))
        except StorageError:
            raise CallError(Fault.INTERNAL, "The message could not be stored; send it again") from None
        except PendingLimitError:
            raise CallError(Fault.SECURITY, "No more is kept for a station that has not been admitted") from None
        except SupersededError:
            link.peer.after_reply(lambda: link.close("It connected again."))
            raise CallError(Fault.INTERNAL, "A newer connection has replaced this one; send it there") from None
        try:
            schemas.response(version, action).check(reply)
        except InvalidPayloadError as error:
            log.error("a reply of ours does not fit its schema", action=action, cause=error.description)
            raise CallError(Fault.INTERNAL, "Try again later") from None
        return reply
