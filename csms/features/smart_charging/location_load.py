"""Reads everything that bears on one location's load."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import Reader
from csms.core.authorization import Outcome
from csms.core.ledger.session import Closing, Session
from csms.core.stations import MAX_EVSES, ConnectorStatus, Location, Station
from csms.features.smart_charging import tables
from csms.features.smart_charging.rules.allocator import Claim
from csms.features.smart_charging.rules.overrides import Override, limit_at
from csms.features.smart_charging.rules.plan import DEFAULT, Key, PlannedEvse, PlannedStation
from csms.features.smart_charging.rules.wiring import Wiring
from csms.features.smart_charging.shares import NO_LIMIT, REJECTED, Reading, Share
from csms.settings.sharing import SharingSettings
from csms.store.locations import Locations
from csms.store.rows import build
from csms.store.sessions import ACTIVE, Sessions
from csms.store.stations import Stations
from csms.store.tables import sessions


@dataclass(frozen=True, slots=True)
class Observations:
    """What this node has seen at a location since it last rebalanced it."""

    reconnected: set[str] = field(default_factory=set)
    readings: dict[int, Reading] = field(default_factory=dict)
    """By session."""


@dataclass(slots=True)
class LocationLoad:
    location_id: str
    at: datetime
    stored: Mapping[Key, Share]
    limit: int | None = None
    fallback_amps: int = 0
    stations: dict[str, Station] = field(default_factory=dict)
    planned: list[PlannedStation] = field(default_factory=list)
    shares: dict[Key, Share] = field(default_factory=dict)
    """As they should now be stored."""
    sessions: dict[Key, Session] = field(default_factory=dict)
    wirings: dict[Key, Wiring] = field(default_factory=dict)
    released: dict[str, Station] = field(default_factory=dict)
    """Stations that still have our profiles, and are no longer under a limit."""
    changes: list[datetime | None] = field(default_factory=list)
    """When something will change by itself."""


class LoadReader:
    def __init__(self, settings: SharingSettings, locations: Locations, stations: Stations, sessions: Sessions) -> None:
        self._settings, self._locations, self._stations, self._sessions = settings, locations, stations, sessions

    async def read(self, reader: Reader, location_id: str, seen: Observations) -> LocationLoad:
        at, location = now(), await self._locations.read(reader, location_id)
        here = await self._stations.at_location(reader, location_id) if is_limited(location) else []
        # One that has never connected is not installed yet. One that waits takes no limit, but may be charging.
        here = [replace(each, node=None) if each.waiting else each for each in here if each.added and each.protocol]
        ids, c = [station.id for station in here], tables.shares.c
        rows = await reader.all(select(tables.shares).where(or_(c.location_id == location_id, c.station_id.in_(ids))))
        load = LocationLoad(location_id, at, {(row.station_id, row.evse): build(Share, row._mapping) for row in rows})

        if location and location.max_amps is not None:
            overrides = await read_overrides(reader, location_id)
            load.limit, change = limit_at(int(location.max_amps), overrides.values(), at, ZoneInfo(location.time_zone))
            load.stations = {station.id: station for station in here}
            load.fallback_amps = int(location.fallback_amps)
            load.changes.append(change)
            statuses = await self._stations.statuses(reader, ids)
            running = await self._running(reader, ids, load.stored.values())
            for station in here:
                its = [session for session in running if session.station_id == station.id]
                load.planned.append(_planned(self._settings, load, station, its, statuses.get(station.id, []), seen))
        for station_id in {station_id for station_id, _ in load.stored} - set(ids):
            await self._add_former_station(reader, load, station_id, seen)
        return load

    async def _running(self, reader: Reader, station_ids: list[str], shares: Collection[Share]) -> list[Session]:
        """Return the active sessions, and those with a share that we closed with no stop from the station."""
        c = sessions.c
        active = await self._sessions.where(reader, c.station_id.in_(station_ids), c.status == ACTIVE)
        ended = {share.session_id for share in shares} - {session.id for session in active} - {None}
        guessed = c.id.in_(ended), c.closing.in_((Closing.SILENCE, Closing.OPERATOR))
        return active + (await self._sessions.where(reader, *guessed) if ended else [])

    async def _add_former_station(
        self, reader: Reader, load: LocationLoad, station_id: str, seen: Observations
    ) -> None:
        """It has shares here, but has moved away, or the location has lost its limit."""
        station = await self._stations.read(reader, station_id)
        if station is None:
            return
        taken_over = is_limited(await self._locations.read(reader, station.setup.location_id))
        if not taken_over:
            load.released[station_id] = station
        for key, share in load.stored.items():
            if key[0] == station_id:
                reconnected = station_id in seen.reconnected
                load.shares[key] = (
                    share if taken_over else share.as_of(load.at, station.booted_at, reconnected=reconnected)
                )


async def read_overrides(reader: Reader, location_id: str) -> dict[str, Override]:
    c = tables.overrides.c
    rows = await reader.all(select(tables.overrides).where(c.location_id == location_id).order_by(c.starts_at, c.id))
    return {row.id: build(Override, row._mapping) for row in rows}


def is_limited(location: Location | None) -> bool:
    return location is not None and location.max_amps is not None


def _planned(
    settings: SharingSettings,
    load: LocationLoad,
    station: Station,
    its: list[Session],
    statuses: list[ConnectorStatus],
    seen: Observations,
) -> PlannedStation:
    def current(share: Share) -> Share:
        moved = replace(share, location_id=load.location_id)
        return moved.as_of(load.at, station.booted_at, reconnected=station.id in seen.reconnected)

    def new(evse: int, session_id: int | None = None) -> Share:
        return Share(station.id, evse, load.location_id, session_id, station.booted_at)

    numbers = {evse.id for evse in station.setup.evses} | {each.evse for each in statuses}
    numbers |= {session.evse for session in its if session.evse}
    numbers |= {evse for station_id, evse in load.stored if station_id == station.id}
    evse_ids = sorted(number for number in numbers if 0 < number <= MAX_EVSES) or [1]
    evses, assumed = [], (settings.volts, settings.assumed_amps)
    key = station.id, DEFAULT
    load.wirings[key] = Wiring.for_default(map(station.evse, evse_ids), *assumed)
    default = load.shares[key] = current(load.stored.get(key) or new(DEFAULT)).wired(load.wirings[key])
    for evse in evse_ids:
        key, connectors = (station.id, evse), [each for each in statuses if each.evse == evse]
        plugged = any(each.status.has_car for each in connectors)
        share = current(load.stored[key]) if key in load.stored else None
        here = sorted((each for each in its if each.evse == evse), key=lambda each: not each.present)
        session = next((each for each in here if _may_draw(each, connectors, share)), None)
        wiring = load.wirings[key] = Wiring.of(station.evse(evse), session.connector if session else None, *assumed)

        if share and share.session_id != (session_id := session.id if session else None):
            share = share.for_session(session_id)
        claim = None
        if session:
            load.sessions[key] = session
            share = share or new(evse, session.id)
            if share.amps is None:
                share = replace(share, before=NO_LIMIT if default.amps is None else max(share.before, default.held))
            share = _observed(share, wiring, seen.readings.get(session.id), load.at)
            load.wirings[key] = wiring.on(share.dialect.phases) if share.dialect else wiring
            share = share.wired(load.wirings[key])
            if _is_waiting(session):
                # That it takes nothing now says nothing of what it will want.
                share = replace(share, wants=None)
            claim = _claim(load, station, session, share, wiring, wiring.rating if session.present or plugged else 0)
        elif share and share.outlives:
            load.wirings[key] = Wiring.for_default([station.evse(evse)], *assumed)
            share = share.wired(load.wirings[key])
        if share is None:
            evses.append(PlannedEvse(evse, wiring.rating, plugged=plugged))
        else:
            load.shares[key] = share
            evses.append(PlannedEvse(evse, wiring.rating, claim, share.profile, plugged, share.overdraw))
    planned = PlannedStation(station.id, station.online, evses, default.profile, default.never_taken)
    if default.dialect and default.dialect.evses is not None and set(planned.on_default) - set(default.dialect.evses):
        # An EVSE has appeared since each of the others was sent the default.
        default = load.shares[station.id, DEFAULT] = replace(default, amps=None)
    return replace(planned, default=default.profile)


def _may_draw(session: Session, connectors: list[ConnectorStatus], share: Share | None) -> bool:
    if not session.active:
        unplugged = connectors and all(not each.status.has_car and each.at > session.heard_at for each in connectors)
        return session.present and not unplugged
    # A transaction may outlast the unplugging, and its profile would serve the next car. Only the station can tell.
    kept = share and share.session_id == session.id and share.amps is not None and share.problem != REJECTED
    return session.present or bool(kept)


def _observed(share: Share, wiring: Wiring, reading: Reading | None, at: datetime) -> Share:
    if reading is None or (drawn := wiring.drawn(reading.current_a, reading.power_w, share.held)) is None:
        return share
    share = share.after_reading(drawn, reading.at, at)
    if wiring.dc and share.dialect and share.dialect.unit == "A":
        # Such a limit holds most batteries well under their share, so taking less is no sign of wanting less.
        share = replace(share, wants=None)
    if share.overdraw and share.dialect and share.dialect.unit == "W" and reading.current_a and reading.power_w:
        # A station may give a car all the watts on the one phase that it uses.
        phases = min(share.dialect.phases, wiring.phases_used(reading.current_a, reading.power_w))
        share = replace(share, dialect=replace(share.dialect, phases=phases))
    return share


def _is_waiting(session: Session) -> bool:
    """Say whether it is open with no token accepted, as a refused one or a 2.x plug-in may be for hours."""
    accepted = session.payer or session.outcome is Outcome.ACCEPTED
    return not (accepted or session.energy_wh or session.current_a or session.power_w)


def _claim(load: LocationLoad, station: Station, session: Session, share: Share, wiring: Wiring, most: int) -> Claim:
    for cap in share.caps:
        amps, change = cap.at(load.at, wiring)
        most = most if amps is None else min(most, amps)
        load.changes.append(change)
    priority = station.setup.priority + (session.payer.priority if session.payer else 0)
    return Claim(most, session.id, priority, 0 if _is_waiting(session) else share.wants)
