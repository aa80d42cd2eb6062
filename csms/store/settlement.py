"""Recomputes a session from its facts, saves it, and issues its CDR if one is due."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import bindparam

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.core.events import SessionChanged
from csms.core.ledger.billing import price, settle
from csms.core.ledger.caps import as_limited, cap_of
from csms.core.ledger.late_messages import caught_up
from csms.core.ledger.meter_summary import MeterSummary, summarize
from csms.core.ledger.pricing_points import decimal
from csms.core.ledger.running_cost import CostSoFar, bill_by
from csms.core.ledger.running_session import RunningSession
from csms.core.ledger.session import Cost, Session, TariffSnapshot
from csms.core.pricing import Bill, Point, Tariff
from csms.core.stations import Station
from csms.store.after_stop import next_start
from csms.store.cdrs import Cdrs, credit, draft, next_cdr_id
from csms.store.events import Events
from csms.store.facts import read_facts
from csms.store.sessions import session_values
from csms.store.stations import Stations
from csms.store.stop_requests import ending_of
from csms.store.tables import sessions
from csms.store.tariff_snapshots import TariffSnapshots

_SAVE = sessions.update().where(sessions.c.id == bindparam("session"))


class _Computed(NamedTuple):
    session: Session
    summary: MeterSummary
    snapshot: TariffSnapshot
    bill: Bill | None


class Settlement:
    def __init__(
        self,
        db: Database,
        events: Events,
        stations: Stations,
        snapshots: TariffSnapshots,
        cdrs: Cdrs,
        review_time: timedelta,
    ) -> None:
        self._db, self._events, self._stations, self._snapshots, self._cdrs = db, events, stations, snapshots, cdrs
        self._review_time = review_time

    async def settle(self, tx: Tx, session: Session, before: Session | None, station: Station) -> Session:
        """The caller holds the station's lock."""
        return await self._apply(tx, before, station, await self._compute(tx, session, before, station))

    async def settle_unless_credited(
        self, tx: Tx, session: Session, before: Session, station: Station
    ) -> Session | None:
        """Return None, and store nothing, if settling it would credit its CDR."""
        computed = await self._compute(tx, session, before, station)
        return None if _is_credited(computed.session, before) else await self._apply(tx, before, station, computed)

    async def preview(self, session: Session, before: Session, station: Station) -> Session:
        """Return a session as `settle` would leave it, and store nothing. Its `cdr_id` is None if that is credited."""
        summary = await _summarize(self._db, session, station)
        snapshot = await self._snapshots.due(self._db, session, before, station, summary.started_at)
        session, _ = settle(session, summary, station, snapshot, now(), self._review_time)
        return replace(session, cdr_id=None) if _is_credited(session, before) else session

    async def _compute(self, tx: Tx, session: Session, before: Session | None, station: Station) -> _Computed:
        summary = await _summarize(tx, session, station)
        session = await self._snapshots.complete(tx, session, before, station, summary.started_at)
        snapshot = await self._snapshots.of(tx, session)
        session, bill = settle(session, summary, station, snapshot, now(), self._review_time)
        return _Computed(caught_up(session, before), summary, snapshot, bill)

    async def _apply(self, tx: Tx, before: Session | None, station: Station, computed: _Computed) -> Session:
        session, summary, snapshot, bill = computed
        issued = []
        if before and before.cdr_id and _is_credited(session, before):
            old = await self._cdrs.read(tx, before.cdr_id)
            assert old
            issued.append(credit(old))
            session = replace(session, cdr_id=None)
        if bill and session.payer and session.cdr_id is None:
            signed = [value for sample in summary.samples for value in sample.signed or ()]
            cdr = as_limited(draft(station, session.evse, snapshot, session.payer, bill, session, signed), bill)
            issued.append(replace(cdr, id=await next_cdr_id(tx, session), why_ended=await ending_of(tx, session)))
            session = replace(session, cdr_id=issued[-1].id)
        session = await self.save(tx, session, before)
        for cdr in issued:
            await self._cdrs.issue(tx, cdr)
        return session

    async def save(self, tx: Tx, session: Session, before: Session | None) -> Session:
        session = replace(session, updated_at=now())
        await tx.execute(_SAVE, session_values(session) | {"session": session.id})
        await self._events.emit(tx, SessionChanged(session, before))
        return session

    async def summary(self, session: Session) -> MeterSummary | None:
        """Return a session's samples and states in order. None if they were deleted for their age."""
        return (
            None
            if session.sealed
            else await _summarize(self._db, session, await self._stations.get(session.station_id))
        )

    async def bill_so_far(self, session: Session) -> Bill | None:
        """Price a session from its stored facts, on any node, whether or not it is over. None without a tariff."""
        snapshot = await self._snapshots.of(self._db, session)
        summary = await self.summary(session) if snapshot.tariff else None
        if summary is None:
            return None
        return bill_by(now(), session, summary, snapshot) if session.active else price(session, summary, snapshot)

    async def tariff_of(self, session: Session) -> Tariff | None:
        return (await self._snapshots.of(self._db, session)).tariff

    async def cost_so_far(self, running: RunningSession) -> CostSoFar:
        """Follow an active session on its station's node. Only the first call after a SessionChanged reads."""
        if running.cost is None:
            session = running.session
            snapshot, summary = await self._snapshots.of(self._db, session), await self.summary(session)
            assert summary, "an active session is not sealed"
            running.cost = CostSoFar(session, summary, snapshot)
        at = max(running.at, running.state_at)
        running.cost.add(Point(at, running.energy_wh, decimal(running.measured_w), None, running.state), now())
        return running.cost

    async def running_cost(self, running: RunningSession) -> Cost | None:
        """Return what an active session on this node would be billed if it ended now. None without a tariff."""
        session = running.session
        if (tariff := await self.tariff_of(session)) is None:
            return None
        so_far = await self.cost_so_far(running)
        at, energy_wh = so_far.clock.latest, running.energy_wh
        at = at if session.interrupted else so_far.clock.at(now(), running.state)
        total, cap = so_far.at(at, energy_wh, running.power_w), cap_of(session)
        if cap and cap.is_passed(at, energy_wh, total):
            bill = await self.bill_so_far(replace(session, energy_wh=energy_wh, state=running.state))
            total = bill.total if bill else total
        return Cost(total.excl_vat, total.incl_vat, tariff.currency)


async def _summarize(reader: Reader, session: Session, station: Station | None) -> MeterSummary:
    facts, max_power_w = await read_facts(reader, session.id), station.max_power_w(session.evse) if station else None
    summary = summarize(facts, max_power_w)
    if (summary.after_stop or summary.rose_to) and (until := await next_start(reader, session)):
        return summarize(facts, max_power_w, until)
    return summary


def _is_credited(session: Session, before: Session) -> bool:
    return before.cdr_id is not None and _billed_as(session) != _billed_as(before)


def _billed_as(session: Session) -> object:
    return session.cost, session.energy_wh, session.started_at, session.ended_at, session.payer
