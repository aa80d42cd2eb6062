"""One station's connection to this node."""

import asyncio
import contextlib
import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate
from typing import Any

from chassis import workers
from chassis.masking import mask_frame
from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    Payload,
    Peer,
    Priority,
    RemoteError,
    RestartedError,
    Socket,
    Version,
    schemas,
)
from csms.core.station_state import StationState
from csms.core.stations import Station
from csms.gateway.repair import repair_for, tightened
from csms.gateway.transaction_ids import TransactionIds, mask_ids
from csms.store.traces import Activity

CALL_ERRORS = (CallError, RemoteError, CallTimeoutError, DisconnectedError)
"""What `call` raises: our request or its answer does not fit, a CALLERROR, no answer, and offline."""

# Of the few seconds between two writes of the trace, the latest frames within these limits are kept.
_MOST_FRAMES = 100
_MOST_TEXT = 16_384
_LONGEST_FRAME = 4096
# Any of these may be why a station has booted, so to repeat it could restart the station again.
_MAY_RESTART = frozenset({"Reset", "UpdateFirmware", "SignedUpdateFirmware", "DataTransfer"})
# What it takes to give a station a password and have it use that.
_WHILE_WAITING = frozenset({"ChangeConfiguration", "SetVariables", "GetVariables", "Reset", "TriggerMessage"})


class StationLink:
    __slots__ = (
        "_frames",
        "_on_activity",
        "_repairs",
        "_traced",
        "boot_delay",
        "boot_timer",
        "booting",
        "ending",
        "invited",
        "peer",
        "profile",
        "ready",
        "refused",
        "socket",
        "spoke",
        "state",
        "transaction_ids",
        "version",
    )

    def __init__(
        self,
        socket: Socket,
        version: Version,
        profile: int,
        state: StationState,
        traced: int,
        boot_delay: float | None,
        *,
        transaction_ids: TransactionIds,
        call_timeout: float,
        handler: Callable[["StationLink", str, Any], Awaitable[Payload]],
        routine: Callable[["StationLink", str, Any], asyncio.Future[Any] | None],
        on_activity: Callable[["StationLink"], object],
    ) -> None:
        self.socket, self.version, self.state = socket, version, state
        self.transaction_ids = transaction_ids
        self.profile = profile
        """The security profile that this connection has proved."""
        self.peer = Peer(
            socket,
            version,
            partial(handler, self),
            call_timeout=call_timeout,
            trace=self._trace,
            routine=partial(routine, self),
        )
        self.ready = False
        """It is admitted, and has booted or is taken not to need to. `Readiness` keeps this and the next four."""
        self.spoke = self.booting = False
        self.boot_delay = boot_delay
        self.boot_timer: asyncio.TimerHandle | None = None
        self.ending: str | None = None
        """Why we ended the connection, if we did."""
        self.invited: tuple[str, ...] = ()
        """The actions that we have triggered, which the station may send though it is not admitted."""
        self.refused: int | None = None
        """The hash of the last transaction message that it was refused while it waited."""
        self._traced, self._on_activity = traced, on_activity
        self._frames: list[tuple[float, bool, str]] | None = None
        self._repairs: Counter[tuple[str, str]] | None = None

    @property
    def station(self) -> Station:
        return self.state.station

    def outdated_by(self, stored: Station) -> bool:
        """Whether this connection proved nothing, and no longer stands for the station as that is stored now."""
        return self.station.claim is not None and (stored.claim is None or stored.claim.id != self.station.claim.id)

    async def trigger(self, message: str) -> bool:
        """Ask the station to send a message, and return whether it agrees."""
        with contextlib.suppress(*CALL_ERRORS):
            answer = await self.call("TriggerMessage", {"requestedMessage": message}, priority=Priority.COMMAND)
            return bool(answer["status"] == "Accepted")
        return False

    async def call(
        self, action: str, payload: Payload, *, timeout: float | None = None, priority: Priority = Priority.BACKGROUND
    ) -> Payload:
        """Send a request that fits its schema, and return the repaired answer. Never await this in a handler.

        One that is lost in the station's boot is sent once more.
        """
        if action not in schemas.to_station(self.version):
            raise CallError(Fault.NOT_IMPLEMENTED, f"{self.version} has no such request to a station")
        if self.station.waiting and action not in _WHILE_WAITING:
            raise DisconnectedError("The station has not been admitted yet")
        payload = self.transaction_ids.reveal(payload)
        schemas.request(self.version, action).check(payload)
        if action == "TriggerMessage" and not self.station.admitted:
            self.invited = tuple({*self.invited, payload["requestedMessage"]})
        check = partial(self._repaired_answer, action)
        send = partial(self.peer.call, action, payload, timeout=timeout, priority=priority, check=check)
        try:
            answer: Payload = await send()
        except RestartedError:
            if action in _MAY_RESTART or payload.get("requestedMessage") == "BootNotification":
                raise
            answer = await send()
        return answer

    async def close(self, reason: str, code: int = 1000) -> None:
        self.ending = self.ending or reason
        await self.peer.close(reason, code)

    async def repaired(self, version: Version, action: str, request: Any) -> Payload:
        """From a handler: return a request as it should have been. One that is wrapped may be of another version."""
        if tightened(schemas.request(version, action)).is_valid(request):
            return self._accepted(action, request, [])
        repair = partial(repair_for, schemas.request, version, action)
        return self._accepted(action, *await self.peer.compute(repair, request))

    async def _repaired_answer(self, action: str, answer: Any) -> Payload:
        repair = partial(repair_for, schemas.response, self.version, action)
        return self._accepted(action, *await workers.run_if_heavy(repair, answer))

    def _accepted(self, action: str, fitting: Payload, repairs: list[str]) -> Payload:
        if repairs:
            self._repairs = self._repairs or Counter()
            self._repairs.update((action, each) for each in repairs)
        return fitting if self.version is Version.V16 else self.transaction_ids.conceal(self.state, fitting)

    def take_activity(self) -> Activity | None:
        frames, repairs, self._frames, self._repairs = self._frames, self._repairs, None, None
        if not frames:
            return None
        if self.state.has_encrypted_ids:
            frames = [(at, outbound, mask_ids(text)) for at, outbound, text in frames]
        self._traced += 1
        at = datetime.fromtimestamp(frames[-1][0], UTC)
        newest_first = [len(text) for _, _, text in reversed(frames[-_MOST_FRAMES:])]
        kept = bisect_right([*accumulate(newest_first)], _MOST_TEXT)
        return Activity(self.station.id, self._traced, at, frames[-kept:], repairs or {}, self.station.admitted)

    def _trace(self, outbound: bool, text: str) -> None:
        # Masked at once, so that no MAC waits in memory, and before the last cut, which could leave half of one.
        frame = time.time(), outbound, mask_frame(text[: 4 * _LONGEST_FRAME])[:_LONGEST_FRAME]
        if self._frames is None:
            self._frames = [frame]
            self._on_activity(self)
            return
        self._frames.append(frame)
        if len(self._frames) > 2 * _MOST_FRAMES:
            del self._frames[:_MOST_FRAMES]
