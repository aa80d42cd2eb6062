"""How long a station's trace is kept."""

import json
from datetime import timedelta

import pytest
import time_machine

from csms.settings.retention import RetentionSettings
from csms.store import traces
from tests.support.charger import V16, V201
from tests.support.csms import Csms

pytestmark = pytest.mark.asyncio(loop_scope="module")
RING = 4


@pytest.fixture(autouse=True)
def small_ring(monkeypatch):
    monkeypatch.setattr(traces, "RING", RING)


async def say(csms, charger, *actions):
    """Each in a stretch of its own."""
    for action in actions:
        await charger.call(action, {"vendorId": "Example"} if action == "DataTransfer" else {})
        await csms.app.links.flush()


async def traced(csms, charger):
    """The station's requests, oldest first, read in short pages."""
    frames, cursor = [], ""
    while cursor is not None:
        page = await csms.api("GET", f"/stations/{charger.id}/messages?limit=3&cursor={cursor}")
        frames, cursor = frames + page["items"], page["next"]
    assert [each["at"] for each in frames] == sorted((each["at"] for each in frames), reverse=True)
    sent = [json.loads(each["frame"]) for each in reversed(frames) if each["direction"] == "in"]
    return [frame[2] for frame in sent if frame[0] == 2]


@pytest.mark.parametrize("version", [V16, V201])
async def test_heartbeats_push_out_only_heartbeats_and_the_rest_stays_for_its_days(shared_csms, version):
    charger = await shared_csms.charger(version)
    await shared_csms.app.links.flush()
    for _ in range(3):
        await say(shared_csms, charger, "DataTransfer", *["Heartbeat"] * 2 * RING)

    kept = await traced(shared_csms, charger)
    assert [each for each in kept if each != "Heartbeat"] == ["BootNotification", *["DataTransfer"] * 3]
    # One may share its stretch with a request of ours, and then stays too.
    assert kept[-1] == "Heartbeat" and kept.count("Heartbeat") < 3 * RING

    for days, left in ((29, kept), (31, [])):
        with time_machine.travel(timedelta(days=days)):
            await shared_csms.app.records.expire(RetentionSettings().model_dump())
        assert await traced(shared_csms, charger) == left


async def test_a_pending_station_has_only_the_ring(tmp_path):
    async with Csms(tmp_path, ocpp={"unknown_stations": "pending"}) as csms:
        charger = await csms.offline_charger().connect()
        for _ in range(3 * RING):
            assert await charger.boot() == "Pending"
            await csms.app.links.flush()
        assert 0 < len(await traced(csms, charger)) <= RING
