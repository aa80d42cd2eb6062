"""Reads what happened at a station while it held a reservation."""

from datetime import datetime, timedelta

from sqlalchemy import func, or_, select

from chassis.database import Reader
from csms.commands.models import CancelReservation
from csms.commands.tables import commands
from csms.core.authorization import Outcome, decision_id_at
from csms.core.stations import ConnectorStatus, Station, Status
from csms.features.reservations.no_show import SESSION, first_obstacle, was_dropped, was_offline
from csms.features.reservations.reservation import Reason, Reservation
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.stations import status_from
from csms.store.tables import connections, connector_history, connectors, decisions, sessions

# A station may send an Authorize for the token of a reservation that it has just been given.
_CHECKED_WITHIN = timedelta(minutes=1)


async def reason_to_waive(reader: Reader, reservation: Reservation, station: Station, until: datetime) -> Reason | None:
    """Return None if the EVSE was kept until then, and the holder stayed away."""
    if reason := await _holder_seen(reader, reservation, until):
        return reason
    statuses = await _statuses(reader, reservation, until)
    evses = {each.evse for each in statuses if each.evse} | {evse.id for evse in station.setup.evses}
    if reason := first_obstacle(reservation, evses, statuses):
        return reason
    if station.booted_at and station.booted_at > reservation.held_since:
        return Reason.REBOOTED
    c = connections.c
    during = c.station_id == station.id, or_(c.closed_at.is_(None), c.closed_at > reservation.held_since)
    spans = [(row.opened_at, row.closed_at) for row in await reader.all(select(connections).where(*during))]
    if was_offline(reservation, spans, until):
        return Reason.OFFLINE
    return Reason.DROPPED if was_dropped(reservation, statuses, until) else None


async def was_asked_to_cancel(reader: Reader, reservation: Reservation) -> bool:
    c = commands.c
    during = c.station_id == reservation.station_id, c.at.between(reservation.held_since, reservation.expires_at)
    asked = await reader.all(select(c.request).where(*during, c.name == CancelReservation.name))
    return any(row.request.get("reservation") == reservation.id for row in asked)


async def present_statuses(reader: Reader, station_id: str) -> list[ConnectorStatus]:
    rows = await reader.all(select(connectors).where(connectors.c.station_id == station_id))
    return [status_from(row) for row in rows]


async def _holder_seen(reader: Reader, reservation: Reservation, until: datetime) -> Reason | None:
    c, since, theirs = decisions.c, reservation.held_since, (reservation.tag, reservation.token)
    during = c.station_id == reservation.station_id, c.id >= decision_id_at(since), c.at <= until
    shown = await reader.all(select(c.outcome, c.at).where(*during, or_(c.key.in_(theirs), c.token.in_(theirs))))
    if any(row.outcome != Outcome.ACCEPTED for row in shown):
        return Reason.HOLDER_REFUSED
    return Reason.HOLDER_CAME if any(row.at > since + _CHECKED_WITHIN for row in shown) else None


async def _statuses(reader: Reader, reservation: Reservation, until: datetime) -> list[ConnectorStatus]:
    c, id, since = connector_history.c, reservation.station_id, reservation.held_since
    at_first = select(func.max(c.id)).where(c.station_id == id, c.at < since).group_by(c.evse, c.connector)
    changes = select(connector_history).where(c.station_id == id, or_(c.id.in_(at_first), c.at.between(since, until)))
    statuses = [status_from(row) for row in await reader.all(changes.order_by(c.id))]
    # The history of a status that has lasted for long is deleted.
    statuses += [each for each in await present_statuses(reader, id) if each.at < since]
    statuses += await _sessions_as_statuses(reader, reservation, until)
    return sorted(statuses, key=lambda each: each.at)


async def _sessions_as_statuses(reader: Reader, reservation: Reservation, until: datetime) -> list[ConnectorStatus]:
    """A session shows that a car was there, also if its connector's status was never sent."""
    c, id = sessions.c, reservation.station_id
    there = select(c.evse, c.started_at, c.ended_at).where(c.station_id == id, c.evse.is_not(None))
    rows = [*await reader.all(there.where(c.started_at.between(reservation.held_since, until)))]
    if reservation.evse is None:
        rows += await reader.all(there.where(c.status == ACTIVE, ~INTERRUPTED, c.started_at < reservation.held_since))
    return [
        ConnectorStatus(id, row.evse, SESSION, status, at)
        for row in rows
        for status, at in ((Status.OCCUPIED, row.started_at), (Status.AVAILABLE, row.ended_at))
        if at
    ]
