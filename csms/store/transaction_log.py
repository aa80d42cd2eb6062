"""Stores chargers' reports: each once, in the session that it belongs to."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import or_, select

from chassis.database import Database, Reader, Tx
from chassis.database.bulk import Bulk, Rows
from csms.core.authorization import Grant, Method, Outcome
from csms.core.ledger.facts import Fact, Kind, Report, trusted
from csms.core.ledger.matching import (
    RESENT,
    by_fit,
    by_transaction,
    is_duplicate,
    is_misnumbered,
    may_recur,
    stopped_again,
)
from csms.core.ledger.recording import Entry
from csms.core.ledger.running import Running
from csms.core.ledger.session import Billing, Closing, Flag, Session
from csms.core.station_state import Presence
from csms.core.stations import Station
from csms.store.connections import SupersededError, check_epochs
from csms.store.decisions import RemoteStarts
from csms.store.facts import encode
from csms.store.sessions import ACTIVE, Sessions, session_values
from csms.store.settlement import Settlement
from csms.store.stations import station_from
from csms.store.tables import facts, readings, sessions, stations

# Months of real use, and an end to what a stranger can make us store.
MAX_PENDING_REPORTS = 5000
# How far back among a station's sessions a message with no id is looked for.
_RECENT = 50

_ADD_FACTS = Bulk.insert_new(facts, "session_id", "key", "body")
_FIGURES = ("heard_at", "energy_wh", "read_at", "register", "power_w", "current_a", "soc", "state")
# Not by its status, whose index would tempt the database to go through all active sessions.
_MOVE_ON = Bulk.update(sessions, "id", *_FIGURES, only="ended_at IS NULL")

Appended = tuple[Presence, tuple[Any, ...], tuple[Any, ...]]


class PendingLimitError(Exception):
    """A station that is not admitted has sent all that is kept for one."""


class Book:
    def __init__(self, db: Database, store: Sessions, settlement: Settlement, remote_starts: RemoteStarts) -> None:
        self.reserved_since: Callable[[Tx, str, int], Awaitable[datetime | None]] | None = None
        """Set by the part that makes reservations: when a station's reservation, now taken up, began."""
        self._db, self._sessions, self._settlement, self._remote_starts = db, store, settlement, remote_starts
        self._append = db.in_bulk(_appending, _check_epochs)
        self._idle = db.batched(self._keep_idle)

    def append(self, presence: Presence, running: Running, report: Report, /) -> asyncio.Future[Any]:
        id, reading = running.session.id, running.reading or (None, None)
        now = running.power_w, running.current_a, running.soc, running.state
        return self._append((presence, (id, *encode(report)), (id, report.fact.received, running.mwh, *reading, *now)))

    def keep_idle(self, presence: Presence, report: Report, /) -> asyncio.Future[Any]:
        return self._idle(_idle_row(presence.station.id, report))

    async def recall(self, presence: Presence, report: Report, /) -> Entry:
        return await self._find(self._db, presence.station.id, report, encode(report)[0])

    async def enter(self, presence: Presence, report: Report, grant: Grant | None, /) -> Entry:
        return await self._db.write(lambda tx: self._enter(tx, presence, report, grant))

    async def mark(self, presence: Presence, session_id: int, /, *, present: bool) -> None:
        async def mark(tx: Tx) -> None:
            await _take_station(tx, presence)
            if (session := await self._sessions.read(tx, session_id)) and session.active:
                await self._settlement.save(tx, replace(session, present=present), session)

        await self._db.write(mark)

    async def _keep_idle(self, tx: Tx, rows: list[dict[str, Any]]) -> None:
        await tx.execute(tx.insert(readings).on_conflict_do_nothing(), rows)

    async def _enter(self, tx: Tx, presence: Presence, report: Report, grant: Grant | None) -> Entry:
        station, (key, body) = await _take_station(tx, presence), encode(report)
        found = await self._find(tx, station.id, report, key)
        before = found.session
        if found.repeated or (before and before.sealed):
            return found
        if not station.admitted:
            await _count_pending(tx, station.id)
        if before is None and report.fact.kind is Kind.UPDATE and report.transaction is None:
            await self._keep_idle(tx, [_idle_row(station.id, report)])
            return Entry(None)

        session = await self._noted(tx, before or await _open(tx, station.id, report, key), report)
        session, told = await self._granted(tx, session, grant, report.fact) if grant else (session, None)
        await tx.execute(facts.insert(), {"session_id": session.id, "key": key, "body": body, "outcome": told})
        kind = report.fact.kind
        # A stray stop says nothing of who is at the EVSE now: after a reboot, it may bear the time it was sent at.
        placed = not before.evse if before else kind is not Kind.STOP
        if session.evse and (kind is Kind.START or placed):
            await self._close_predecessors(tx, station, session, report)
            if not session.closing and await self._is_overtaken(tx, session, report):
                session = replace(session, closing=Closing.NEXT_START)
        session = await self._settlement.settle(tx, session, before, station)
        if kind is Kind.STOP and report.fact.seq is None:
            await self._close_duplicates(tx, station, session)
        return Entry(session, told)

    async def _find(self, reader: Reader, station_id: str, report: Report, key: int) -> Entry:
        c, fact = sessions.c, report.fact
        here = c.station_id == station_id
        if fact.kind is Kind.START and report.transaction is None:
            candidates = await self._sessions.where(reader, here, c.start_key == key)
        elif report.transaction is not None:
            candidates = await self._sessions.where(reader, here, c.transaction == report.transaction, limit=_RECENT)
            if report.numbered_by_us and not any(each.active for each in candidates):
                there = await self._sessions.where(reader, here, c.status == ACTIVE, c.evse == report.evse)
                candidates = [each for each in there if is_misnumbered(report, each)] or candidates
        elif report.evse == 0:
            return Entry(None)
        else:
            candidates = await self._sessions.where(reader, here, limit=_RECENT)
        if not candidates:
            return Entry(None)

        stored = select(facts.c.session_id, facts.c.outcome).where(facts.c.key == key)
        stored = stored.where(facts.c.session_id.in_([each.id for each in candidates]))
        copy = await reader.one(stored.order_by(facts.c.session_id.desc()).limit(1))
        if report.transaction is not None:
            session = by_transaction(report, candidates)
        else:
            unstopped = [each for each in candidates if each.active or Flag.STOP_MISSING in each.flags]
            session = (
                None if fact.kind is Kind.START else by_fit(report, unstopped) or stopped_again(report, candidates)
            )
        if copy is None:
            return Entry(session)
        original = next(each for each in candidates if each.id == copy.session_id)
        if _is_lookalike(report, original, session):
            return Entry(session if fact.kind is not Kind.START else None)
        return Entry(original, copy.outcome and Outcome(copy.outcome), repeated=True)

    async def _noted(self, tx: Tx, session: Session, report: Report) -> Session:
        """Take over what a report says of its session, beyond the fact."""
        session = replace(
            session,
            heard_at=report.fact.received,
            evse=session.evse or report.evse or None,
            connector=session.connector or report.connector or None,
            key=session.key or (report.token and report.token.key) or None,
        )
        if session.closing in (Closing.SILENCE, Closing.DUPLICATE) and session.cdr_id is None:
            session = replace(session, closing=None)
        if report.reservation and session.reservation is None:
            since = self.reserved_since and await self.reserved_since(tx, session.station_id, report.reservation)
            session = replace(session, reservation=report.reservation, reserved_at=since)
        return session

    async def _granted(self, tx: Tx, session: Session, grant: Grant, fact: Fact) -> tuple[Session, Outcome]:
        """Apply a verdict, unless another session got in first. Return what the charger is told."""
        outcome, payer = grant.verdict.outcome, grant.verdict.payer
        if session.payer and (session.method is not Method.FREE or not grant.verdict.accepted):
            return session, Outcome.ACCEPTED if session.method is not Method.FREE else outcome
        if outcome is Outcome.ACCEPTED and payer and payer.max_sessions is not None:
            await tx.lock(f"token:{payer.token}")
            if await self._sessions.exhausted(payer, session.station_id, session.evse, session.started_at, reader=tx):
                outcome = Outcome.CONCURRENT
        if outcome is Outcome.ACCEPTED and grant.remote:
            claimed = await self._remote_starts.claim(tx, grant.remote.id, session.id)
            if grant.remote.payer and not claimed:
                outcome, payer = Outcome.INVALID, None
        session = replace(session, key=grant.key or session.key, outcome=outcome, decision_id=grant.decision_id)
        if outcome is Outcome.ACCEPTED:
            paid_at = None if fact.kind is Kind.START else fact.believed_at
            session = replace(session, payer=payer, likely_payer=None, paid_at=paid_at)
        else:
            session = replace(session, likely_payer=payer or session.likely_payer)
        return session, Outcome.INVALID if grant.told_no else outcome

    async def _is_overtaken(self, tx: Tx, session: Session, report: Report) -> bool:
        """Tell whether the next start on a queued session's EVSE has arrived before it."""
        c, fact = sessions.c, report.fact
        if not fact.offline or not trusted(fact.at, fact.received):
            return False
        later = c.station_id == session.station_id, c.started_at > fact.at, c.evse == session.evse, c.id != session.id
        return any(Flag.CLOCK_WRONG not in each.flags for each in await self._sessions.where(tx, *later, limit=1))

    async def _close_predecessors(self, tx: Tx, station: Station, session: Session, report: Report) -> None:
        c, fact = sessions.c, report.fact
        others = [c.station_id == station.id, c.status == ACTIVE, c.evse == session.evse, c.id != session.id]
        # A start that we number comes in its turn. Others may be overtaken, so their times decide.
        if not (report.numbered_by_us and fact.kind is Kind.START) and trusted(fact.at, fact.received):
            earlier_start = c.started_at <= fact.at if fact.kind is Kind.START else c.started_at < fact.at
            others.append(or_(earlier_start, c.started_at > fact.received))
        for earlier in await self._sessions.where(tx, *others):
            await self._settlement.settle(tx, replace(earlier, closing=Closing.NEXT_START), earlier, station)

    async def _close_duplicates(self, tx: Tx, station: Station, stopped: Session) -> None:
        """A start that came again under a new time got a second id from us, and the charger used only one of them."""
        c, began = sessions.c, stopped.started_at
        near = c.station_id == station.id, c.started_at.between(began - RESENT, began + RESENT), c.id != stopped.id
        for other in await self._sessions.where(tx, *near, c.billing.in_((Billing.OPEN, Billing.REVIEW)), ~c.sealed):
            if is_duplicate(other, stopped):
                await self._settlement.settle(tx, replace(other, closing=Closing.DUPLICATE), other, station)


def _appending(appended: list[Appended]) -> list[tuple[Bulk, Rows]]:
    latest = {figures[0]: figures for _, _, figures in appended}
    return [(_ADD_FACTS, [fact for _, fact, _ in appended]), (_MOVE_ON, list(latest.values()))]


async def _check_epochs(tx: Tx, appended: list[Appended]) -> None:
    await check_epochs(tx, [presence for presence, _, _ in appended])


def _is_lookalike(report: Report, original: Session, fitting: Session | None) -> bool:
    """Messages can equal another EVSE's, or, with a clock that stands still, those of a transaction that is over."""
    if None not in (report.evse, original.evse) and fitting and report.evse == fitting.evse != original.evse:
        return True
    if trusted(report.fact.at, report.fact.received) or original.active or Flag.STOP_MISSING in original.flags:
        return False
    # A meter that does not count from 0 has moved on, so no later start can have the same reading.
    moved_on = report.fact.kind is Kind.START and original.start_register and original.energy_wh
    if moved_on or not may_recur(report.transaction):
        return False
    return report.fact.kind is Kind.START or (fitting is not None and fitting.id != original.id and fitting.active)


async def _take_station(tx: Tx, presence: Presence) -> Station:
    await tx.lock(f"station:{presence.station.id}")
    row = await tx.one(select(stations).where(stations.c.id == presence.station.id))
    if row is None or (tx.shared and row.epoch != presence.epoch):
        raise SupersededError
    return station_from(row)


async def _count_pending(tx: Tx, station_id: str) -> None:
    c = stations.c
    counting = stations.update().where(c.id == station_id, c.pending_reports < MAX_PENDING_REPORTS)
    if not await tx.execute(counting.values(pending_reports=c.pending_reports + 1)):
        raise PendingLimitError


async def _open(tx: Tx, station_id: str, report: Report, key: int) -> Session:
    fact, c = report.fact, sessions.c
    session = Session(0, station_id, report.transaction or "", fact.believed_at, fact.received, fact.received)
    start_key = key if fact.kind is Kind.START and report.transaction is None else None
    if start_key is not None and not trusted(fact.at, fact.received):
        await tx.execute(sessions.update().where(c.station_id == station_id, c.start_key == key).values(start_key=None))
    id = await tx.scalar(sessions.insert().returning(c.id), session_values(session) | {"start_key": start_key})
    numbered = report.numbered_by_us and fact.kind is Kind.START
    return replace(session, id=id, transaction=str(id) if numbered else session.transaction)


def _idle_row(station_id: str, report: Report) -> dict[str, Any]:
    key, body = encode(report)
    return {"station_id": station_id, "evse": report.evse or 0, "key": key, "at": report.fact.received, "body": body}
