"""Whether a reserved EVSE was kept for its holder all the time. Only then is an unused reservation billed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime, timedelta

from csms.core.stations import ConnectorStatus, Status
from csms.features.reservations.reservation import Reason, Reservation

SESSION = -1
"""In place of a connector, for the statuses that stand for the start and the end of a session."""
OUT_OF_ORDER = (Status.FAULTED, Status.UNAVAILABLE)


def obstacle(connectors: Mapping[int, Status]) -> Reason | None:
    """Say why nobody can start at an EVSE. On 2.x, its other connectors may be unavailable while one is reserved."""
    if any(status.has_car for status in connectors.values()):
        return Reason.OCCUPIED
    own = [status for connector, status in connectors.items() if connector != SESSION]
    return Reason.OUT_OF_ORDER if own and all(status in OUT_OF_ORDER for status in own) else None


def first_obstacle(
    reservation: Reservation, evses: Collection[int], statuses: Iterable[ConnectorStatus]
) -> Reason | None:
    """`statuses` are the station's, in order, beginning with those that held when the reservation began.

    A reservation of any EVSE is kept while one of `evses` is free.
    """
    state: defaultdict[int, dict[int, Status]] = defaultdict(dict)
    wanted = [reservation.evse] if reservation.evse else evses
    for each in statuses:
        state[each.evse][each.connector] = each.status
        if each.at < reservation.held_since:
            continue
        if each.evse == 0 and each.status in OUT_OF_ORDER:
            return Reason.OUT_OF_ORDER
        # The broken connector may be the only one that fits the holder's car.
        if each.evse == reservation.evse and each.status is Status.FAULTED:
            return Reason.OUT_OF_ORDER
        if each.evse in wanted and all(obstacle(state[evse]) for evse in wanted):
            return obstacle(state[each.evse])
    return None


def was_dropped(reservation: Reservation, statuses: Iterable[ConnectorStatus], until: datetime) -> bool:
    """A 1.6 station tells only by `Available` that it has let go. Some never report `Reserved`, which says nothing."""
    state: dict[int, Status] = {}
    freed_at = None
    for each in (each for each in statuses if each.evse == reservation.evse):
        was_reserved = Status.RESERVED in state.values()
        state[each.connector] = each.status
        if Status.RESERVED in state.values():
            if freed_at and each.at - freed_at > reservation.slack:
                return True
            freed_at = None
        elif was_reserved and each.at >= reservation.held_since:
            freed_at = each.at
    return freed_at is not None and until - freed_at > reservation.slack


def was_offline(
    reservation: Reservation, connections: Sequence[tuple[datetime, datetime | None]], until: datetime
) -> bool:
    """A station that is away at the end may have a start or a fault in its queue, however short its absence."""
    since = reservation.held_since
    spans = [(max(opened, since), min(closed or until, until)) for opened, closed in connections if opened <= until]
    online = sum((end - start for start, end in spans if end > start), timedelta())
    return all(end < until for _, end in spans) or until - since - online > reservation.slack
