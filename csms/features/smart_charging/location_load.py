"""Reads everything that bears on one location's load."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import or_, select

from chassis.database import Reader
from csms.core.ledger.session import Closing, Session
from csms.core.stations import MAX_EVSES, ConnectorStatus, Location, Station
from csms.features.smart_charging import tables
from csms.features.smart_charging.rules.allocator import Claim
from csms.features.smart_charging.rules.overrides import Override, limit_at
from csms.features.smart_charging.rules.plan import DEFAULT, Key, Member, Outlet
from csms.features.smart_charging.rules.wiring import Wiring
from csms.features.smart_charging.shares import REJECTED, Reading, Share
from csms.services import Services
from csms.store.rows import build
from csms.store.sessions import ACTIVE
from csms.store.tables import sessions


@dataclass(frozen=True, slots=True)
class News:
    """What this node has seen since it last looked at a location."""

    returned: set[str] = field(default_factory=set)
    readings: dict[int, Reading] = field(default_factory=dict)


@dataclass(slots=True)
class Site:
    location_id: str
    at: datetime
    stored: Mapping[Key, Share]
    limit: int | None = None
    fallback_amps: int = 0
    stations: dict[str, Station] = field(default_factory=dict)
    members: list[Member] = field(default_factory=list)
    shares: dict[Key, Share] = field(default_factory=dict)
    """As they should now be stored."""
    sessions: dict[Key, Session] = field(default_factory=dict)
    wirings: dict[Key, Wiring] = field(default_factory=dict)
    leavers: dict[str, Station] = field(default_factory=dict)
    """Stations that still have our profiles, and are no longer under a limit."""
    changes: list[datetime | None] = field(default_factory=list)
    """When something will change by itself."""


async def read_site(services: Services, reader: Reader, id: str, at: datetime, news: News) -> Site:
    location = await services.locations.read(reader, id)
    here = await services.stations.at_location(reader, id) if location and location.max_amps is not None else []
    # One that has never connected is not installed yet.
    here = [station for station in here if station.admitted and station.protocol]
    ids, c = [station.id for station in here], tables.shares.c
    rows = await reader.all(select(tables.shares).where(or_(c.location_id == id, c.station_id.in_(ids))))
    site = Site(id, at, {(row.station_id, row.evse): build(Share, row._mapping) for row in rows})

    if location and location.max_amps is not None:
        overrides = await read_overrides(reader, id)
        site.limit, change = limit_at(int(location.max_amps), overrides.values(), at, ZoneInfo(location.time_zone))
        site.stations = {station.id: station for station in here}
        site.fallback_amps = int(location.fallback_amps)
        site.changes.append(change)
        statuses = await services.stations.statuses(reader, ids)
        running = await _sessions(services, reader, ids, site.stored.values())
        for station in here:
            its = [session for session in running if session.station_id == station.id]
            site.members.append(_member(services, site, station, its, statuses.get(station.id, []), news))
    for station_id in {station_id for station_id, _ in site.stored} - set(ids):
        await _note_leaver(services, reader, site, station_id, news)
    return site


async def read_overrides(reader: Reader, location_id: str) -> dict[str, Override]:
    c = tables.overrides.c
    rows = await reader.all(select(tables.overrides).where(c.location_id == location_id).order_by(c.starts_at, c.id))
    return {row.id: build(Override, row._mapping) for row in rows}


def is_limited(location: Location | None) -> bool:
    return location is not None and location.max_amps is not None


async def _sessions(services: Services, reader: Reader, ids: list[str], shares: Collection[Share]) -> list[Session]:
    """Return the active sessions, and those with a share that we closed without a word from the station."""
    c = sessions.c
    active = await services.sessions.where(reader, c.station_id.in_(ids), c.status == ACTIVE)
    ended = {share.session_id for share in shares} - {session.id for session in active} - {None}
    guessed = c.id.in_(ended), c.closing.in_((Closing.SILENCE, Closing.OPERATOR))
    return active + (await services.sessions.where(reader, *guessed) if ended else [])


def _member(
    services: Services, site: Site, station: Station, its: list[Session], statuses: list[ConnectorStatus], news: News
) -> Member:
    def current(share: Share) -> Share:
        moved = replace(share, location_id=site.location_id)
        return moved.as_of(site.at, station.booted_at, returned=station.id in news.returned)

    def new(evse: int, session_id: int | None = None) -> Share:
        return Share(station.id, evse, site.location_id, session_id, station.booted_at)

    numbers = {evse.id for evse in station.setup.evses} | {each.evse for each in statuses}
    numbers |= {session.evse for session in its if session.evse}
    numbers |= {evse for station_id, evse in site.stored if station_id == station.id}
    evses = sorted(number for number in numbers if 0 < number <= MAX_EVSES) or [1]
    outlets, assumed = [], (services.settings.sharing.volts, services.settings.sharing.assumed_amps)
    key = station.id, DEFAULT
    site.wirings[key] = Wiring.for_default(map(station.evse, evses), *assumed)
    default = site.shares[key] = current(site.stored.get(key) or new(DEFAULT)).wired(site.wirings[key])
    for evse in evses:
        key, told = (station.id, evse), [each for each in statuses if each.evse == evse]
        plugged = any(each.status.has_car for each in told)
        share = current(site.stored[key]) if key in site.stored else None
        here = sorted((each for each in its if each.evse == evse), key=lambda each: not each.present)
        session = next((each for each in here if _may_draw(each, told, share)), None)
        wiring = site.wirings[key] = Wiring.of(station.evse(evse), session.connector if session else None, *assumed)

        if share and share.session_id != (session and session.id):
            # Its profile went with its session, unless an order is still on its way to the station.
            share = replace(share, amps=None, wants=None, overdraw=0, caps=()) if share.order_id else None
        claim = None
        if session:
            site.sessions[key] = session
            share = _observed(share or new(evse, session.id), wiring, news.readings.get(session.id), site.at)
            site.wirings[key] = wiring.on(share.dialect.phases) if share.dialect else wiring
            share = share.wired(site.wirings[key])
            if _is_waiting(session):
                # That it takes nothing now says nothing of what it will want.
                share = replace(share, wants=None)
            claim = _claim(site, station, session, share, wiring, wiring.rating if session.present or plugged else 0)
        if share is None:
            outlets.append(Outlet(evse, wiring.rating, plugged=plugged))
        else:
            site.shares[key] = share
            outlets.append(Outlet(evse, wiring.rating, claim, share.grant, plugged, share.overdraw))
    return Member(station.id, station.online, outlets, default.grant)


def _may_draw(session: Session, told: list[ConnectorStatus], share: Share | None) -> bool:
    if not session.active:
        return session.present and not (told and all(not s.status.has_car and s.at > session.heard_at for s in told))
    # A transaction may outlast the unplugging, and its profile would serve the next car. Only the station can tell.
    kept = share and share.session_id == session.id and share.amps is not None and share.problem != REJECTED
    return session.present or bool(kept)


def _observed(share: Share, wiring: Wiring, reading: Reading | None, at: datetime) -> Share:
    if reading is None or (drawn := wiring.drawn(reading.current_a, reading.power_w, share.held)) is None:
        return share
    share = share.after_reading(drawn, reading.at, at)
    if share.overdraw and share.dialect and share.dialect.unit == "W" and reading.current_a and reading.power_w:
        # A station may give a car all the watts on the one phase that it uses.
        phases = min(share.dialect.phases, wiring.phases_used(reading.current_a, reading.power_w))
        share = replace(share, dialect=replace(share.dialect, phases=phases))
    return share


def _is_waiting(session: Session) -> bool:
    """Say whether it is open with no token accepted, as a refused one or a 2.x plug-in may be for hours."""
    return not (session.payer or session.energy_wh or session.current_a or session.power_w)


def _claim(site: Site, station: Station, session: Session, share: Share, wiring: Wiring, most: int) -> Claim:
    for cap in share.caps:
        amps, change = cap.at(site.at, wiring)
        most = most if amps is None else min(most, amps)
        site.changes.append(change)
    priority = station.setup.priority + (session.payer.priority if session.payer else 0)
    return Claim(most, session.id, priority, 0 if _is_waiting(session) else share.wants)


async def _note_leaver(services: Services, reader: Reader, site: Site, station_id: str, news: News) -> None:
    station = await services.stations.read(reader, station_id)
    if station is None:
        return
    taken_over = is_limited(await services.locations.read(reader, station.setup.location_id))
    if not taken_over:
        site.leavers[station_id] = station
    for key, share in site.stored.items():
        if key[0] == station_id:
            returned = station_id in news.returned
            site.shares[key] = share if taken_over else share.as_of(site.at, station.booted_at, returned=returned)
