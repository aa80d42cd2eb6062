"""The largest messages, and partners' lists without end, under a cap on memory."""

import asyncio
import contextlib
import itertools
import zlib

import psutil
import pytest
from aiohttp import web
from aiohttp.test_utils import RawTestServer

from roaming.ocpi.models import Location
from roaming.ocpi.status import MalformedError
from tests.support import large_frames
from tests.support.charger import V201
from tests.support.csms import API_KEY
from tests.support.memory import cap_memory, run_capped
from tests.support.peer import envelope
from tests.support.processes import Process
from tests.support.scripted_emsp import ScriptedEmsp
from tests.support.servers import until

MEGABYTES = 250
# Those that take most memory for their size.
KINDS = ("text of Base64", "text of JSON", "tiny items", "deep nesting", "broken JSON", "a stop")


def _gzip_of_a_gigabyte():
    packer = zlib.compressobj(9, wbits=31)
    first, further = (packer.compress(b" " * (1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + further * 1023


BOMB = _gzip_of_a_gigabyte()


@pytest.fixture
async def emsp(tmp_path):
    async with (
        ScriptedEmsp().serving() as emsp,
        Process(tmp_path, emsp=[emsp.settings], ocpi={"max_tokens": 20_000}) as emsp.csms,
    ):
        await resync(emsp)
        cap_memory(emsp.csms.process.pid, MEGABYTES)
        yield emsp
        assert "MemoryError" not in (tmp_path / "log").read_text()


async def resync(emsp):
    async def done():
        partner = await emsp.csms.api("GET", f"/partners/{emsp.party}")
        return partner["discovered_at"] and not partner["resyncing"] and partner

    await until(done, "the partner's endpoints")
    await emsp.csms.api("POST", f"/partners/{emsp.party}/resync")
    return {poll["module"]: poll["error"] for poll in (await until(done, "the resync", 120))["failed_polls"]}


async def test_the_largest_frames_and_bodies_are_answered(emsp):
    csms, answers = emsp.csms, {}
    for name, version, action, payload in large_frames.requests(1_000_000):
        if name in KINDS:
            charger = await csms.charger(version)
            answers[name] = (await charger.exchange("a", large_frames.frame("a", action, payload)))[0]
    assert answers == dict.fromkeys(KINDS, 3) | {"deep nesting": 4}

    body = large_frames.dumps({"elements": [{}] * 300_000})
    headers = {"Authorization": f"Bearer {API_KEY}", "Content-Type": "application/json"}
    refusal = await csms.client.put("/api/v1/tariffs/T", content=body, headers=headers)
    assert refusal.status_code == 413 and "100000 values" in refusal.text

    workers = psutil.Process(csms.process.pid).children()
    await csms.kill()
    assert workers
    await until(lambda: not any(map(_lives, workers)), "the workers to end with their server")


async def test_many_huge_frames_at_once_wait_unparsed(tmp_path):
    frame = large_frames.frame("a", "DataTransfer", {"vendorId": "v", "data": [{}] * 300_000})
    async with Process(tmp_path) as csms:
        chargers = [await csms.charger(V201) for _ in range(30)]
        cap_memory(csms.process.pid, 350)  # parsed, they would take twice that
        answers = [asyncio.create_task(charger.exchange("a", frame)) for charger in chargers]
        assert (await next(asyncio.as_completed(answers)))[0] == 3
        await csms.stop()
        await asyncio.gather(*answers, return_exceptions=True)
    log = (tmp_path / "log").read_text()
    assert csms.process.returncode == 0 and "Traceback" not in log


def _lives(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


async def test_no_list_of_a_partner_fills_the_memory(emsp):
    card, numbers = await emsp.push_card(), itertools.count()

    def endless(seen):
        if "date_from" in seen.query:
            return []
        page = [emsp.token_object(f"N{next(numbers)}") | {"unknown": "x" * 5000} for _ in range(1000)]
        return envelope(page, headers={"Link": f'<{emsp.url}/tokens/?page={next(numbers)}>; rel="next"'})

    emsp.on("GET", "tokens", endless)
    assert "ocpi.max_tokens" in (await resync(emsp))["tokens"]

    tiny = b'{"status_code":1000,"data":[' + b"{}," * 2_700_000 + b"{}]}"
    emsp.on("GET", "tokens", lambda _: web.Response(body=BOMB, headers={"Content-Encoding": "gzip"}))
    emsp.on("GET", "vehicles", lambda _: web.Response(body=tiny))
    failures = await resync(emsp)
    assert "larger than 8 MiB" in failures["tokens"] and "more than 1,000,000 values" in failures["vehicles"]
    assert await (await emsp.csms.public_charger()).authorize(card) == "Accepted"


async def test_a_webhook_is_delivered_whatever_its_receiver_answers(tmp_path):
    events = []

    async def receive(request):
        events.append((await request.json())["type"])
        return web.Response(body=BOMB, headers={"Content-Encoding": "gzip"})

    async with RawTestServer(receive) as receiver:
        hook = {"url": str(receiver.make_url("/")), "secret": "sixteen bytes or more", "events": ["session.*"]}
        async with Process(tmp_path, webhook=[hook]) as csms:
            cap_memory(csms.process.pid, MEGABYTES)
            await (await csms.public_charger()).charge(await csms.card())
            await until(lambda: "session.ended" in events, "the last event")
    assert events.count("session.started") == 1


def _parse_wrong_location():
    with pytest.raises(MalformedError, match=r"evses\.0\.uid"):
        Location.parse(ScriptedEmsp().owner | {"id": "L", "address": "a", "city": "c", "evses": [{}] * 500_000})


def test_an_object_of_many_wrong_items_takes_little_memory():
    run_capped(50, _parse_wrong_location)
