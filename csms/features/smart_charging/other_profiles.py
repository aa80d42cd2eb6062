"""Keeps other senders' charging profiles from undoing ours, and has ours respect theirs."""

from dataclasses import replace
from datetime import datetime

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from chassis.ocppj import Payload
from csms.commands.events import CallComing, CallEnded
from csms.commands.outcome import InvalidCommandError
from csms.features.smart_charging import tables
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.location_load import is_limited
from csms.features.smart_charging.rules.caps import Cap
from csms.features.smart_charging.send_profiles import BY, OUR_IDS, RIVALS
from csms.features.smart_charging.shares import Share
from csms.features.smart_charging.steps import lock, remind
from csms.gateway.repair.times import read_time
from csms.services import Services
from csms.store.rows import build, columns

MAX_CAPS = 8
_SHARED = "The station shares its location's limit, which this would break."
_ACTIONS = ("SetChargingProfile", "ClearChargingProfile", "RemoteStartTransaction", "RequestStartTransaction")
_PERIODS = {"Daily": 86_400, "Weekly": 7 * 86_400}


class Guard:
    def __init__(self, services: Services, balancer: Balancer) -> None:
        self._services, self._balancer = services, balancer

    async def check(self, tx: Tx, call: CallComing) -> None:
        """Raise InvalidCommandError for a request that could let the station draw more than its share."""
        if not await self._location_of(tx, call):
            return
        if call.action == "SetChargingProfile":
            _check_set(call.payload, await _shares(tx, call.station_id))
        elif call.action == "ClearChargingProfile":
            _check_clear(call.payload, await _shares(tx, call.station_id))
        elif "chargingProfile" in call.payload:
            raise InvalidCommandError(f"{_SHARED} Start without a profile, and then set one for the session.")

    async def learn(self, tx: Tx, event: CallEnded) -> None:
        """Our profile hides another's, so ours must carry that limit too."""
        call = event.call
        if event.status != "Accepted" or not (location_id := await self._location_of(tx, call)):
            return
        await lock(tx, location_id)
        for share in await _shares(tx, call.station_id):
            if (caps := await self._caps_after(tx, call, share)) != share.caps:
                await tx.upsert(tables.shares, columns(replace(share, caps=caps)))
                await remind(tx, location_id, now())
                tx.after_commit(lambda: self._balancer.wake(location_id))

    async def _location_of(self, tx: Tx, call: CallComing) -> str | None:
        if call.action not in _ACTIONS or call.by == BY or not self._balancer.covers(call.station_id):
            return None
        station = await self._services.stations.read(tx, call.station_id)
        location_id = station.setup.location_id if station else None
        return location_id if is_limited(await self._services.locations.read(tx, location_id)) else None

    async def _caps_after(self, tx: Tx, call: CallComing, share: Share) -> tuple[Cap, ...]:
        if call.action == "ClearChargingProfile":
            id, only = _to_clear(call.payload)
            if _evse(only) in (None, share.evse) and only.get("chargingProfilePurpose") in (None, "TxProfile"):
                return tuple(cap for cap in share.caps if cap.id != id and cap.stack_level != only.get("stackLevel"))
        elif call.action == "SetChargingProfile" and _evse(call.payload) == share.evse and share.session_id:
            id, profile = _to_set(call.payload)
            session = await self._services.sessions.read(tx, share.session_id)
            if session and profile["chargingProfilePurpose"] == "TxProfile":
                others = [cap for cap in share.caps if cap.id != id and cap.stack_level != profile["stackLevel"]]
                return (*others, _cap(id, profile, session.started_at))[-MAX_CAPS:]
        return share.caps


async def _shares(tx: Tx, station_id: str) -> list[Share]:
    rows = await tx.all(select(tables.shares).where(tables.shares.c.station_id == station_id))
    return [build(Share, row._mapping) for row in rows]


def _check_set(request: Payload, shares: list[Share]) -> None:
    id, profile = _to_set(request)
    if id in OUR_IDS:
        raise InvalidCommandError(f"{_SHARED} Use a profile id outside {OUR_IDS[0]} to {OUR_IDS[-1]}.")
    if (purpose := profile["chargingProfilePurpose"]) not in RIVALS:
        return
    if purpose != "TxProfile":
        raise InvalidCommandError(f"{_SHARED} Set the location's fallback_amps, or a maximum for the station.")
    # A TxProfile overrides the default even upwards, so it is safe only beneath one of ours.
    ours = next((share.dialect for share in shares if share.evse == _evse(request) and share.session_id), None)
    if ours is None:
        raise InvalidCommandError(f"{_SHARED} The EVSE has no session with a share yet; try again shortly.")
    if profile["stackLevel"] >= ours.stack_level:
        raise InvalidCommandError(f"{_SHARED} Use a stack level below {ours.stack_level}.")


def _check_clear(request: Payload, shares: list[Share]) -> None:
    id, only = _to_clear(request)
    levels = {None, *(share.dialect.stack_level for share in shares if share.dialect)}
    matches = only.get("chargingProfilePurpose") in (None, *RIVALS) and only.get("stackLevel") in levels
    if id in OUR_IDS or (id is None and matches):
        raise InvalidCommandError(f"{_SHARED} Clear your own profile by its id.")


def _evse(fields: Payload) -> int | None:
    evse: int | None = fields.get("connectorId", fields.get("evseId"))
    return evse


def _to_set(request: Payload) -> tuple[int, Payload]:
    profile = request.get("csChargingProfiles") or request["chargingProfile"]
    return profile.get("chargingProfileId", profile.get("id")), profile


def _to_clear(request: Payload) -> tuple[int | None, Payload]:
    """Return the id, or else the criteria."""
    id = request.get("id", request.get("chargingProfileId"))
    return id, request.get("chargingProfileCriteria", request) if id is None else {}


def _cap(id: int, profile: Payload, session_start: datetime) -> Cap:
    schedule = profile["chargingSchedule"]
    schedule = schedule[0] if isinstance(schedule, list) else schedule
    relative = profile["chargingProfileKind"] == "Relative"
    steps = [
        (each["startPeriod"], float(each["limit"])) for each in schedule["chargingSchedulePeriod"] if "limit" in each
    ]
    return Cap(
        id,
        profile["stackLevel"],
        schedule["chargingRateUnit"] == "W",
        (None if relative else _time(schedule.get("startSchedule"))) or session_start,
        tuple(steps),
        schedule.get("duration"),
        _PERIODS.get(profile.get("recurrencyKind", "")),
        _time(profile.get("validFrom")),
        _time(profile.get("validTo")),
    )


def _time(text: str | None) -> datetime | None:
    return read_time(text) if text else None
