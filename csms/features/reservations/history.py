"""Reads what happened at a station while it held a reservation."""

from datetime import datetime, timedelta

from sqlalchemy import func, or_, select

from chassis.database import Reader
from csms.commands.models import CancelReservation, Start
from csms.commands.tables import commands
from csms.core.authorization import Outcome, decision_id_at
from csms.core.stations import ConnectorStatus, Station, Status
from csms.features.reservations.no_show import OUT_OF_ORDER, SESSION, first_obstacle, obstacle, was_dropped, was_offline
from csms.features.reservations.reservation import Reason, Reservation
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.stations import status_from
from csms.store.tables import connections, connector_history, connectors, decisions, sessions
from roaming.uids import without_separators

# A station may send an Authorize for the token of a reservation that it has just been given.
_CHECKED_WITHIN = timedelta(seconds=10)


async def reason_to_waive(
    reader: Reader, reservation: Reservation, station: Station, until: datetime, *, silent: bool
) -> Reason | None:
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
    if silent or was_offline(reservation, spans, until):
        return Reason.OFFLINE
    return Reason.DROPPED if was_dropped(reservation, statuses, until) else None


async def was_asked_to_cancel(reader: Reader, reservation: Reservation) -> bool:
    return reservation.id in await _asked(reader, reservation, CancelReservation.name, "reservation")


async def is_held(reader: Reader, reservation: Reservation) -> bool:
    """Tell whether the EVSE is in order, and is `Reserved` if its station ever reported that."""
    present = await _present_statuses(reader, reservation.station_id)
    own = {each.connector: each.status for each in present if each.evse == reservation.evse}
    if obstacle(own) is Reason.OUT_OF_ORDER or any(not each.evse and each.status in OUT_OF_ORDER for each in present):
        return False
    c = connector_history.c
    since = c.station_id == reservation.station_id, c.evse == reservation.evse, c.at >= reservation.created_at
    reserved = await reader.one(select(c.id).where(*since, c.status == Status.RESERVED).limit(1))
    return not reserved or any(status is Status.RESERVED or status.has_car for status in own.values())


async def _asked(reader: Reader, reservation: Reservation, command: str, field: str) -> list[object]:
    """Return a field of each such command that the station was to be sent while it held the reservation."""
    c = commands.c
    during = c.station_id == reservation.station_id, c.at.between(reservation.held_since, reservation.expires_at)
    return [row.request.get(field) for row in await reader.all(select(c.request).where(*during, c.name == command))]


async def _present_statuses(reader: Reader, station_id: str) -> list[ConnectorStatus]:
    rows = await reader.all(select(connectors).where(connectors.c.station_id == station_id))
    return [status_from(row) for row in rows]


async def _holder_seen(reader: Reader, reservation: Reservation, until: datetime) -> Reason | None:
    c, since, theirs = decisions.c, reservation.held_since, (reservation.tag, reservation.token)
    during = c.station_id == reservation.station_id, c.id >= decision_id_at(since), c.at <= until
    shown = await reader.all(select(c.outcome, c.at).where(*during, or_(c.key.in_(theirs), c.token.in_(theirs))))
    if any(row.outcome != Outcome.ACCEPTED for row in shown):
        return Reason.HOLDER_REFUSED
    tapped = any(row.at > since + min(_CHECKED_WITHIN, reservation.slack / 2) for row in shown)
    started = {without_separators(str(each)).upper() for each in await _asked(reader, reservation, Start.name, "token")}
    return Reason.HOLDER_CAME if tapped or without_separators(reservation.token).upper() in started else None


async def _statuses(reader: Reader, reservation: Reservation, until: datetime) -> list[ConnectorStatus]:
    c, id, since = connector_history.c, reservation.station_id, reservation.held_since
    at_first = select(func.max(c.id)).where(c.station_id == id, c.at < since).group_by(c.evse, c.connector)
    changes = select(connector_history).where(c.station_id == id, or_(c.id.in_(at_first), c.at.between(since, until)))
    statuses = [status_from(row) for row in await reader.all(changes.order_by(c.id))]
    # The history of a status that has lasted for long is deleted.
    statuses += [each for each in await _present_statuses(reader, id) if each.at < since]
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
