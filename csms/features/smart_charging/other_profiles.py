"""Keeps other senders' charging profiles from undoing those of load sharing, and has ours respect theirs."""

from dataclasses import replace
from datetime import datetime

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from csms.commands.events.profiles import (
    ProfileClearAnswered,
    ProfileClearing,
    ProfileRequest,
    ProfileSet,
    ProfileSetting,
    Purpose,
    StartingWithProfile,
)
from csms.commands.outcome import InvalidCommandError
from csms.features.smart_charging import tables
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.location_load import is_limited
from csms.features.smart_charging.rebalancing import lock, remind
from csms.features.smart_charging.rules.caps import Cap
from csms.features.smart_charging.send_profiles import BY, OUR_IDS, OVERRIDING
from csms.features.smart_charging.shares import Share
from csms.store.events import Events
from csms.store.locations import Locations
from csms.store.rows import build, columns
from csms.store.sessions import Sessions
from csms.store.stations import Stations

MAX_CAPS = 8
_SHARED = "The station shares its location's limit, which this would break."


class OtherProfiles:
    def __init__(
        self, events: Events, locations: Locations, stations: Stations, sessions: Sessions, balancer: Balancer
    ) -> None:
        self._locations, self._stations, self._sessions, self._balancer = locations, stations, sessions, balancer
        # Each of these raises InvalidCommandError for a request that could let the station draw more than its share.
        events.during(ProfileSetting, self._check_set)
        events.during(ProfileClearing, self._check_clear)
        events.during(StartingWithProfile, self._check_start)
        # Our profile hides another's, so ours must carry that limit too, as a cap.
        events.during(ProfileSet, self._add_cap)
        events.during(ProfileClearAnswered, self._remove_caps)

    async def _check_set(self, tx: Tx, event: ProfileSetting) -> None:
        if not await self._limited_location(tx, event):
            return
        profile = event.profile
        if profile.id in OUR_IDS:
            raise InvalidCommandError(f"{_SHARED} Use a profile id outside {OUR_IDS[0]} to {OUR_IDS[-1]}.")
        if profile.purpose not in OVERRIDING:
            return
        if profile.purpose is not Purpose.TX:
            raise InvalidCommandError(
                f"{_SHARED} Set the location's current for an offline start, or a maximum for the station."
            )
        # A TxProfile overrides the default even upwards, so it is safe only beneath one of ours.
        shares = await _shares(tx, event.station_id)
        ours = next((share.dialect for share in shares if share.evse == profile.evse and share.session_id), None)
        if ours is None:
            raise InvalidCommandError(f"{_SHARED} The EVSE has no session with a share yet; try again shortly.")
        if ours.sent_as != "session":
            raise InvalidCommandError(f"{_SHARED} It holds its share as a default profile, which this would override.")
        if profile.stack_level >= ours.stack_level:
            raise InvalidCommandError(f"{_SHARED} Use a stack level below {ours.stack_level}.")

    async def _check_clear(self, tx: Tx, event: ProfileClearing) -> None:
        if not await self._limited_location(tx, event):
            return
        which = event.which
        levels = {share.dialect.stack_level for share in await _shares(tx, event.station_id) if share.dialect}
        matches_ours = which.purpose in (None, *OVERRIDING) and which.stack_level in (None, *levels)
        if which.id in OUR_IDS or (which.id is None and matches_ours):
            raise InvalidCommandError(f"{_SHARED} Clear your own profile by its id.")

    async def _check_start(self, tx: Tx, event: StartingWithProfile) -> None:
        if await self._limited_location(tx, event):
            raise InvalidCommandError(f"{_SHARED} Start without a profile, and then set one for the session.")

    async def _add_cap(self, tx: Tx, event: ProfileSet) -> None:
        profile = event.profile
        if profile.purpose is not Purpose.TX or not (location_id := await self._limited_location(tx, event)):
            return
        await lock(tx, location_id)
        for share in await _shares(tx, event.station_id):
            if share.evse == profile.evse and (session := await self._sessions.read(tx, share.session_id or 0)):
                others = [cap for cap in share.caps if cap.id != profile.id and cap.stack_level != profile.stack_level]
                caps = (*others, _cap(event, session.started_at))[-MAX_CAPS:]
                await self._store_caps(tx, location_id, share, caps)

    async def _remove_caps(self, tx: Tx, event: ProfileClearAnswered) -> None:
        which = event.which
        if not (event.accepted and (location_id := await self._limited_location(tx, event))):
            return
        await lock(tx, location_id)
        for share in await _shares(tx, event.station_id):
            if which.evse in (None, share.evse) and which.purpose in (None, Purpose.TX):
                caps = tuple(cap for cap in share.caps if cap.id != which.id and cap.stack_level != which.stack_level)
                await self._store_caps(tx, location_id, share, caps)

    async def _store_caps(self, tx: Tx, location_id: str, share: Share, caps: tuple[Cap, ...]) -> None:
        if caps != share.caps:
            await tx.upsert(tables.shares, columns(replace(share, caps=caps)))
            await remind(tx, location_id, now())
            tx.after_commit(lambda: self._balancer.wake(location_id))

    async def _limited_location(self, tx: Tx, request: ProfileRequest) -> str | None:
        """Return the location whose limit the station shares, unless the request is load sharing's own."""
        if request.by == BY or not self._balancer.index.locations_of(request.station_id):
            return None
        station = await self._stations.read(tx, request.station_id)
        location_id = station.setup.location_id if station else None
        return location_id if is_limited(await self._locations.read(tx, location_id)) else None


async def _shares(tx: Tx, station_id: str) -> list[Share]:
    rows = await tx.all(select(tables.shares).where(tables.shares.c.station_id == station_id))
    return [build(Share, row._mapping) for row in rows]


def _cap(event: ProfileSet, session_start: datetime) -> Cap:
    schedule = event.schedule
    return Cap(
        event.profile.id,
        event.profile.stack_level,
        schedule.unit == "W",
        schedule.starts_at or session_start,
        schedule.periods,
        schedule.duration,
        schedule.repeats_after,
        schedule.valid_from,
        schedule.valid_to,
    )
