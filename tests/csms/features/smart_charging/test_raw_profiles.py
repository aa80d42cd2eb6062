"""Charging profiles that are sent as raw OCPP, or that a station reports, count like those of commands."""

import pytest

from tests.support.charger import V16, V21, V201, Transaction, stamp
from tests.support.load_sharing import charger_at
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
versions = pytest.mark.parametrize("version", [V16, V201, V21])


def profile(version, id, purpose="TxProfile", level=0, amps=10, **fields):
    schedule = {"chargingRateUnit": "A", "chargingSchedulePeriod": [{"startPeriod": 0, "limit": amps}]}
    common = {"stackLevel": level, "chargingProfilePurpose": purpose, "chargingProfileKind": "Relative"} | fields
    if version == V16:
        return common | {"chargingProfileId": id, "chargingSchedule": schedule}
    return common | {"id": id, "chargingSchedule": [schedule | {"id": 1}]}


class RawSender:
    def __init__(self, csms, charger):
        self.csms, self.charger, self.is_16 = csms, charger, charger.version == V16

    async def send(self, action, payload):
        return (await self.csms.request("POST", f"/stations/{self.charger.id}/ocpp/{action}", payload)).status_code

    async def set(self, evse, *args, **fields):
        names = ("connectorId", "csChargingProfiles") if self.is_16 else ("evseId", "chargingProfile")
        values = evse, profile(self.charger.version, *args, **fields)
        return await self.send("SetChargingProfile", dict(zip(names, values, strict=True)))

    async def clear_id(self, id):
        return await self.send("ClearChargingProfile", {"id" if self.is_16 else "chargingProfileId": id})

    async def clear(self, evse=None, **criteria):
        criteria |= {} if evse is None else {"connectorId" if self.is_16 else "evseId": evse}
        return await self.send(
            "ClearChargingProfile", criteria if self.is_16 else {"chargingProfileCriteria": criteria}
        )

    async def start(self, **fields):
        action = "RemoteStartTransaction" if self.is_16 else "RequestStartTransaction"
        return await self.send(
            action, self.charger.token("CARD") | fields | ({} if self.is_16 else {"remoteStartId": 1})
        )

    async def held(self):
        return [each["id"] for each in await self.csms.items(f"/stations/{self.charger.id}/profiles")]


@versions
async def test_a_station_is_shown_with_the_profiles_that_it_accepted_and_has_not_cleared(shared_csms, version):
    charger = await shared_csms.charger(version)
    raw = RawSender(shared_csms, charger)
    for id, evse, level in ((1, 0, 0), (2, 1, 0), (3, 1, 1), (4, 2, 1), (5, 2, 1)):
        await raw.set(evse, id, "TxDefaultProfile", level)
    charger.answers["SetChargingProfile"] = {"status": "Rejected"}
    await raw.set(1, 6)
    assert await raw.held() == ([1, 2, 3, 5] if version == V16 else [1, 2, 3, 4, 5])
    first = (await shared_csms.items(f"/stations/{charger.id}/profiles"))[0]
    assert (first["evse"], first["purpose"], first["by"]) == (0, "TxDefaultProfile", "main key")
    assert first["profile"] == profile(version, 1, "TxDefaultProfile")

    await raw.clear(chargingProfilePurpose="TxProfile")
    await raw.clear(2)
    await raw.clear(1, stackLevel=0)
    assert await raw.held() == [1, 3]
    charger.answers["ClearChargingProfile"] = {"status": "Unknown"}
    await raw.clear_id(1)
    assert await raw.held() == [3]


@pytest.mark.parametrize("version", [V201, V21])
async def test_a_station_reports_profiles_and_that_it_has_none(shared_csms, version):
    charger = await shared_csms.charger(version)
    raw = RawSender(shared_csms, charger)
    for evse, purpose in enumerate(("ChargingStationExternalConstraints", "TxDefaultProfile")):
        report = {"requestId": 1, "chargingLimitSource": "CSO", "evseId": evse}
        await charger.call("ReportChargingProfiles", report | {"chargingProfile": [profile(version, evse, purpose)]})
    assert await raw.held() == [0, 1]

    charger.answers["GetChargingProfiles"] = {"status": "NoProfiles"}
    await raw.send("GetChargingProfiles", {"requestId": 2, "chargingProfile": {"stackLevel": 7}})
    await raw.send(
        "GetChargingProfiles", {"requestId": 3, "evseId": 1, "chargingProfile": {"chargingLimitSource": ["CSO"]}}
    )
    assert await raw.held() == [0]


@pytest.mark.parametrize("version", [V201, V21])
async def test_the_late_end_of_a_session_leaves_the_profile_of_the_next(shared_csms, version):
    charger, card = await shared_csms.charger(version), await shared_csms.card()
    raw = RawSender(shared_csms, charger)
    running = await charger.start(card, wh=9000)
    earlier = Transaction("queued-while-offline", 1)
    await raw.set(1, 7, transactionId=earlier.id)
    await raw.set(1, 8, level=1, transactionId=running.id)

    async def gone(id):
        return id not in await raw.held()

    await charger.stop(earlier, 2000, stamp(-3600))
    await until(lambda: gone(7), "the end of the earlier session's profile")
    assert await raw.held() == [8]
    await charger.stop(running, 9500)
    await until(lambda: gone(8), "the end of the later session's profile")


@versions
async def test_a_raw_profile_can_lower_a_share_but_not_break_it(shared_csms, version):
    location = await shared_csms.location(max_amps=20)
    charger = await charger_at(shared_csms, version, location)
    raw = RawSender(shared_csms, charger)
    await charger.start(await shared_csms.card())

    async def share_is(amps):
        async def stored():
            return (await shared_csms.api("GET", f"/locations/{location}/load"))["evses"][0]["limit_amps"] == amps

        await until(stored, f"a share of {amps} A")

    await share_is(20)
    refused = [
        await raw.set(1, 30_001),
        await raw.set(1, 5, "TxDefaultProfile"),
        await raw.set(1, 5, level=3),
        await raw.set(2, 5),
        await raw.clear_id(30_000),
        await raw.clear(chargingProfilePurpose="TxProfile"),
        await raw.clear(stackLevel=3),
        await raw.start(chargingProfile=profile(version, 5)),
    ]
    assert refused == [422] * 8
    assert await raw.start() == 200

    assert await raw.set(1, 5, level=1, amps=6, validFrom=stamp(3600)) == 200
    assert await raw.set(1, 6, amps=10) == 200
    await share_is(10)
    assert await raw.clear(1, stackLevel=0) == 200
    await share_is(20)
