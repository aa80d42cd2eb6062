"""Stations at a location that shares its load."""

from tests.support.charger import V16
from tests.support.csms import SOCKET, unique


async def station_at(csms, location, **setup):
    """One with two EVSEs of 32 A, and no tariff to be told of."""
    id, evses = unique("CP"), [{"id": number, "connectors": [SOCKET]} for number in (1, 2)]
    await csms.api("PUT", f"/stations/{id}", {"location_id": location, "evses": evses} | setup)
    return id


async def charger_at(csms, version, location, **setup):
    return await csms.charger(version, await station_at(csms, location, **setup))


def limit_of(charger):
    profiles = [each.get("csChargingProfiles") or each["chargingProfile"] for each in charger.got("SetChargingProfile")]
    for profile in [each for each in profiles if each["chargingProfilePurpose"] == "TxProfile"][-1:]:
        schedule = profile["chargingSchedule"] if charger.version == V16 else profile["chargingSchedule"][0]
        return schedule["chargingSchedulePeriod"][0]["limit"]
    return None
