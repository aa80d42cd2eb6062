"""Changes to sessions that no transaction message brings: the operator's reviews, timeouts, and the end of a wait."""

from collections.abc import Callable, Coroutine
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Database, Tx
from csms.core.authorization import Payer
from csms.core.errors import ConflictError, NotFoundError
from csms.core.events import StationChanged
from csms.core.ledger.billing import assess
from csms.core.ledger.rulings import Ruling, check_figures, new_payer
from csms.core.ledger.session import Action, Billing, Closing, Figures, Interruption, Review, Session
from csms.core.stations import Station
from csms.store.events import Events
from csms.store.sessions import ACTIVE, Sessions
from csms.store.settlement import Settlement
from csms.store.stations import Stations
from csms.store.tables import sessions, stations

MAX_REVIEWS = 100
_SERVER = "the server"

Change = Callable[[Session], Session | None]
Check = Callable[[Session], None]
"""Raises if the stored session is not the one that the operator decided on."""


class Reviews:
    def __init__(
        self, db: Database, events: Events, registry: Stations, store: Sessions, settlement: Settlement
    ) -> None:
        self._db, self._events = db, events
        self._stations, self._sessions, self._settlement = registry, store, settlement
        events.during(StationChanged, self._station_changed)
        events.after(StationChanged, self._after_station_changed)

    async def close(self, tx: Tx, id: int, by: str, note: str | None, check: Check) -> Session:
        """End a session at its last reading, without asking the charger."""

        def close(session: Session) -> Session:
            if not session.active:
                raise ConflictError("The session has ended already.")
            check(session)
            return replace(_with_review(session, Action.CLOSE, by, note), closing=Closing.OPERATOR)

        return await self._change(tx, id, close)

    async def bill(self, seen: Session, ruling: Ruling, likely: Payer | None, check: Check) -> Session:
        """Approve or correct a session, or refuse if that would bill nobody. `likely` is its likely payer."""
        rule = await self._rule(seen, await self._station_of(seen), ruling, likely, check)
        return await self._db.write(partial(self._change, id=seen.id, change=rule))

    async def preview(self, session: Session, ruling: Ruling, likely: Payer | None, check: Check) -> Session:
        """Return a session as `bill` would leave it, or refuse as that would. Nothing is stored."""
        station = await self._station_of(_unsealed(session))
        rule = await self._rule(session, station, ruling, likely, check)
        return await self._settlement.preview(rule(session), session, station)

    async def _station_of(self, session: Session) -> Station:
        return await self._stations.get(session.station_id) or Station(session.station_id, admitted=True)

    async def _rule(
        self, seen: Session, station: Station, ruling: Ruling, likely: Payer | None, check: Check
    ) -> Callable[[Session], Session]:
        summary = await self._settlement.summary(seen)

        def rule(stored: Session) -> Session:
            assert summary
            check(_ended(stored))
            # A flag that the stored session lacks, as after an upgrade, would send it straight back to review.
            session = _ended(assess(stored, summary, station))
            payer = new_payer(session, ruling.payer, likely)
            check_figures(session, summary, ruling.figures, _max_power_w(station, session), now())
            if ruling.payer:  # the session is this payer's from now on, so another's erasure would not find it
                session = replace(session, likely_payer=None)
            return _with_review(session, ruling.action, ruling.by, ruling.note, ruling.figures, payer)

        return rule

    async def waive(self, tx: Tx, id: int, by: str, note: str | None = None, check: Check = lambda _: None) -> Session:
        """Bill nobody. A CDR that was issued is credited."""

        def waive(session: Session) -> Session:
            check(_ended(session))
            return _with_review(session, Action.WAIVE, by, note)

        return await self._change(tx, id, waive)

    async def resume(self, tx: Tx, asked: Session) -> None:
        """Take the station's word that a session is running."""
        await self._change(
            tx, asked.id, lambda session: replace(session, interruption=None) if session.rebooted else None
        )

    async def stop_waiting(self, tx: Tx, asked: Session, ongoing: bool | None) -> None:
        """Settle a session of which its station has nothing queued. `ongoing` is None if it did not say."""

        def conclude(session: Session) -> Session:
            session = replace(session, awaits_messages=False)
            if ongoing:
                return replace(session, interruption=None) if session.rebooted else session
            # One that has shown life since the question stays open.
            doubted = session.rebooted or not asked.rebooted
            lost = doubted if ongoing is False else session.interruption is Interruption.STOPPED
            return replace(session, closing=Closing.LOST) if session.active and lost else session

        await self._change(tx, asked.id, conclude)

    async def close_silent(self, after: timedelta) -> None:
        limit = now() - after

        def close(session: Session) -> Session | None:
            return replace(session, closing=Closing.SILENCE) if session.active and session.heard_at < limit else None

        await self._change_all(close, sessions.c.status == ACTIVE, sessions.c.heard_at < limit)

    async def settle_overdue(self) -> None:
        """Bill what nobody has reviewed in time. Only a session whose figures are sound enough has a deadline."""

        def settle(session: Session) -> Session | None:
            overdue = session.review_due_at is not None and session.review_due_at <= now()
            return _with_review(session, Action.DEADLINE, _SERVER, None) if overdue else None

        await self._change_all(settle, sessions.c.billing == Billing.REVIEW, sessions.c.review_due_at <= now())

    async def settle_waiting(self, station_id: str | None = None) -> None:
        """Bill the sessions whose station has got what they waited for."""
        c = sessions.c
        ready = select(stations.c.id).where(stations.c.admitted)
        ready = ready.where(stations.c.id == station_id) if station_id else ready
        complete = ready.where(stations.c.tariff_id.is_not(None), stations.c.location_id.is_not(None))
        which = c.station_id.in_(ready if station_id else complete)
        await self._change_all(lambda session: session, c.billing == Billing.WAITING, which)

    async def _station_changed(self, tx: Tx, event: StationChanged) -> None:
        if event.after is None:
            unsettled = sessions.c.billing.in_((Billing.OPEN, Billing.WAITING, Billing.REVIEW))
            for session in await self._sessions.where(tx, sessions.c.station_id == event.id, unsettled):
                await self._change(tx, session.id, _waived_with_station)
        elif event.before and _billing_setup(event.before) != _billing_setup(event.after):
            for session in await self._sessions.where(
                tx, sessions.c.station_id == event.id, sessions.c.status == ACTIVE
            ):
                if not (session.tariff_id and session.location_id):
                    await self._settlement.settle(tx, session, session, event.after)

    def _after_station_changed(self, event: StationChanged) -> Coroutine[Any, Any, None] | None:
        changed = event.before and event.after and _billing_setup(event.before) != _billing_setup(event.after)
        return self.settle_waiting(event.id) if changed else None

    async def _change_all(self, change: Change, *conditions: ColumnElement[bool]) -> None:
        for row in await self._db.all(select(sessions.c.id).where(*conditions, ~sessions.c.sealed)):
            await self._db.write(partial(self._change, id=row.id, change=change))

    async def _change(self, tx: Tx, id: int, change: Change) -> Session:
        if not (found := await self._sessions.read(tx, id)):
            raise NotFoundError("There is no such session.")
        station_id = found.station_id
        await tx.lock(f"station:{station_id}")
        before = _unsealed(await self._sessions.read(tx, id) or found)
        if (session := change(before)) is None:
            return before
        station = await self._stations.read(tx, station_id) or Station(station_id, admitted=True)
        if before.active:
            await self._events.signal_with(tx, "station", station_id)
        return await self._settlement.settle(tx, session, before, station)


def _max_power_w(station: Station, session: Session) -> int | None:
    """A 1.6 stop with no start names no EVSE, so it may have been at any of the station's."""
    ratings = [each.max_power_w or 0 for each in station.setup.evses if session.evse in (None, each.id)]
    return max(ratings) if ratings and all(ratings) else None


def _billing_setup(station: Station) -> object:
    return station.admitted, station.setup.tariff_id, station.setup.location_id


def _waived_with_station(session: Session) -> Session:
    return replace(_with_review(session, Action.WAIVE, _SERVER, "Its station was removed."), closing=Closing.OPERATOR)


def _unsealed(session: Session) -> Session:
    if session.sealed:
        raise ConflictError("The session's readings have been deleted for their age, so it can no longer change.")
    return session


def _ended(session: Session) -> Session:
    if session.active:
        raise ConflictError("The session is still active. Stop or close it first.")
    return session


def _with_review(
    session: Session,
    action: Action,
    by: str,
    note: str | None,
    corrected: Figures | None = None,
    payer: Payer | None = None,
) -> Session:
    if len(session.reviews) >= MAX_REVIEWS and by != _SERVER:
        raise ConflictError(f"A session takes at most {MAX_REVIEWS} rulings.")
    original = Figures(session.energy_wh, session.started_at, session.ended_at)
    review = Review(action, by, now(), note, session.flags, original, corrected or Figures(), payer)
    return replace(session, reviews=(*session.reviews, review))
