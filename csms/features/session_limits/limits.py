"""Stops a session at its limit of energy, time or cost."""

from collections.abc import Coroutine
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from chassis.clock import now
from chassis.database import Database, Tx
from csms.commands.models import Stop
from csms.commands.outcome import InvalidCommandError, StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.events import SessionChanged, SessionMetered, StationsDisconnected
from csms.core.ledger.running_session import RunningSession
from csms.core.ledger.session import Session
from csms.core.pricing import Point
from csms.gateway.links import Links
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement

# A job's subject is the session's id and one of the limits.
STOP, CHECK_COST = "stop", "check cost"
_LIMITS = ("energy", "time", "cost")
# Time costs money while a station sends nothing, as when the car is full.
_CHECK_EVERY = timedelta(seconds=30)
_ASK_AGAIN = timedelta(minutes=1)
_NO_STEP = timedelta(0), Decimal(0)


@dataclass(slots=True)
class _Watch:
    """`at` is the latest reading's time by the station's clock, and `heard_at` by ours."""

    at: datetime
    energy_wh: Decimal
    heard_at: datetime
    steps: tuple[tuple[timedelta, Decimal], ...] = (_NO_STEP,)
    stopping: bool = False

    def move(self, at: datetime, energy_wh: Decimal) -> None:
        if (at, energy_wh) != (self.at, self.energy_wh):
            self.steps = self.steps[-1], (at - self.at, energy_wh - self.energy_wh)
            self.at, self.energy_wh, self.heard_at = at, energy_wh, now()

    @property
    def next_step(self) -> tuple[timedelta, Decimal]:
        """The larger of the last two, since readings on the clock come between the regular ones."""
        return max(time for time, _ in (*self.steps, _NO_STEP)), max(energy for _, energy in (*self.steps, _NO_STEP))


class LimitEnforcer:
    def __init__(
        self,
        db: Database,
        links: Links,
        sessions: Sessions,
        settlement: Settlement,
        sender: Sender,
        station_jobs: StationJobs,
    ) -> None:
        self._db, self._links, self._sessions, self._settlement = db, links, sessions, settlement
        self._sender, self._jobs = sender, station_jobs
        self._watches: dict[str, dict[int, _Watch]] = {}

    async def set_timers(self, tx: Tx, event: SessionChanged) -> None:
        session, station = event.session, event.session.station_id
        if not (session.payer and (limits := session.payer.limits)):
            return
        if not session.active:
            await self._jobs.cancel(tx, station, STOP, *(f"{session.id} {limit}" for limit in _LIMITS))
            await self._jobs.cancel(tx, station, CHECK_COST, f"{session.id} cost")
        elif event.paid or (event.before and not event.before.active):
            # By our clock, since the station's may be hours off. Its own readings can only bring the stop forward.
            if limits.seconds:
                await self._jobs.add(
                    tx, [station], STOP, f"{session.id} time", now() + timedelta(seconds=limits.seconds)
                )
            if limits.cost:
                await self._jobs.add(tx, [station], CHECK_COST, f"{session.id} cost", now() + _CHECK_EVERY)

    def session_moved(self, event: SessionChanged | SessionMetered) -> Coroutine[Any, Any, None] | None:
        payer = event.session.payer
        return self._check(event.session) if payer and payer.limits else None

    def disconnected(self, event: StationsDisconnected) -> None:
        for id in event.ids:
            self._watches.pop(id, None)

    def _running(self, station_id: str, session_id: int) -> RunningSession | None:
        link = self._links.get(station_id)
        return link.state.running.get(session_id) if link else None

    async def _check(self, session: Session, *, silent: bool = False) -> None:
        if (running := self._running(session.station_id, session.id)) is None:
            self._watches.get(session.station_id, {}).pop(session.id, None)
            return
        first = _Watch(running.at, running.energy_wh, running.session.heard_at)
        watch = self._watches.setdefault(session.station_id, {}).setdefault(session.id, first)
        watch.move(running.at, running.energy_wh)
        if watch.stopping or not (reached := await self._reached(running, watch, silent)) or watch.stopping:
            return
        watch.stopping = True
        subject = f"{session.id} {reached}"
        try:
            await self._db.write(lambda tx: self._jobs.add(tx, [session.station_id], STOP, subject))
        except Exception:
            watch.stopping = False
            raise

    async def _reached(self, running: RunningSession, watch: _Watch, silent: bool) -> str | None:
        session = running.session
        if session.payer is None:
            return None
        limits = session.payer.limits
        if limits.energy_wh and running.energy_wh >= limits.energy_wh:
            return "energy"
        if limits.seconds and (running.at - session.limited_since).total_seconds() >= limits.seconds:
            return "time"
        if limits.cost and (cost := await self._settlement.running_cost(running)) and running.cost:
            # More than the limit may be more than was reserved, so the stop comes one reading ahead.
            time, energy = (now() - watch.heard_at + _CHECK_EVERY, Decimal(0)) if silent else watch.next_step
            ahead = Point(running.at + time, running.energy_wh + energy, state=running.state)
            if cost.incl_vat >= limits.cost or running.cost.total_at(ahead).incl_vat > limits.cost:
                return "cost"
        return None

    async def check_cost(self, job: Job) -> datetime | None:
        session = await self._sessions.get(int(job.subject.split()[0]))
        if session is None or not session.active:
            return None
        await self._check(session, silent=True)
        return now() + _CHECK_EVERY

    async def stop(self, job: Job) -> datetime | None:
        id, limit = job.subject.split()
        session = await self._sessions.get(int(id))
        if session is None or not session.active:
            return None
        try:
            outcome = await self._sender.send(job.station_id, Stop(session=session.id), by=f"{limit} limit")
        except InvalidCommandError:
            return None
        # A transaction may outlast the unplugging and serve the next car. If the station refuses, it is over.
        if not session.present:
            return None
        if not outcome.accepted:
            raise StationError("The station would not stop.", outcome.status)
        # On 2.x the transaction may stay open, without power, until the car leaves.
        return now() + _ASK_AGAIN if session.state in (None, "charging") else None
