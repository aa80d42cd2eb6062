"""An active session in memory, so that a meter value needs no read and takes the same time however long it has run."""

from datetime import datetime
from decimal import Decimal

from csms.core.ledger.energy import SLACK_MWH, EnergyBounds, Reading, in_wh, mean_power_w
from csms.core.ledger.facts import Fact, ReadingContext, trusted
from csms.core.ledger.running_cost import CostSoFar
from csms.core.ledger.session import Flag, Session
from csms.core.stations import Station

# A session that has one of these has been asked about, so further gaps cost nothing.
_GAPS = frozenset({Flag.MESSAGES_MISSING, Flag.START_MISSING})


class RunningSession:
    """An active session's latest meter values, for display. A bill is always computed from all the facts."""

    __slots__ = (
        "_mean_from",
        "_misfits",
        "_zero",
        "at",
        "cost",
        "current_a",
        "measured_at",
        "measured_w",
        "power_w",
        "reading",
        "seq",
        "session",
        "soc",
        "stale",
        "state",
        "state_at",
        "told_a",
        "told_w",
    )

    def __init__(self, session: Session, earlier: "RunningSession | None" = None) -> None:
        self.session = session
        self.at: datetime = session.read_at or session.started_at
        self.reading = None if session.register is None else Reading(self.at, session.register)
        self.power_w, self.current_a, self.soc = session.power_w, session.current_a, session.soc
        self.measured_at = session.measured_at
        self.measured_w: float | None = None
        """The power, if the charger has told it. Otherwise `power_w` is the mean between its latest readings."""
        self.told_w: float | None = None
        self.told_a: float | None = None
        """The power and the current, if the latest update had them."""
        self._mean_from = self.reading
        self.state, self.seq = session.state, session.seq
        self.state_at = session.started_at
        self.cost: CostSoFar | None = None
        self.stale = False
        """A write failed or a reading did not fit, so the session must be recomputed."""
        self._zero = session.start_register or 0
        self._misfits: int = earlier._misfits if earlier else 0

    @property
    def mwh(self) -> int:
        return self.reading.register - self._zero if self.reading else 0

    @property
    def energy_wh(self) -> Decimal:
        return in_wh(self.mwh)

    def take(self, fact: Fact, station: Station) -> bool:
        """Apply an update's values, or return False if the session must be recomputed from its facts."""
        if self.stale:
            return False
        if (seq := fact.seq) is not None:
            highest = self.seq
            if highest is None or seq > highest:
                if highest is not None and seq > highest + 1 and _GAPS.isdisjoint(self.session.flags):
                    return False
                self.seq = seq
        self.told_w = self.told_a = None
        for sample in fact.samples:
            timed = trusted(sample.at, fact.received)
            at = sample.at if timed else fact.received
            if sample.register is not None:
                reading, last = Reading(at, sample.register), self.reading
                if last and sample.edge is not ReadingContext.BEGIN and self._possible(last, reading, station, timed):
                    self.reading = reading
                elif not (last and at < last.at and sample.edge is None and self._zero <= sample.register):
                    # Recompute less and less often, so that a broken meter costs no more than a working one.
                    self._misfits += 1
                    if self._misfits < 8 or self._misfits.bit_count() == 1:
                        return False
            if at >= self.at:
                self.at = at
                if sample.shows_load:
                    self.measured_at = fact.received
                if sample.power_w is not None:
                    self.power_w = self.measured_w = self.told_w = sample.power_w
                elif self.measured_w is None:
                    self._take_mean()
                if sample.amps:
                    self.current_a = self.told_a = max(sample.amps)
                if sample.soc is not None:
                    self.soc = sample.soc
        state = fact.state
        if state and state is not self.state and not (self.at > fact.at >= self.session.started_at and seq is not None):
            self.state, self.state_at = state, fact.believed_at
        return True

    def _take_mean(self) -> None:
        if self._mean_from and self.reading and (watts := mean_power_w(self._mean_from, self.reading)) is not None:
            self.power_w, self._mean_from = watts, self.reading

    def _possible(self, last: Reading, reading: Reading, station: Station, timed: bool) -> bool:
        if 0 <= reading.register - last.register <= SLACK_MWH:
            return True
        return EnergyBounds(station.max_power_w(self.session.evse), not timed).allows(last, reading)
