"""Works out which EVSE an unknown vehicle stands at. A missed link is a nuisance; a wrong one bills a stranger."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from csms.core.ledger.session import Session

LIFETIME_SECONDS = 300
# A connector's status may come this long after the MAC of the car that was plugged into it.
SETTLING_SECONDS = 3
# A car announces itself when it is plugged in, so one that turns up later in a session is another connector's.
EARLY_SECONDS = 120
_MOST_SIGHTINGS = 64


@dataclass(slots=True, eq=False)
class Sighting:
    """`vids` are by provider: those under which it may be bound. It is None until known, and for a linked vehicle."""

    vid: str
    at: float
    evses: set[int]
    certain: bool
    plugged_first: bool
    vids: Mapping[str, str] | None = None


class PaidSession(NamedTuple):
    session: Session
    at: float


@dataclass(slots=True)
class Sightings:
    """The vehicles that were seen at one station. Times are in seconds on a monotonic clock."""

    open: list[Sighting] = field(default_factory=list)
    paid_sessions: dict[int, PaidSession] = field(default_factory=dict)
    known: dict[int, str] = field(default_factory=dict)
    """The vehicle that stands at an EVSE, where that has been settled."""
    unplaced: dict[int, tuple[float, str | None]] = field(default_factory=dict)
    """By id, the sessions that were paid before they had an EVSE: when, and their vehicle if that is known."""
    lapsed: dict[str, set[int]] = field(default_factory=dict)
    """Where each vehicle whose sighting has ended may still stand."""

    def see(self, vid: str, now: float, occupied: set[int], paid: set[int], evse: int | None = None) -> Sighting | None:
        """Note a vehicle: at `evse` if the charger says, else at one of those `occupied`, some of which are `paid`."""
        if vid in self.known.values() and (evse is None or self.known.get(evse) == vid):
            return None
        self._expire(now)
        sighting = next((each for each in self.open if each.vid == vid), None)
        if sighting is None:
            early = {
                number for number, paid_session in self.paid_sessions.items() if now - paid_session.at <= EARLY_SECONDS
            }
            # A car that wakes up announces itself again, and must not pass for its neighbour.
            if evse is None and self.lapsed.get(vid, set()) & (paid - early):
                return None
            evses = occupied - (paid - early) - self.known.keys()
            sighting = Sighting(vid, now, evses, certain=False, plugged_first=bool(evses) and not evses & paid)
            self.open = [*self.open[1 - _MOST_SIGHTINGS :], sighting]
        if evse is not None:
            sighting.evses, sighting.certain = {evse}, True
        return sighting

    def occupied(self, evse: int, now: float) -> None:
        for sighting in self.open:
            if not sighting.certain and now - sighting.at <= SETTLING_SECONDS:
                sighting.evses.add(evse)

    def freed(self, evse: int) -> None:
        """A car left, and it may have been any that could stand there."""
        self._end([sighting for sighting in self.open if evse in sighting.evses])
        self.lapsed = {vid: rest for vid, evses in self.lapsed.items() if (rest := evses - {evse})}
        self.paid_sessions.pop(evse, None)
        self.known.pop(evse, None)

    def settle(self, evse: int, vid: str) -> None:
        self.known[evse] = vid
        self.open = [sighting for sighting in self.open if sighting.vid != vid]
        for sighting in self.open:
            sighting.evses.discard(evse)

    def take_matches(self, now: float) -> list[tuple[Sighting, Session]]:
        """Return, once, each sighting that can belong to one paid session only, and that session to no other."""
        self._expire(now)
        if not self.paid_sessions:
            return []
        places = {sighting: self._places(sighting) for sighting in self.open}
        matches = []
        for sighting, evses in places.items():
            if len(evses) != 1 or sighting.vids is None or not (paid_session := self.paid_sessions.get(min(evses))):
                continue
            rivals = any(other is not sighting and evses <= theirs for other, theirs in places.items())
            settled = sighting.certain or sighting.plugged_first or now - sighting.at >= SETTLING_SECONDS
            if settled and not rivals:
                matches.append((sighting, paid_session.session))
                self.settle(min(evses), sighting.vid)
        return matches

    def _places(self, sighting: Sighting) -> set[int]:
        taken = [other.evses for other in self.open if other is not sighting and len(other.evses) == 1]
        return sighting.evses.difference(*taken) or set(sighting.evses)

    def _expire(self, now: float) -> None:
        self._end(
            [each for each in self.open if now - each.at > (LIFETIME_SECONDS if each.evses else SETTLING_SECONDS)]
        )

    def _end(self, over: list[Sighting]) -> None:
        if over:
            self.open = [sighting for sighting in self.open if sighting not in over]
            lapsed = self.lapsed | {sighting.vid: sighting.evses for sighting in over if sighting.evses}
            self.lapsed = dict(list(lapsed.items())[-_MOST_SIGHTINGS:])
