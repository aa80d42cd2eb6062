"""Frames that go to a worker process. benchmarks/large_messages.py times them."""

import asyncio
import os

import pytest

from chassis import workers
from chassis.masking import fields
from tests.support import large_frames
from tests.support.charger import V16, V201, CallFailedError, Vehicle, stamp
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_long_text_is_kept_whole_but_for_its_macs_and_is_not_masked_on_the_loop(shared_csms, monkeypatch):
    charger, car, lengths, mask = await shared_csms.charger(), Vehicle(), [], fields.mask
    monkeypatch.setattr(fields, "mask", lambda text: lengths.append(len(text)) or mask(text))
    text = f"so {bytes.fromhex(car).hex(':')} said\n" * 2000
    await charger.call("DataTransfer", {"vendorId": "v", "data": text})
    [report] = await shared_csms.items(f"/stations/{charger.id}/reports")
    assert report["payload"]["data"] == "so <mac> said\n" * 2000

    charger.answers["DataTransfer"] = {"status": "Accepted", "data": text}
    answer = await shared_csms.api("POST", f"/stations/{charger.id}/ocpp/DataTransfer", {"vendorId": "v"})
    assert answer["data"] == "so <mac> said\n" * 2000
    assert 0 < max(lengths) <= 16_384 and not car.found_in(shared_csms.written())


async def test_a_call_does_not_overtake_a_heavy_one(shared_csms):
    charger = await shared_csms.charger()
    texts = {"heavy": "x " * 9000, "broken": "y " * 9000, "light": "z"}
    frames = {id: large_frames.frame(id, "DataTransfer", {"vendorId": id, "data": text}) for id, text in texts.items()}
    frames["broken"] = frames["broken"].replace("}", ",}")
    await asyncio.gather(*(charger.exchange(id, frame) for id, frame in frames.items()))
    reports = await shared_csms.items(f"/stations/{charger.id}/reports")
    assert [each["payload"]["vendorId"] for each in reversed(reports)] == list(texts)


async def test_a_frame_leaves_the_queue_once_its_station_has_gone(shared_csms, monkeypatch, tmp_path):
    monkeypatch.setattr("chassis.ocppj.peer._GRACE_SECONDS", 0)
    charger, other = await shared_csms.charger(), await shared_csms.charger()
    os.mkfifo(gate := tmp_path / "gate")
    busy = asyncio.create_task(workers.Job(0).run(eval, f"open('{gate}').read()".encode()))
    sent = asyncio.create_task(charger.call("DataTransfer", {"vendorId": "v", "data": "x " * 9000}))
    try:
        await until(lambda: len(workers._FOR_HEAVY.queue) == 2, "the frame to wait")
        sent.cancel()
        await charger.close()
        await other.call("Heartbeat", {})
    finally:
        await asyncio.to_thread(gate.write_text, "")
    await asyncio.gather(busy, sent, return_exceptions=True)

    async def is_offline():
        return not (await shared_csms.api("GET", f"/stations/{charger.id}"))["online"]

    await until(is_offline, "its handlers to end")
    assert await shared_csms.items(f"/stations/{charger.id}/reports") == []


async def test_a_stop_with_many_readings_to_repair_is_billed(shared_csms):
    charger = await shared_csms.public_charger(V16)
    transaction = await charger.start(await shared_csms.card(), at=stamp(-1800))
    stop = {"transactionId": transaction.id, "meterStop": 6000, "timestamp": stamp()}
    readings = [large_frames.reading(n * 100, 1000 + n * 10) for n in range(400)]
    await charger.call("StopTransaction", stop | {"transactionData": readings})
    assert float((await shared_csms.session(charger))["energy_wh"]) == 5000


async def test_a_heavy_request_beyond_repair_is_told_why(shared_csms):
    charger = await shared_csms.charger()
    with pytest.raises(CallFailedError, match="idTag must have at most 20 characters"):
        await charger.call("Authorize", {"idTag": "x" * 9000})


async def test_a_long_report_is_stored_whole_and_its_retransmission_changes_nothing(shared_csms):
    charger, head = await shared_csms.charger(V201), {"requestId": 1, "generatedAt": stamp(), "seqNo": 0}
    report = head | {"reportData": [large_frames.report_item(n, "old") for n in range(150)]}
    await charger.call("NotifyReport", report)
    await charger.call("NotifyReport", head | {"seqNo": 1, "reportData": [large_frames.report_item(0, "new")]})
    await charger.call("NotifyReport", report)
    settings = await shared_csms.items(f"/stations/{charger.id}/settings?limit=1000")
    values = {each["name"]: each["value"] for each in settings if each["name"].startswith("C.V")}
    assert values == {f"C.V{n}": "old" if n else "new" for n in range(150)}
