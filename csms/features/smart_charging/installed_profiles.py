"""The charging profiles that each station is known to hold."""

from sqlalchemy import ColumnElement, func, select

from chassis.clock import now
from chassis.database import Tx
from chassis.masking import mask_value
from chassis.ocppj import Payload, Version
from csms.commands.events import CallEnded, Reported
from csms.commands.values import MAX_NUMBER
from csms.core.events import SessionChanged
from csms.features.smart_charging.tables import profiles

MAX_PROFILES_KEPT = 1000

c = profiles.c


async def learn_from_call(tx: Tx, event: CallEnded) -> None:
    call, asked = event.call, event.call.payload
    here = c.station_id == call.station_id
    if call.action == "SetChargingProfile" and event.status == "Accepted":
        profile = asked.get("csChargingProfiles") or asked["chargingProfile"]
        evse = asked["connectorId" if call.version is Version.V16 else "evseId"]
        if call.version is Version.V16:
            await tx.execute(profiles.delete().where(here, *_matching(profile | {"connectorId": evse})))
        await _keep(tx, call.station_id, evse, profile, call.by)
    elif call.action == "ClearChargingProfile" and event.status:
        id = asked.get("id", asked.get("chargingProfileId"))
        which = _matching(asked.get("chargingProfileCriteria", asked)) if id is None else [c.id == _bounded(id)]
        await tx.execute(profiles.delete().where(here, *which))
    elif call.action == "GetChargingProfiles" and event.status == "NoProfiles":
        sought = asked["chargingProfile"]
        if sought.keys() == {"chargingLimitSource"} and "CSO" in sought["chargingLimitSource"]:
            await tx.execute(profiles.delete().where(here, *_matching(asked)))


async def learn_from_report(tx: Tx, event: Reported) -> None:
    if event.action == "ReportChargingProfiles":
        held = await tx.scalar(select(func.count()).where(c.station_id == event.station_id))
        for profile in event.payload["chargingProfile"][: max(MAX_PROFILES_KEPT - held, 0)]:
            await _keep(tx, event.station_id, event.payload["evseId"], profile, None)


async def forget_ended(tx: Tx, event: SessionChanged) -> None:
    """A session's profile ends with it."""
    if event.ended and (session := event.session).evse:
        own = c.station_id == session.station_id, c.evse == session.evse, c.purpose == "TxProfile"
        await tx.execute(profiles.delete().where(*own))


def _bounded(number: int) -> int:
    return max(-MAX_NUMBER, min(number, MAX_NUMBER))


def _matching(criteria: Payload) -> list[ColumnElement[bool]]:
    numbers = {"connectorId": c.evse, "evseId": c.evse, "stackLevel": c.stack_level}
    found = [column == _bounded(criteria[name]) for name, column in numbers.items() if name in criteria]
    return found + ([c.purpose == purpose] if (purpose := criteria.get("chargingProfilePurpose")) else [])


async def _keep(tx: Tx, station_id: str, evse: int, profile: Payload, by: str | None) -> None:
    """A profile that the station reports keeps the name of whoever set it, if that is known."""
    row = {
        "station_id": station_id,
        "id": _bounded(profile["id" if "id" in profile else "chargingProfileId"]),
        "evse": _bounded(evse),
        "purpose": profile["chargingProfilePurpose"],
        "stack_level": _bounded(profile["stackLevel"]),
        "profile": mask_value(profile),
        "at": now(),
    }
    changes = row | ({"by": by} if by else {})
    adding = tx.insert(profiles).values({"by": "station"} | changes)
    await tx.execute(adding.on_conflict_do_update(index_elements=["station_id", "id"], set_=changes))
