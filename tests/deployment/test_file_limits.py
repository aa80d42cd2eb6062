"""A server under a cap on memory takes or refuses each costly file, and goes on answering chargers."""

import asyncio

import pytest
import pytest_asyncio

from tests.support.commands import command
from tests.support.costly_files import LOGS, TABLES, gzipped
from tests.support.memory import cap_memory
from tests.support.processes import Process

pytestmark = pytest.mark.asyncio(loop_scope="module")
MIB = 1 << 20


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def csms(tmp_path_factory):
    async with Process(tmp_path_factory.mktemp("capped")) as csms:
        # The libraries and threads that the first files bring in are not theirs to pay for.
        assert (await upload(csms, "Zoë".encode("utf-16"))).is_success
        assert (await import_cards(csms, TABLES["ordinary rows"](1000))).status_code != 500
        cap_memory(csms.process.pid, 250)
        yield csms


async def upload(csms, log):
    charger = await csms.charger()
    charger.answers["GetDiagnostics"] = {"fileName": "log"}
    await command(csms, charger, "get-log")
    return await csms.client.put(charger.got("GetDiagnostics")[0]["location"], content=log)


async def import_cards(csms, table):
    return await csms.request("POST", "/imports/tokens?dry_run=true", content=table)


@pytest.mark.parametrize(
    ("shape", "mebibytes", "status"),
    [
        ("short lines", 12, 200),
        ("short lines in UTF-16", 8, 200),
        ("one endless word", 4, 200),
        ("nested archives", 8, 200),
        ("a wide xz dictionary", 1, 413),
        ("a sparse file", 4096, 413),
        ("a long tar header", 8, 413),
    ],
)
async def test_a_costly_log(csms, shape, mebibytes, status):
    response = await upload(csms, LOGS[shape](mebibytes * MIB))
    assert response.status_code == status, response.text


async def test_logs_that_arrive_at_once_are_each_held_only_once(csms):
    log = b"ok\n".ljust(18 * MIB, b"\0")
    responses = await asyncio.gather(*(upload(csms, log) for _ in range(8)))
    assert [response.status_code for response in responses] == [200] * 8


async def test_logs_that_unpack_to_gigabytes_at_once(csms):
    bomb = gzipped("\n" * 16 * MIB) * 64
    for response in await asyncio.gather(*(upload(csms, bomb) for _ in range(3))):
        assert response.status_code == 413 and "256 MiB" in response.text


@pytest.mark.parametrize(
    ("shape", "mebibytes", "answer"),
    [
        ("one very wide row", 5, '"created":1'),
        ("one very wide row", 48, "10,000,000 XML elements"),
        ("many merged ranges", 16, '"created":1'),
        ("many styles", 8, "200,000 styles"),
        ("a long string in every cell", 1, "32,000,000 characters"),
        ("deep XML", 16, "64 levels"),
        ("XML entities", 4, "DOCTYPE"),
        ("CSV of many columns", 15, "1,000,000 characters"),
        ("CSV of carriage returns", 1, '"created":2'),
        ("CSV of empty lines", 15, "2,000,000 lines"),
        ("JSON of empty objects", 15, "2,000,000 values"),
        ("JSON of empty strings", 5, '"created":1'),
        ("JSON under a long name", 2, "1,000 characters"),
    ],
)
async def test_a_costly_table(csms, shape, mebibytes, answer):
    assert answer in (await import_cards(csms, TABLES[shape](mebibytes * MIB))).text


async def test_firmware_larger_than_the_memory_is_stored(csms):
    async def image():
        for _ in range(260):
            yield bytes(MIB)

    assert (await csms.api("POST", "/firmware?name=a", content=image()))["size"] == 260 * MIB
