"""Checks an approval or a correction: it bills somebody, for figures that can be true."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from csms.core.authorization import Method, Payer
from csms.core.errors import InvalidFieldError
from csms.core.ledger.capacity import deliverable_mwh
from csms.core.ledger.meter_summary import LONGEST_SESSION, MeterSummary
from csms.core.ledger.session import Action, Figures, Flag, Session

# The operator's clock may be this far ahead of ours.
_CLOCK_SLACK = timedelta(seconds=10)
# More than this, added to a session that the charger timed, is a mistyped date.
_MOST_ADDED = timedelta(days=1)
_DURATION_IN_DOUBT = {Flag.START_MISSING, Flag.STOP_MISSING, Flag.CLOCK_WRONG, Flag.ENERGY_AFTER_STOP}


@dataclass(frozen=True, slots=True)
class Ruling:
    """An approval or a correction. `payer` is the one that the operator named."""

    action: Action
    by: str
    note: str | None
    figures: Figures
    payer: Payer | None


def basis(session: Session) -> object:
    """Return all that the operator's decision on a session rests on."""
    times = [at and at.timestamp() for at in (session.started_at, session.ended_at)]
    return int(session.energy_wh * 1000), times, session.token, session.terms_id, session.flags, len(session.reviews)


def former_payers(session: Session, first: Payer | None) -> list[Payer | None]:
    """Return who was to pay before each of a session's rulings. `first` is who was before any."""
    payers = [first]
    for review in session.reviews:
        payers.append(review.payer or payers[-1])
    return payers[:-1]


def new_payer(session: Session, named: Payer | None, likely: Payer | None) -> Payer | None:
    """Return who is billed in place of the session's payer, or None if that one stays."""
    if named or session.method not in (Method.NONE, Method.FREE):
        return named
    if session.method is Method.FREE:
        raise InvalidFieldError("token", "The session was free. To bill it all the same, name a card or a vehicle.")
    if likely is None:
        cause = "Its token is on no list that we hold" if session.token else "No token was shown for it"
        raise InvalidFieldError("token", f"{cause}, so nobody would be billed. Name a card or a vehicle, or waive it.")
    return likely


def check_figures(
    session: Session, summary: MeterSummary, figures: Figures, max_power_w: int | None, now: datetime
) -> None:
    """Check the figures that an ended session would have after a correction. An approval has none of its own."""
    assert session.ended_at
    start, end = figures.started_at or session.started_at, figures.ended_at or session.ended_at
    energy_wh = session.energy_wh if figures.energy_wh is None else figures.energy_wh
    moved = "ended_at" if figures.ended_at else "started_at"
    if figures.started_at or figures.ended_at:
        _check_times(summary, start, end, moved, bool(_DURATION_IN_DOUBT.intersection(session.flags)), now)
    if figures.energy_wh is None and session.energy_unknown:
        raise InvalidFieldError(
            "energy_wh",
            "The session's energy is unknown, so nothing would be billed for it. "
            "Correct it with the energy (0 if it took none), or waive it.",
        )
    # The charger's own figures can be approved whatever they are: the EVSE's rating may be what is wrong.
    most_wh = Decimal(deliverable_mwh(max_power_w, end - start) // 1000)
    if figures != Figures() and energy_wh > most_wh:
        evse = f"An EVSE of {max_power_w / 1000:g} kW" if max_power_w else "An EVSE with no rating on record"
        raise InvalidFieldError(
            moved if figures.energy_wh is None else "energy_wh",
            f"{evse} delivers at most {_kwh(most_wh)} from {_utc(start)} to {_utc(end)}, not {_kwh(energy_wh)}. "
            "Correct the energy and the times together, or else the EVSE's connectors.",
        )


def _check_times(
    summary: MeterSummary, start: datetime, end: datetime, moved: str, in_doubt: bool, now: datetime
) -> None:
    for field, at in (("started_at", start), ("ended_at", end)):
        if at > now + _CLOCK_SLACK:
            raise InvalidFieldError(field, f"{_utc(at)} is in the future. The latest is {_utc(now)}.")
    if end < start:
        raise InvalidFieldError(moved, f"The session would end at {_utc(end)}, before its start at {_utc(start)}.")
    if start < (earliest := summary.started_at - LONGEST_SESSION):
        cause = f"{LONGEST_SESSION.days} days before the start that was recorded"
        raise InvalidFieldError("started_at", f"The earliest is {_utc(earliest)}, {cause}.")
    if end - start > LONGEST_SESSION:
        raise InvalidFieldError(moved, f"A session lasts at most {LONGEST_SESSION.days} days. Check the date.")
    if not in_doubt and end - start > summary.last_at - summary.started_at + _MOST_ADDED:
        timed = f"from {_utc(summary.started_at)} to {_utc(summary.last_at)}"
        raise InvalidFieldError(moved, f"The charger timed it {timed}, and at most a day can be added. Check the date.")


def _utc(at: datetime) -> str:
    return f"{at:%Y-%m-%d %H:%M:%S} UTC"


def _kwh(wh: Decimal) -> str:
    return f"{(wh / 1000).normalize():f} kWh"
