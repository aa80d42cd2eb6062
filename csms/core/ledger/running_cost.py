"""How far an active session has got while no message comes, since time and parking cost money all the same."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

from csms.core.ledger.caps import cap_of
from csms.core.ledger.energy import in_wh
from csms.core.ledger.meter_summary import MeterSummary
from csms.core.ledger.pricing_points import decimal, points
from csms.core.ledger.session import Session, TariffSnapshot
from csms.core.pricing import Bill, Point, Price, RunningCost, State, price_session
from csms.core.pricing.readings import IDLE_KW

# Messages whose delays differ by more than this have waited in a queue.
_QUEUED = timedelta(minutes=2)


class SessionClock:
    """Tells the present in a session's own time, which is its station's and may be hours behind ours."""

    def __init__(self, summary: MeterSummary) -> None:
        self.latest = max(summary.started_at, summary.last_at, *(at for at, _ in summary.states[-1:]))
        """The time of the last thing that the station has told."""
        self._first_lag = self._lag = summary.heard[0] - summary.started_at
        self.hear(self.latest, summary.heard[1])

    def hear(self, at: datetime, heard_at: datetime) -> None:
        """The message that was delayed least tells how far behind the clock is."""
        self.latest, self._lag = max(self.latest, at), min(self._lag, heard_at - at)

    def at(self, now: datetime, state: State | None) -> datetime:
        # A queue says nothing of the clock, and once the car is parked no live message need follow it.
        unknown = state is State.PARKING and self._first_lag - self._lag > _QUEUED
        return max(self.latest, now - (min(self._lag, timedelta()) if unknown else self._lag))


class CostSoFar:
    """An active session's cost, in constant time a reading. It is not held to the payer's limits."""

    def __init__(self, session: Session, summary: MeterSummary, snapshot: TariffSnapshot) -> None:
        self.clock, self.tariff = SessionClock(summary), snapshot.tariff
        self._cost: RunningCost | None = None
        if self.tariff:
            first, *rest = points(summary, session.started_at, self.clock.latest, in_wh(summary.energy.mwh))
            self._cost = RunningCost(self.tariff, snapshot.zone, first, reserved_at=session.reserved_at)
            for point in rest:
                self._cost.add(point)
        self._latest = Point(self.clock.latest, session.energy_wh, state=session.state)

    def add(self, point: Point, heard_at: datetime) -> None:
        self.clock.hear(point.at, heard_at)
        self._latest = Point(self.clock.latest, point.energy_wh, point.power_w, None, point.state)
        if self._cost:
            self._cost.add(self._latest)

    def at(self, time: datetime, energy_wh: Decimal, power_w: float | None) -> Price:
        """Return the cost if the session went on as it is until `time`, and then had `energy_wh`."""
        assert self._cost, "only a session with a tariff has a cost"
        last = self._latest
        state = Point(last.at, last.energy_wh, state=_lasting_state(last.state, power_w))
        return self._cost.total_at(state, Point(time, energy_wh, decimal(power_w)))


def bill_by(now: datetime, session: Session, summary: MeterSummary, snapshot: TariffSnapshot) -> Bill | None:
    """Price an active session as if it ended now. One that is interrupted counts only as far as it was reported."""
    if snapshot.tariff is None:
        return None
    clock = SessionClock(summary)
    end = clock.latest if session.interrupted else clock.at(now, session.state)
    # Pricing would spread energy that is dated at the very start over all the quiet time.
    read_at = min(end, max(clock.latest, session.started_at + timedelta(seconds=1)))
    *curve, last = points(summary, session.started_at, read_at, session.energy_wh)
    curve += [replace(last, state=_lasting_state(session.state, session.power_w)), replace(last, at=end)]
    return price_session(snapshot.tariff, curve, snapshot.zone, reserved_at=session.reserved_at, cap=cap_of(session))


def _lasting_state(state: State | None, power_w: float | None) -> State | None:
    """With no state, time without energy counts as parking. But a car that was last seen charging is not parked."""
    return state or (State.CHARGING if power_w is None or power_w > IDLE_KW * 1000 else None)
