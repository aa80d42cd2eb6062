"""Takes what chargers report about transactions and connectors, and returns once it is stored."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from csms.core.authorization import Grant, Method, Outcome, Verdict
from csms.core.authorizer import Authorizer
from csms.core.autocharge.binding import Binder
from csms.core.events import SessionMetered
from csms.core.ledger.facts import Fact, Kind, Report, trusted
from csms.core.ledger.running import Running
from csms.core.ledger.session import Session
from csms.core.pricing import State
from csms.core.station_state import Presence
from csms.core.stations import ConnectorStatus, Status
from csms.core.tokens import Token, TokenKind

_STATES = {
    Status.CHARGING: State.CHARGING,
    Status.SUSPENDED_EV: State.PARKING,
    Status.FINISHING: State.PARKING,
    Status.SUSPENDED_EVSE: State.WITHHELD,
    Status.FAULTED: State.WITHHELD,
}


class Entry(NamedTuple):
    """The session that a report belongs to, if any, and what the charger was told of its token."""

    session: Session | None
    outcome: Outcome | None = None
    repeated: bool = False


class Receipt(NamedTuple):
    session: Session | None
    verdict: Verdict | None = None


class Book(Protocol):
    def append(self, presence: Presence, running: Running, report: Report, /) -> asyncio.Future[Any]:
        """Store an update together with the figures that `running` has now."""

    def keep_idle(self, presence: Presence, report: Report, /) -> Awaitable[object]:
        """Store samples that belong to no session."""

    async def recall(self, presence: Presence, report: Report, /) -> Entry: ...

    async def enter(self, presence: Presence, report: Report, grant: Grant | None, /) -> Entry:
        """Store any report, and compute its session anew."""

    async def mark(self, presence: Presence, session_id: int, /, *, present: bool) -> None:
        """Note whether an active session's car is still there."""


class Ledger:
    def __init__(
        self,
        book: Book,
        authorizer: Authorizer,
        binder: Binder,
        keep_status: Callable[[ConnectorStatus], Awaitable[object]],
        announce: Callable[[SessionMetered], object],
    ) -> None:
        self._book, self._authorizer, self._binder = book, authorizer, binder
        self._keep_status, self._announce = keep_status, announce
        self._appending: deque[tuple[Running, asyncio.Future[Any]]] = deque()

    async def record(self, presence: Presence, report: Report) -> Receipt:
        if report.token:
            report = replace(report, token=await self._authorizer.identify(report.token))
        found = presence.running_for(report)
        if stored := self.record_routine(presence, report):
            await stored
            session = found[0].session
            return Receipt(session, _verdict(report, Entry(session), None) if report.token else None)
        if report.fact.kind is Kind.UPDATE and not presence.writing and presence.station.admitted:
            if len(found) == 1 and _is_back(presence, report.fact, found[0].session):
                await self._book.mark(presence, found[0].session.id, present=True)
            elif report.transaction is None and (report.evse == 0 or not found) and report.token is None:
                await self._book.keep_idle(presence, report)
                return Receipt(None)
        receipt = await self._enter(presence, report)
        if report.fact.kind is Kind.START and receipt.session and _began_withheld(presence, receipt.session):
            state = Fact(Kind.UPDATE, report.fact.at, report.fact.received, state=State.WITHHELD)
            await self.record(presence, Report(state, receipt.session.transaction, receipt.session.evse))
        return receipt

    def record_routine(self, presence: Presence, report: Report) -> asyncio.Future[Any] | None:
        """Store an update that only moves an active session on. None if it is more than that, and needs `record`."""
        fact = report.fact
        if fact.kind is not Kind.UPDATE or presence.writing or not presence.station.admitted:
            return None
        found = presence.running_for(report)
        if len(found) != 1 or not _is_routine(report, found[0].session) or _is_back(presence, fact, found[0].session):
            return None
        running = found[0]
        if not running.take(fact, presence.station):
            running.stale = True
            return None
        stored = presence.appending = self._book.append(presence, running, report)
        if not self._appending:
            stored.add_done_callback(self._follow_appends)
        self._appending.append((running, stored))
        return stored

    def _follow_appends(self, _: object) -> None:
        """They are stored in their order, so one callback serves a whole commit."""
        while self._appending and self._appending[0][1].done():
            self._appended(*self._appending.popleft())
        if self._appending:
            self._appending[0][1].add_done_callback(self._follow_appends)

    def _appended(self, running: Running, stored: asyncio.Future[Any]) -> None:
        if stored.cancelled() or stored.exception():
            running.stale = True
            return
        self._announce(SessionMetered(running.session, running.at, running.mwh, running.measured_w, running.current_a))

    async def record_status(self, presence: Presence, status: ConnectorStatus, fact: Fact) -> None:
        """Store a connector's status. `fact` has the charger's time for it."""
        had_car, before = presence.has_car(status.evse), presence.statuses.get((status.evse, status.connector))
        await self._keep_status(status)
        presence.statuses[status.evse, status.connector] = status.status
        has_car = presence.has_car(status.evse)
        left = status.status is Status.AVAILABLE and not has_car
        if left or has_car != had_car:
            self._binder.connector_changed(presence, status.evse, occupied=has_car)
        for running in [each for each in presence.running.values() if each.session.evse == status.evse]:
            state = _STATES.get(status.status) if running.session.connector in (None, status.connector) else None
            if left and before not in (None, Status.AVAILABLE, Status.RESERVED) and running.session.present:
                await self._book.mark(presence, running.session.id, present=False)
            elif state and (state is not running.state or not running.session.present):
                await self.record(
                    presence, Report(replace(fact, state=state), running.session.transaction, status.evse)
                )

    async def record_vehicle(self, presence: Presence, report: Report) -> None:
        """The charger says, outside any transaction message, which vehicle is in a session or at an EVSE."""
        if not report.token or not presence.station.admitted:
            return
        token = await self._authorizer.identify(report.token)
        found = [each.session for each in presence.running_for(report)] if report.transaction or report.evse else []
        if report.transaction is None:
            # A session whose car has left, and whose stop is still to come, is not this vehicle's.
            found = [session for session in found if session.present]
        if len(found) == 1 and (not report.evse or found[0].evse in (None, report.evse)):
            self._binder.named(presence, found[0], token)
        elif not found and report.transaction is None:
            self._binder.reported(presence, token, report.evse or None)

    async def _enter(self, presence: Presence, report: Report) -> Receipt:
        grant = await self._grant(presence, report)
        presence.writing += 1
        try:
            if presence.appending and not presence.appending.done():
                await asyncio.wait([presence.appending])
            entry = await self._book.enter(presence, report, grant)
        finally:
            presence.writing -= 1
        if session := entry.session:
            if not session.active:
                self._binder.ended(presence, session)
            elif grant and entry.outcome is Outcome.ACCEPTED and not entry.repeated and presence.is_live(report.fact):
                self._binder.paid(presence, session)
        return Receipt(session, _verdict(report, entry, grant))

    async def _grant(self, presence: Presence, report: Report) -> Grant | None:
        token = report.token
        if report.fact.kind is Kind.STOP or report.stopping or (token is None and report.remote_start is None):
            return None
        session, _, repeated = await self._book.recall(presence, report)
        if repeated or (session and _repeats_token(report, session)):
            return None
        if session and session.payer and not _outranks_free(token, session):
            if token and presence.station.admitted:
                self._binder.named(presence, session, token)
            return None
        return await self._authorizer.authorize_start(
            presence, report, report.evse or (session.evse if session else None)
        )


def _began_withheld(presence: Presence, session: Session) -> bool:
    """A status that came just before the start is not repeated, and the idle meter alone would look like parking."""
    status = presence.statuses.get((session.evse or 0, session.connector or 0))
    return session.active and session.state is None and status is Status.SUSPENDED_EVSE


def _still_there(presence: Presence, fact: Fact, session: Session) -> bool:
    """Tell whether a session goes on although its connector was reported free, as some are after a reboot."""
    fresh = presence.is_live(fact) or not trusted(fact.at, fact.received)
    return fresh and presence.has_car(session.evse or 0) and (fact.state is State.CHARGING or bool(fact.samples))


def _is_back(presence: Presence, fact: Fact, session: Session) -> bool:
    return not session.present and _still_there(presence, fact, session)


def _is_routine(report: Report, session: Session) -> bool:
    """Tell whether an update holds no more than readings and a state."""
    if (
        session.payer is None
        and (report.token or report.remote_start is not None)
        and not _repeats_token(report, session)
    ):
        return False
    return (
        (report.token is None or report.token.key == (session.key or ""))
        and report.evse in (None, session.evse)
        and report.connector in (None, session.connector)
        and report.reservation in (None, session.reservation)
    )


def _repeats_token(report: Report, session: Session) -> bool:
    """Some chargers put the session's token in every event. It has had its answer."""
    token = report.token
    return bool(report.periodic and session.outcome and token and token.key == (session.key or ""))


def _outranks_free(token: Token | None, session: Session) -> bool:
    """A charger that began without a token may be shown a card afterwards."""
    return session.method is Method.FREE and token is not None and token.kind is TokenKind.CARD and not session.key


def _verdict(report: Report, entry: Entry, grant: Grant | None) -> Verdict | None:
    if grant and entry.outcome is grant.verdict.outcome:
        return grant.verdict
    if entry.outcome:
        payer = entry.session.payer if entry.session and entry.outcome is Outcome.ACCEPTED else None
        return Verdict(entry.outcome, "It is the answer that is stored with the message.", payer)
    if report.token is None or entry.session is None:
        return None
    if entry.session.outcome and report.token.key == (entry.session.key or ""):
        return Verdict(entry.session.outcome, "It is the session's own token.", entry.session.payer)
    return Verdict(Outcome.ACCEPTED, "A refusal would only end the session, so the token is not decided.")
