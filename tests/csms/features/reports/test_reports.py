"""Every action of every version, in both directions."""

import asyncio
import json
import re
from datetime import timedelta
from pathlib import Path

import pytest
import time_machine
from sqlalchemy import func, select

from chassis.clock import now
from chassis.ocppj import Version, schemas
from csms.features.reports.handlers import RULES
from csms.features.reports.tables import reports
from tests.support.charger import V16, V21, V201, CallFailedError, Vehicle, smallest, stamp
from tests.support.csms import Csms
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


def event(component, variable, value, **place):
    data = {"eventId": 1, "timestamp": stamp(), "trigger": "Delta", "eventNotificationType": "HardWiredNotification"}
    named = {"component": {"name": component} | place, "variable": {"name": variable}, "actualValue": value}
    return {"generatedAt": stamp(), "seqNo": 0, "eventData": [data | named]}


@pytest.mark.parametrize("version", Version)
async def test_every_request_of_a_station_is_answered_and_every_report_is_kept(shared_csms, version):
    charger = await shared_csms.charger(version)
    for action in sorted(schemas.from_station(version) - {"NotifyPeriodicEventStream"}):
        await charger.call(action, smallest(schemas.request(version, action).document))
    kept = {report["action"] for report in await shared_csms.items(f"/stations/{charger.id}/reports")}
    expected = schemas.from_station(version) & {*RULES, "DataTransfer"}
    assert kept >= expected - {"NotifyPeriodicEventStream", "SignCertificate"}


@pytest.mark.parametrize("version", Version)
async def test_every_request_to_a_station_can_be_sent(shared_csms, version):
    charger, actions = await shared_csms.charger(version), sorted(schemas.to_station(version))
    for action in actions:
        payload = smallest(schemas.request(version, action).document)
        answer = await shared_csms.api("POST", f"/stations/{charger.id}/ocpp/{action}", payload)
        assert payload in charger.got(action)
        assert schemas.response(version, action).is_valid(answer)
    history = await shared_csms.items(f"/stations/{charger.id}/commands?by=main key")
    assert [(each["name"], each["state"]) for each in history[::-1]] == [(action, "answered") for action in actions]


async def test_the_manual_lists_every_action():
    words = set(re.findall(r"\w+", (Path(__file__).parents[4] / "docs/ocpp.md").read_text()))
    assert not {action for version in Version for action in schemas.actions(version)} - words


async def test_a_stream_is_kept_and_never_answered(shared_csms):
    charger = await shared_csms.charger(V21)
    stream = {"id": 4, "pending": 0, "basetime": stamp(), "data": [{"t": 0, "v": "230.4"}]}
    with pytest.raises(TimeoutError):
        async with asyncio.timeout(0.3):
            await charger.exchange("s", json.dumps([6, "s", "NotifyPeriodicEventStream", stream]))
    [report] = await until(lambda: shared_csms.items(f"/stations/{charger.id}/reports"))
    assert report["payload"]["data"] == stream["data"]


async def test_contract_certificates_are_refused_properly(shared_csms):
    charger = await shared_csms.charger(V201)
    request = {"iso15118SchemaVersion": "2", "action": "Install", "exiRequest": "gJgCJiiKi1Ex"}
    assert await charger.call("Get15118EVCertificate", request) == {"status": "Failed", "exiResponse": ""}
    assert b"gJgCJiiKi1Ex" not in json.dumps(await shared_csms.items(f"/reports?station={charger.id}")).encode()


async def test_a_retransmitted_report_is_kept_once(shared_csms):
    charger, tamper = await shared_csms.charger(V16), {"type": "TamperDetectionActivated", "timestamp": stamp()}
    for status in ("Downloading", "Downloading", "DownloadFailed", "Downloading"):
        await charger.call("FirmwareStatusNotification", {"status": status})
        await charger.call("SecurityEventNotification", tamper)
    kept = [report["summary"] for report in await shared_csms.items(f"/stations/{charger.id}/reports")]
    assert kept[::-1] == ["Downloading", "TamperDetectionActivated", "DownloadFailed", "Downloading"]


async def test_no_report_or_answer_keeps_a_mac_or_a_secret(shared_csms):
    csms, mac, secret = shared_csms, Vehicle(), "sesame-street-4711"
    charger = await csms.charger(V201)
    values = {"VehicleId": bytes.fromhex(mac).hex(":"), "WifiPassword": secret}
    items = [
        {"component": {"name": "X"}, "variable": {"name": name}, "variableAttribute": [{"value": value}]}
        for name, value in values.items()
    ]
    await charger.call("NotifyReport", {"requestId": 1, "generatedAt": stamp(), "seqNo": 0, "reportData": items})
    await charger.call("NotifyEvent", event("ConnectedEV", "VehicleId", mac))
    await charger.call("DataTransfer", {"vendorId": "v", "data": {"seen": mac}})
    charger.answers["DataTransfer"] = {"status": "Accepted", "data": f"car {mac}"}
    for path, body in (
        ("ocpp/DataTransfer", {"vendorId": "v", "data": mac}),
        ("commands/data-transfer", {"vendor": "v", "data": mac}),
    ):
        assert (await csms.api("POST", f"/stations/{charger.id}/{path}", body))["data"] == "car <mac>"
    await csms.api("POST", f"/stations/{charger.id}/commands/set-settings", {"values": {"Vendor.ApiKey": secret}})
    shown = {each["name"]: each["value"] for each in await csms.items(f"/stations/{charger.id}/settings")}
    assert shown == {"X.VehicleId": "<mac>", "X.WifiPassword": "<secret>", "ConnectedEV.VehicleId": "<mac>"}
    paths = [f"/stations/{charger.id}/{part}" for part in ("reports", "commands")]
    everything = csms.written() + json.dumps([await csms.items(path) for path in paths]).encode()
    assert not mac.found_in(everything) and secret.encode() not in everything


async def test_an_event_can_carry_a_connectors_status(shared_csms):
    charger = await shared_csms.charger(V21)
    await charger.call(
        "NotifyEvent", event("Connector", "AvailabilityState", "Faulted", evse={"id": 2, "connectorId": 1})
    )
    [status] = await shared_csms.items(f"/stations/{charger.id}/statuses")
    assert (status["evse"], status["status"]) == (2, "faulted")


async def test_reports_are_limited_in_rate_number_and_age(tmp_path, database_url):
    async with Csms(tmp_path, database_url, control={"report_rate": "3/minute"}) as csms:
        charger = await csms.charger()
        for name in "abc":
            await charger.call("SecurityEventNotification", {"type": name, "timestamp": stamp()})
        with pytest.raises(CallFailedError, match="Too many"):
            await charger.call("SecurityEventNotification", {"type": "d", "timestamp": stamp()})
        periods = csms.app.settings.retention.model_dump()
        older = {"station_id": charger.id, "kind": "security", "action": "X", "payload": {}, "at": now()}
        await csms.app.db.write(lambda tx: tx.execute(reports.insert(), [older | {"id": -n} for n in range(4998)]))
        await csms.app.records.expire(periods)
        assert await csms.app.db.scalar(select(func.min(reports.c.id))) == -4996
        charger.answers["ClearCache"] = lambda _: asyncio.Event().wait()
        sending = asyncio.create_task(csms.app.sender.call(charger.id, "ClearCache", {}, by="a test"))
        await until(lambda: charger.got("ClearCache"))
        sending.cancel()
        with time_machine.travel(timedelta(hours=2)):
            await csms.app.records.expire(periods)
        assert [each["state"] for each in await csms.items(f"/stations/{charger.id}/commands")] == ["timeout"]
        with time_machine.travel(timedelta(days=181)):
            await csms.app.records.expire(periods)
        assert await csms.items("/reports") == []
