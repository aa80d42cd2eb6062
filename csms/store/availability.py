"""What each station and EVSE can be used for now, as SQL, so that a whole network is counted in one statement."""

from typing import Any, Literal

from sqlalchemy import ColumnElement, Select, and_, case, func, select, tuple_

from csms.core.stations import Status
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.tables import connectors, sessions, stations

Availability = Literal["pending", "offline", "faulted", "in_use", "free", "reserved", "unavailable", "unknown"]
"""`unavailable` is out of service, and `unknown` has reported no status."""

c, _other = connectors.c, connectors.alias()
_WITH_CAR = [status for status in Status if status.has_car]
_RUNNING = sessions.c.status == ACTIVE, ~INTERRUPTED
_UNREACHABLE = (~stations.c.admitted, "pending"), (stations.c.node.is_(None), "offline")


def of_station() -> ColumnElement[str]:
    """For a row of `stations`. It is free if a driver who came now would find an EVSE to use, and none is in use."""
    reserved = tuple_(c.station_id, c.evse).in_(
        select(_other.c.station_id, _other.c.evse).where(_other.c.status == Status.RESERVED)
    )
    # Looked up by station, and not by the index of statuses, since most connectors are available.
    available = c.status.concat("") == Status.AVAILABLE
    free = select(c.evse).where(c.station_id == stations.c.id, c.evse > 0, available, ~reserved)
    in_session = stations.c.id.in_(select(sessions.c.station_id).where(*_RUNNING))
    return case(
        *_UNREACHABLE,
        (_has(c.status == Status.FAULTED), "faulted"),
        (in_session | _has(c.evse > 0, c.status.in_(_WITH_CAR)), "in_use"),
        (_as_a_whole(Status.UNAVAILABLE), "unavailable"),
        (free.exists(), "free"),
        (_has(c.status == Status.RESERVED), "reserved"),
        (_has(c.status == Status.UNAVAILABLE), "unavailable"),
        else_="unknown",
    )


def of_evses(*only: ColumnElement[bool]) -> Select[Any]:
    """Select `station_id`, `evse` and `availability` of the EVSEs that have reported a status, at these stations."""

    def any_connector(*statuses: Status) -> ColumnElement[bool]:
        return func.count().filter(c.status.in_(statuses)) > 0

    running = select(sessions.c.station_id, sessions.c.evse).where(*_RUNNING, sessions.c.evse.is_not(None))
    availability = case(
        *_UNREACHABLE,
        (any_connector(Status.FAULTED), "faulted"),
        (any_connector(*_WITH_CAR) | tuple_(stations.c.id, c.evse).in_(running), "in_use"),
        (_as_a_whole(Status.FAULTED), "faulted"),
        (_as_a_whole(Status.UNAVAILABLE), "unavailable"),
        (any_connector(Status.RESERVED), "reserved"),
        (any_connector(Status.AVAILABLE), "free"),
        else_="unavailable",
    )
    return (
        select(stations.c.id.label("station_id"), c.evse, availability.label("availability"))
        .join_from(stations, connectors, c.station_id == stations.c.id)
        .where(c.evse > 0, *only)
        .group_by(stations.c.id, c.evse)
    )


def out_of_service() -> ColumnElement[bool]:
    """For a row of `stations`: it is online, and out of service as a whole or at one of its EVSEs."""
    # A connector is also unavailable while its EVSE's other one is in use.
    its_evse = _other.c.station_id == c.station_id, _other.c.evse == c.evse
    usable = select(_other.c.evse).where(*its_evse, _other.c.status != Status.UNAVAILABLE).exists()
    return and_(stations.c.admitted, stations.c.node.is_not(None), _has(c.status == Status.UNAVAILABLE, ~usable))


def _has(*connector: ColumnElement[bool]) -> ColumnElement[bool]:
    return stations.c.id.in_(select(c.station_id).where(*connector).correlate(None))


def _as_a_whole(status: Status) -> ColumnElement[bool]:
    return _has(c.evse == 0, c.status == status)
