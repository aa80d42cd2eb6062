import json

import pytest

from simulators import SimulatorError
from simulators.load.plan import Plan
from simulators.load.run import LoadRun
from simulators.load.tally import Latencies
from tests.support.central import RefusalError
from tests.support.servers import free_port


async def test_the_result_says_what_the_csms_was_sent(central):
    plan = Plan(
        urls=(central.url,),
        chargers=8,
        busy=6,
        versions=("1.6", "2.0.1", "2.1"),
        password="secret-{id}",
        messages=4,
        interval=0,
        storm=3,
    )
    phases = []

    async def note(phase):
        phases.append(phase)

    result = await LoadRun(plan, note).run()

    assert phases == ["connect", "start", "steady", "storm", "stop", "end"]
    assert (result["ok"], result["sessions_ended"], result["verdicts"]) == (True, 6, {"Accepted": 6})
    assert result["energy_wh"] == sum(wh for kind, wh, _ in central.story() if kind == "Ended") == 6 * 7 * 3
    readings = [
        json.dumps(request)
        for request in central.requests
        if request[1] == "MeterValues" or request[2].get("eventType") == "Updated"
    ]
    assert (result["meter_values"], len(set(readings)), len(readings)) == (42, 42, 48)
    assert central.credentials.count(b"LOAD00008:secret-LOAD00008") == 2
    assert result["phases"]["storm"]["latency"]["handshake"]["count"] == result["phases"]["storm"]["online"] == 8
    assert any(phase["probe"] for phase in result["phases"].values())


async def test_refused_messages_and_dead_nodes_are_retried(central):
    refusals = [RefusalError("InternalError")]

    def fail_once(_):
        if refusals:
            raise refusals.pop()

    central.answers["StopTransaction"] = fail_once
    urls = (f"ws://127.0.0.1:{free_port()}", central.url)
    result = await LoadRun(
        Plan(urls=urls, chargers=2, versions=("1.6",), seconds=0.1, interval=0.02, probe=False)
    ).run()
    assert (result["ok"], result["sessions_ended"], sum(result["errors"].values())) == (True, 2, 2)


async def test_a_charger_that_gives_up_fails_the_run(central):
    def refuse(_):
        raise RefusalError("InternalError")

    central.answers["MeterValues"] = refuse
    plan = Plan(urls=(central.url,), chargers=1, versions=("1.6",), messages=1, interval=0, patience=1, probe=False)
    result = await LoadRun(plan).run()
    assert (result["ok"], result["meter_values"]) == (False, 0)
    assert result["failures"] == {"the CSMS answered MeterValues with the error InternalError": 1}


async def test_a_wrong_password_is_tried_once(central):
    central.password = b"right"
    with pytest.raises(SimulatorError, match="check the password"):
        await LoadRun(Plan(urls=(central.url,), password="wrong")).run()
    assert len(central.credentials) == 1


def test_percentiles():
    latencies = Latencies()
    for milliseconds in range(1, 1001):
        latencies.add(milliseconds / 1000)
    assert latencies.summary() == pytest.approx({"count": 1000, "p50_ms": 500, "p99_ms": 990, "max_ms": 1000}, rel=0.01)
