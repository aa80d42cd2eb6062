import json
import time
from datetime import timedelta

import pytest

from simulators.station.web_payment import totp
from tests.support.central import RefusalError

SETTINGS = {
    "SharedSecret": "a-secret-of-some-length",
    "URLTemplate": "https://pay.example/{chargingStationId}/{evse}/{totp}/{version}",
    "ValidityTime": "3600",
    "Length": "20",
    "Enabled": "true",
}


async def configure(central, version, name, value):
    if version == "1.6":
        return await central.status("ChangeConfiguration", {"key": f"WebPaymentsCtrlr.{name}", "value": value})
    item = {"component": {"name": "WebPaymentsCtrlr"}, "variable": {"name": name}, "attributeValue": value}
    return (await central.call("SetVariables", {"setVariableData": [item]}))["setVariableResult"][0]["attributeStatus"]


async def notify(central, version, data, **envelope):
    if version == "2.1":
        return await central.call("NotifyWebPaymentStarted", data)
    envelope = {"vendorId": "cloud.charging.open", "messageId": "NotifyWebPaymentStarted", **envelope}
    return await central.call("DataTransfer", envelope | {"data": json.dumps(data) if version == "1.6" else data})


def test_the_code_matches_the_reference_implementation():
    # From the tests of OpenChargingCloud/DynamicQRCodes.
    assert totp("secure!Charging!", 1716423785, 30, 12) == "CN63y502maVh"


async def test_the_code_appears_once_it_is_set_up_and_rotates(central, charger, version):
    for name, value in SETTINGS.items():
        assert charger.qr_url() is None
        assert await configure(central, version, name, value) == "Accepted"
    mid_slot = 1800 - time.time() % 3600
    for offset in (mid_slot, mid_slot + 3600):
        charger.faults.clock_offset = timedelta(seconds=offset)
        code = totp(SETTINGS["SharedSecret"], time.time() + offset, 3600, 20)
        assert charger.qr_url(2, max_wh=5000) == f"https://pay.example/CP1/2/{code}/v1?maxenergy=5000"


@pytest.mark.parametrize("displays", ["none", "per-evse"])
async def test_settings_for_another_layout_of_displays_are_refused(central, version, displays):
    async with central.charger(version, displays=displays):
        assert await configure(central, version, "Enabled", "true") in ("NotSupported", "UnknownComponent")


async def test_the_evse_is_held_until_the_remote_start(central, charger, version):
    await notify(central, version, {"evseId": 1, "timeout": 60})
    await charger.plug_in()
    assert await charger.tap("CARD") == "Held"
    if version == "1.6":
        await central.call("RemoteStartTransaction", {"connectorId": 1, "idTag": "PAID"})
    else:
        token = {"idToken": "PAID", "type": "Central"}
        await central.call("RequestStartTransaction", {"evseId": 1, "remoteStartId": 1, "idToken": token})
    await charger.until(lambda: charger.evse().status == "Charging" and not charger.evse().held)


async def test_a_hold_lapses(central):
    async with central.charger("2.1") as charger:
        await notify(central, "2.1", {"evseId": 1, "timeout": 1})
        await charger.until(lambda: not charger.evse().held)
        assert await charger.tap("CARD") == "Accepted"


async def test_every_error_of_the_tables(central, charger, version):
    for name in ("evseId", "timeout"):
        for values, code in (([None, ...], "Occurrence"), (["1", 1.5, True], "Type"), ([0, -1, 301], "Property")):
            for value in values:
                data = {key: v for key, v in {"evseId": 1, "timeout": 60, name: value}.items() if v is not ...}
                if version == "2.1":
                    with pytest.raises(RefusalError) as refusal:
                        await notify(central, version, data)
                    assert refusal.value.args[0] == f"{code}ConstraintViolation"
                    assert refusal.value.args[2] == {"property": name, "value": data.get(name), "request": data}
                else:
                    answer = await notify(central, version, data)
                    reason = json.loads(answer["data"]) if version == "1.6" else answer["statusInfo"]
                    assert (answer["status"], reason["reasonCode"].lower()) == ("Rejected", f"invalid{name.lower()}")
    assert not charger.evse().held
    if version != "2.1":
        for vendor in ("other", None):
            assert await notify(central, version, {}, vendorId=vendor) == {"status": "UnknownVendorId"}
        assert await notify(central, version, {}, messageId="Other") == {"status": "UnknownMessageId"}
