from datetime import UTC, datetime, timedelta

import pytest

from simulators import Car
from tests.support.central import MAC, RefusalError


def pick(version, old, new):
    return old if version == "1.6" else new


def later(**span):
    return (datetime.now(UTC) + timedelta(**span)).isoformat()


def token(version, uid):
    return pick(version, {"idTag": uid}, {"idToken": {"idToken": uid, "type": "ISO14443"}})


def profile(version, purpose, limit, *, evse=1, unit="A", id=1, level=0, transaction=None, then=None):
    periods = [{"startPeriod": 0, "limit": limit}, *([{"startPeriod": 600, "limit": then}] if then else [])]
    schedule = {"chargingRateUnit": unit, "startSchedule": later(seconds=-1), "chargingSchedulePeriod": periods}
    body = {"stackLevel": level, "chargingProfilePurpose": purpose, "chargingProfileKind": "Absolute"}
    if transaction:
        body["transactionId"] = pick(version, int, str)(transaction)
    return pick(
        version,
        {"connectorId": evse, "csChargingProfiles": body | {"chargingProfileId": id, "chargingSchedule": schedule}},
        {"evseId": evse, "chargingProfile": body | {"id": id, "chargingSchedule": [schedule | {"id": 1}]}},
    )


async def test_remote_start_and_stop(central, charger, version):
    start = token(version, "APP") | pick(version, {"connectorId": 2}, {"evseId": 2, "remoteStartId": 7})
    action = pick(version, "RemoteStartTransaction", "RequestStartTransaction")
    await charger.plug_in(evse=2)
    assert await central.status(action, start) == "Accepted"
    id = await charger.until(lambda: charger.evse(2).transaction)
    assert await central.status(action, start) == "Rejected"
    if version != "1.6":
        assert central.sent("TransactionEvent")[0]["transactionInfo"]["remoteStartId"] == 7

    action, stop = action.replace("Start", "Stop"), {"transactionId": pick(version, int, str)(id)}
    assert [await central.status(action, stop) for _ in range(2)] == ["Accepted", "Rejected"]
    await charger.until(lambda: central.stop_reasons() == ["Remote"])


async def test_a_reset_ends_sessions_and_boots(central, charger, version):
    await charger.plug_in(MAC)
    assert await central.status("Reset", {"type": pick(version, "Hard", "Immediate")}) == "Accepted"
    await central.next("BootNotification", 2)
    assert central.stop_reasons() == [pick(version, "HardReset", "ImmediateReset")]


async def test_a_reset_on_idle_waits_for_the_session(central):
    async with central.charger("2.0.1") as charger:
        await charger.plug_in(MAC)
        assert await central.status("Reset", {"type": "OnIdle"}) == "Scheduled"
        await charger.charge(kwh=1)
        await charger.unplug()
        assert (await central.next("BootNotification", 2))["reason"] == "ScheduledReset"


async def test_availability_and_unlocking(central, charger, version):
    await charger.plug_in(MAC)
    off = pick(version, {"connectorId": 0, "type": "Inoperative"}, {"operationalStatus": "Inoperative"})
    assert await central.status("ChangeAvailability", off) == "Scheduled"
    assert [charger.evse(n).status for n in (1, 2)] == ["Charging", "Unavailable"]
    unlock = {"connectorId": 1} | pick(version, {}, {"evseId": 1})
    assert await central.status("UnlockConnector", unlock) == pick(version, "Unlocked", "OngoingAuthorizedTransaction")
    await charger.unplug()
    assert await charger.tap("CARD") == "Unavailable"


async def test_triggers(central, charger):
    for action in ("Heartbeat", "MeterValues", "StatusNotification", "FirmwareStatusNotification"):
        before = len(central.sent(action))
        assert await central.status("TriggerMessage", {"requestedMessage": action}) == "Accepted"
        await central.next(action, before + 1)


async def test_a_reservation_admits_its_token_alone(central, charger, version):
    place = pick(
        version,
        {"connectorId": 1, "reservationId": 5, "expiryDate": later(hours=1)},
        {"evseId": 1, "id": 5, "expiryDateTime": later(hours=1)},
    )
    assert await central.status("ReserveNow", place | token(version, "MINE")) == "Accepted"
    assert await central.status("CancelReservation", {"reservationId": 5}) == "Accepted"
    assert await central.status("ReserveNow", place | token(version, "MINE")) == "Accepted"
    await charger.plug_in()
    assert [await charger.tap(card) for card in ("OTHER", "mine")] == ["Reserved", "Accepted"]
    assert central.sent("StartTransaction", "TransactionEvent")[0]["reservationId"] == 5
    assert await central.status("CancelReservation", {"reservationId": 5}) == "Rejected"


async def test_offline_it_goes_by_its_list_and_its_cache(central, charger, version):
    number = pick(version, "listVersion", "versionNumber")
    entry = token(version, "LISTED") | {pick(version, "idTagInfo", "idTokenInfo"): {"status": "Accepted"}}
    update = {number: 3, "updateType": "Full", "localAuthorizationList": [entry]}
    assert await central.status("SendLocalList", update) == "Accepted"
    assert await central.status("SendLocalList", update | {"updateType": "Differential"}) == "VersionMismatch"
    assert await central.call("GetLocalListVersion", {}) == {number: 3}
    await charger.tap("CLEARED")
    assert await central.status("ClearCache", {}) == "Accepted"
    await charger.tap("CACHED")
    await charger.go_offline()
    assert [await charger.tap(card) for card in ("LISTED", "CACHED", "CLEARED")] == ["Accepted", "Accepted", "Offline"]


async def test_profiles_limit_the_current(central, charger, version):
    async def current_after(*arguments, **options):
        assert await central.status("SetChargingProfile", profile(version, *arguments, **options)) == "Accepted"
        return round(charger.evse().current_a, 1)

    await charger.plug_in(MAC)
    running = {"id": 2, "transaction": charger.evse().transaction}
    assert await current_after("TxDefaultProfile", 0, evse=0) == 0
    assert charger.evse().status == "SuspendedEVSE"
    assert await current_after("TxProfile", 10.1, **running) == 10.1
    assert await current_after("TxProfile", 11_040, unit="W", **running) == 16
    cap = pick(version, "ChargePointMaxProfile", "ChargingStationMaxProfile")
    assert await current_after(cap, 8, evse=0, id=3) == 8
    assert await charger.charge(minutes=6) == 552
    assert await central.status("ClearChargingProfile", {}) == "Accepted"
    assert charger.evse().current_a == 32
    assert await central.status("SetChargingProfile", profile(version, "TxProfile", 6, evse=2)) == "Rejected"


async def test_a_station_that_takes_watts_only(central, version):
    async with central.charger(version, configuration={"SmartChargingCtrlr.RateUnit": "W"}) as charger:
        await charger.plug_in(MAC, car=Car(phases=1))
        for unit, status in (("A", "Rejected"), ("W", "Accepted")):
            request = profile(version, "TxDefaultProfile", 2300, unit=unit)
            assert await central.status("SetChargingProfile", request) == status
        assert charger.evse().power_w == 2300


async def test_the_composite_schedule(central, charger, version):
    await central.call("SetChargingProfile", profile(version, "TxDefaultProfile", 10, then=40))
    answer = await central.call("GetCompositeSchedule", {pick(version, "connectorId", "evseId"): 1, "duration": 3600})
    first, second = answer[pick(version, "chargingSchedule", "schedule")]["chargingSchedulePeriod"]
    assert (first["limit"], second["limit"]) == (10, 32) and 500 < second["startPeriod"] < 600


async def test_configuration_on_16(central):
    async with central.charger("1.6") as charger:
        changes = [("HeartbeatInterval", "60"), ("HeartbeatInterval", "x"), ("NumberOfConnectors", "9"), ("No", "1")]
        statuses = [await central.status("ChangeConfiguration", {"key": k, "value": v}) for k, v in changes]
        assert statuses == ["Accepted", "Rejected", "Rejected", "NotSupported"]
        assert charger.setting("OCPPCommCtrlr.HeartbeatInterval") == "60"
        keys = (await central.call("GetConfiguration", {}))["configurationKey"]
        assert {"key": "AuthorizationKey", "readonly": False} in keys


@pytest.mark.parametrize("version", ["2.0.1", "2.1"])
async def test_the_device_model_and_its_monitors(central, charger):
    interval = {"component": {"name": "OCPPCommCtrlr"}, "variable": {"name": "HeartbeatInterval"}}
    await central.call("SetVariables", {"setVariableData": [interval | {"attributeValue": "60"}]})
    wanted = [interval, interval | {"variable": {"name": "No"}}, interval | {"component": {"name": "No"}}]
    results = (await central.call("GetVariables", {"getVariableData": wanted}))["getVariableResult"]
    assert [r.get("attributeValue", r["attributeStatus"]) for r in results] == [
        "60",
        "UnknownVariable",
        "UnknownComponent",
    ]
    assert await central.status("GetBaseReport", {"requestId": 1, "reportBase": "FullInventory"}) == "Accepted"
    await charger.until(lambda: any(not part["tbc"] for part in central.sent("NotifyReport")))

    power = {"component": {"name": "EVSE", "evse": {"id": 1}}, "variable": {"name": "Power"}}
    monitor = power | {"type": "UpperThreshold", "value": 5000, "severity": 5}
    await central.call("SetVariableMonitoring", {"setMonitoringData": [monitor]})
    await charger.plug_in(MAC)
    assert (await central.next("NotifyEvent"))["eventData"][0]["actualValue"] == "22080"
    assert await central.status("GetMonitoringReport", {"requestId": 2}) == "Accepted"
    assert (await central.next("NotifyMonitoringReport"))["monitor"][0]["variable"] == {"name": "Power"}


@pytest.mark.parametrize("version", ["2.0.1", "2.1"])
async def test_the_display_and_the_cost(central, charger):
    message = {"id": 1, "priority": "InFront", "message": {"format": "UTF8", "content": "Welcome"}}
    assert await central.status("SetDisplayMessage", {"message": message}) == "Accepted"
    assert await central.status("GetDisplayMessages", {"requestId": 1}) == "Accepted"
    assert (await central.next("NotifyDisplayMessages"))["messageInfo"] == [message]
    assert charger.display == ["Welcome"]
    await central.call("ClearDisplayMessage", {"id": 1})
    await charger.plug_in(MAC)
    await central.call("CostUpdated", {"transactionId": charger.evse().transaction, "totalCost": 1.5})
    assert (charger.display, charger.evse().cost) == ([], 1.5)


async def test_a_limit_from_the_csms_ends_the_transaction_on_21(central):
    limit = {"transactionLimit": {"maxEnergy": 1500}}
    central.answers["TransactionEvent"] = lambda event: limit if event["eventType"] == "Started" else None
    async with central.charger("2.1") as charger:
        await charger.plug_in(MAC)
        assert await charger.charge(kwh=10) == 1500
    assert central.stop_reasons() == ["EnergyLimitReached"]


async def test_bad_requests_get_the_errors_of_their_version(central, charger, version):
    charger.faults.unsupported = ["ClearCache"]
    for action, payload, code in (
        ("Fly", {}, "NotImplemented"),
        ("ClearCache", {}, "NotSupported"),
        ("Reset", {}, pick(version, "OccurenceConstraintViolation", "OccurrenceConstraintViolation")),
        ("Reset", {"type": "Gentle"}, "PropertyConstraintViolation"),
        ("CancelReservation", {"reservationId": "1"}, "TypeConstraintViolation"),
        ("GetLocalListVersion", {"x": 1}, pick(version, "FormationViolation", "FormatViolation")),
    ):
        with pytest.raises(RefusalError) as refusal:
            await central.call(action, payload)
        assert refusal.value.args[0] == code
