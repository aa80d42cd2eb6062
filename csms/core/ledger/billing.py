"""Brings a session up to date with its facts and reviews, and decides whether it can be billed."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

from csms.core.authorization import Method, Outcome
from csms.core.ledger.caps import cap_of
from csms.core.ledger.energy import in_wh, mean_power_w
from csms.core.ledger.meter_summary import MeterSummary
from csms.core.ledger.pricing_points import points
from csms.core.ledger.session import Action, Billing, Closing, Cost, Flag, Hold, Review, Session, TariffSnapshot
from csms.core.pricing import Bill, State, price_session
from csms.core.stations import Station

# Until it ends, a session lacks these as a matter of course.
_NOT_YET = {Flag.END_READING_GUESSED, Flag.ENERGY_UNKNOWN}
# These say only that readings are lacking, as they often are where a charger has refused to charge.
_UNREAD = {*_NOT_YET, Flag.START_READING_GUESSED, Flag.STOP_MISSING}
# A charger that is told no has ended its transaction by then.
_REFUSAL_TIME = timedelta(minutes=1)


def settle(
    session: Session,
    summary: MeterSummary,
    station: Station,
    snapshot: TariffSnapshot,
    now: datetime,
    review_time: timedelta,
) -> tuple[Session, Bill | None]:
    """Return the session as it now stands, and its bill if it is due one."""
    stored, session = session, assess(session, summary, station)
    billing = _billing(session, summary, station, snapshot)
    session = replace(session, billing=billing, review_since=None, review_due_at=None, cost=None)
    if billing is Billing.REVIEW:
        due = (stored.review_due_at or now + review_time) if _has_deadline(session, summary, snapshot) else None
        # A doubt that comes after the bill is no reason for a credit, while the figures are those that were billed.
        cost = stored.cost if _figures(session) == _figures(stored) else None
        return replace(session, review_since=stored.review_since or now, review_due_at=due, cost=cost), None
    if billing is not Billing.BILLED:
        return session, None
    bill = price(session, summary, snapshot)
    assert bill
    return replace(session, cost=Cost(bill.total.excl_vat, bill.total.incl_vat, bill.currency)), bill


def assess(session: Session, summary: MeterSummary, station: Station) -> Session:
    """Return the session with the figures and flags that its facts and reviews give it."""
    session = _reviewed(_measured(session, summary), summary)
    had_gap, session = _has_gap(session), replace(session, flags=_flags(session, summary, station), seq=summary.seq)
    return replace(session, awaits_messages=_has_gap(session) and (session.awaits_messages or not had_gap))


def needed_no_token(session: Session, station: Station) -> bool:
    """Tell whether no token was ever decided for a session, and it began while its station was free-vend."""
    return session.payer is None and session.outcome is None and station.free_vend_at(session.started_at)


def price(session: Session, summary: MeterSummary, snapshot: TariffSnapshot) -> Bill | None:
    """Price a session as far as it has got, whether or not it is billed."""
    if snapshot.tariff is None:
        return None
    end = session.ended_at or max(summary.last_at, session.started_at)
    curve = points(summary, session.started_at, end, session.energy_wh)
    return price_session(snapshot.tariff, curve, snapshot.zone, reserved_at=session.reserved_at, cap=cap_of(session))


def _measured(session: Session, summary: MeterSummary) -> Session:
    stop, samples = summary.stop, summary.samples[::-1]
    over = stop is not None or session.closing is not None
    last = summary.energy.readings[-1] if summary.energy.readings else None
    return replace(
        session,
        started_at=summary.started_at,
        ended_at=summary.last_at if over else None,
        closing=None if stop else session.closing,
        stop_reason=stop.reason if stop else None,
        energy_wh=in_wh(summary.energy.mwh),
        register=last.register if last else None,
        read_at=last.at if last else None,
        soc=next((each.soc for each in samples if each.soc is not None), None),
        power_w=None if over else _power_w(summary),
        current_a=None if over else next((max(each.amps) for each in samples if each.amps), None),
        measured_at=None if over else summary.measured_at,
        state=summary.states[-1][1] if summary.states and not over else None,
    )


def _power_w(summary: MeterSummary) -> float | None:
    readings = summary.energy.readings
    measured = (each.power_w for each in reversed(summary.samples))
    means = (mean_power_w(each, readings[-1]) for each in reversed(readings))
    return next((watts for watts in chain(measured, means) if watts is not None), None)


def _reviewed(session: Session, summary: MeterSummary) -> Session:
    changes: dict[str, Any] = {}
    for review in session.reviews:
        # What the operator put in place of a missing stop was a guess too, and the real one replaces it.
        outdated = Flag.STOP_MISSING in review.flags and summary.stop is not None
        corrected: dict[str, Any] = {"started_at": review.corrected.started_at, "payer": review.payer}
        if not outdated:
            corrected |= {"ended_at": review.corrected.ended_at, "energy_wh": review.corrected.energy_wh}
        changes |= {name: value for name, value in corrected.items() if value is not None}
    session = replace(session, **changes)
    return replace(session, ended_at=session.ended_at and max(session.ended_at, session.started_at))


def _flags(session: Session, summary: MeterSummary, station: Station) -> tuple[Flag, ...]:
    flags = set(summary.flags)
    if session.active or _never_plugged_in(session, summary):
        flags -= _NOT_YET
    elif not summary.stop:
        flags = flags - {Flag.END_READING_GUESSED} | {Flag.STOP_MISSING}
    by_review = any(review.payer for review in session.reviews)
    unpaid = session.payer is None and not needed_no_token(session, station)
    if session.energy_wh > 0 and (unpaid or (by_review and Flag.UNAUTHORIZED in session.flags)):
        flags.add(Flag.UNAUTHORIZED)
    began_free = Flag.FREE_START in session.flags or (unpaid and session.outcome is Outcome.ACCEPTED)
    if began_free and session.method in (Method.NONE, Method.FREE):
        flags.add(Flag.FREE_START)
    # A charger sends a stop until it is answered, so one that first comes after a restore has not been billed.
    stopped_since = summary.stop and session.restored_at and summary.stop.received > session.restored_at
    if session.restored_at and not session.active and not stopped_since:
        flags.add(Flag.RESTORED)
    return tuple(flag for flag in Flag if flag in flags)


def _has_gap(session: Session) -> bool:
    return Flag.MESSAGES_MISSING in session.flags or (Flag.START_MISSING in session.flags and bool(session.seq))


def _billing(session: Session, summary: MeterSummary, station: Station, snapshot: TariffSnapshot) -> Billing:
    if session.active:
        return Billing.OPEN
    reviews, free = _rulings(session), session.method is Method.FREE or needed_no_token(session, station)
    if free or (reviews and reviews[-1].action is Action.WAIVE):
        return Billing.UNBILLED
    if not reviews and (session.closing is Closing.DUPLICATE or _never_plugged_in(session, summary)):
        return Billing.UNBILLED
    if not station.admitted:
        return Billing.WAITING
    doubts = _doubts(session, snapshot)
    if session.payer is None and not _may_have_charged(session, summary, doubts):
        return Billing.UNBILLED
    if _unreviewed(session, summary, doubts):
        return Billing.REVIEW
    # Otherwise a charger that goes on after its session was closed would bring a credit and a CDR with each sample.
    # And a stop that outdates a correction may itself tell no energy.
    if (Flag.STOP_MISSING in doubts or session.energy_unknown) and not _unchanged_since(session, reviews[-1]):
        return Billing.REVIEW
    if session.payer is None:
        return Billing.UNBILLED
    return Billing.BILLED if snapshot.tariff and snapshot.location else Billing.WAITING


def _doubts(session: Session, snapshot: TariffSnapshot) -> set[Flag]:
    timed = snapshot.tariff is not None and snapshot.tariff.depends_on_time
    doubts = {flag for flag in session.flags if flag.hold is not Hold.NONE and (timed or flag.hold is not Hold.TIMING)}
    # Between a sound start and end, other messages only tell when the energy flowed.
    return doubts if session.awaits_messages else doubts - {Flag.MESSAGES_MISSING}


def _rulings(session: Session) -> list[Review]:
    return [review for review in session.reviews if review.action is not Action.CLOSE]


def _unreviewed(session: Session, summary: MeterSummary, doubts: set[Flag]) -> set[Flag]:
    """A ruling does not answer for energy that was told after it."""
    rulings = _rulings(session)
    seen = {flag for review in rulings for flag in review.flags}
    if rulings and summary.rise_heard_at and summary.rise_heard_at > rulings[-1].at:
        seen.discard(Flag.ENERGY_AFTER_STOP)
    if rulings and summary.stop and Flag.STOP_MISSING in rulings[-1].flags:
        seen.discard(Flag.ENERGY_IMPOSSIBLE)
    return doubts - seen


def _has_deadline(session: Session, summary: MeterSummary, snapshot: TariffSnapshot) -> bool:
    """Tell whether a session in review is sound enough to be billed if nobody looks at it."""
    holds = {flag.hold for flag in _unreviewed(session, summary, _doubts(session, snapshot))}
    return session.payer is not None and not session.energy_unknown and holds <= {Hold.TIMING, Hold.DEADLINE}


def _may_have_charged(session: Session, summary: MeterSummary, doubts: set[Flag]) -> bool:
    """Tell whether a session with no payer may have taken energy."""
    assert session.ended_at
    doubts = {flag for flag in doubts if flag.hold is not Hold.TIMING}
    if not doubts or doubts - _UNREAD:
        return bool(doubts)
    had_time = Flag.FREE_START in session.flags or session.ended_at - session.started_at > _REFUSAL_TIME
    return had_time and (not summary.states or any(state is State.CHARGING for _, state in summary.states))


def _figures(session: Session) -> object:
    return session.energy_wh, session.started_at, session.ended_at, session.payer


def _never_plugged_in(session: Session, summary: MeterSummary) -> bool:
    """A charger that starts its transaction at the token ends it by itself if no cable follows."""
    used = summary.energy.mwh or any(state is not State.WITHHELD for _, state in summary.states)
    return session.stop_reason == "Timeout" and not used and session.reserved_at is None


def _unchanged_since(session: Session, review: Review) -> bool:
    corrected, original = review.corrected, review.original
    energy_wh = original.energy_wh if corrected.energy_wh is None else corrected.energy_wh
    return (session.energy_wh, session.ended_at) == (energy_wh, corrected.ended_at or original.ended_at)
