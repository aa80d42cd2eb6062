"""What a location's EVSEs draw and count for, and whether that is within its limit."""

from dataclasses import dataclass, replace
from datetime import datetime

from csms.core.ledger.session import READING_LASTS, Session
from csms.core.pricing import State
from csms.features.smart_charging.location_load import LocationLoad
from csms.features.smart_charging.rules.plan import DEFAULT, PlannedEvse, PlannedStation

OVERDRAWS = "The car draws more than its limit."


@dataclass(frozen=True, slots=True)
class EvseUsage:
    station: PlannedStation
    evse: PlannedEvse
    session: Session | None
    reserved_amps: int
    problem: str | None
    measured_amps: float | None = None
    measured_at: datetime | None = None
    stale: bool = False
    """The reading is too old to count, or its station has gone offline since."""

    @property
    def paused(self) -> bool:
        return self.session is not None and self.session.state not in (None, State.CHARGING)


@dataclass(frozen=True, slots=True)
class Usage:
    limit_amps: int | None
    evses: list[EvseUsage]

    @classmethod
    def of(cls, load: LocationLoad) -> "Usage":
        return cls(load.limit, [_of_evse(load, station, evse) for station in load.planned for evse in station.evses])

    @property
    def reserved_amps(self) -> int:
        return sum(each.reserved_amps for each in self.evses)

    @property
    def measured_amps(self) -> float:
        return round(sum(each.measured_amps or 0 for each in self.evses if not each.stale), 1)

    @property
    def measured_at(self) -> datetime | None:
        """When the oldest reading that counts arrived."""
        return min((each.measured_at for each in self.evses if each.measured_at and not each.stale), default=None)

    @property
    def unmeasured(self) -> int:
        return sum(each.stale or each.measured_amps is None for each in self.evses if each.session)

    @property
    def refusing(self) -> int:
        return len({each.station.id for each in self.evses if each.problem and each.station.online})

    @property
    def confirmed(self) -> bool:
        """An idle EVSE counts for nothing, but holds back its next car only if its station has taken a default."""
        guarded = all(each.station.default.amps is not None for each in self.evses if each.station.online)
        return guarded and not self.refusing and self.reserved_amps <= (self.limit_amps or 0)

    @property
    def draws_too_much(self) -> bool:
        # Limits are whole amps, and a meter reads a few tenths over.
        return self.limit_amps is not None and self.measured_amps >= self.limit_amps + 0.5

    @property
    def over_limit(self) -> bool:
        return self.draws_too_much or (self.limit_amps is not None and self.reserved_amps > self.limit_amps)


def _of_evse(load: LocationLoad, station: PlannedStation, evse: PlannedEvse) -> EvseUsage:
    key, reserved = (station.id, evse.id), station.reserved(evse)
    session, share = load.sessions.get(key), load.shares.get(key)
    problem = OVERDRAWS if evse.overdraw else (share and share.problem) or load.shares[station.id, DEFAULT].problem
    usage = EvseUsage(station, evse, session, reserved, problem)
    if session is None or not session.active:
        return usage
    if usage.paused and station.online and not (evse.overdraw or session.interrupted):
        # Many stations send no readings during a pause, so the last one is from before it.
        return replace(usage, measured_amps=0)
    amps = load.wirings[key].drawn(session.current_a, session.power_w, reserved)
    if amps is None or session.measured_at is None:
        return usage
    stale = not station.online or load.at - session.measured_at > READING_LASTS
    if session.interrupted:
        return replace(usage, measured_at=session.measured_at, stale=True)
    return replace(usage, measured_amps=round(amps, 1), measured_at=session.measured_at, stale=stale)
