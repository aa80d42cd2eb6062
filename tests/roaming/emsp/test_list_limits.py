from datetime import timedelta

import pytest
import time_machine

from chassis import clock
from roaming.emsp import list_limits
from tests.support.cpo import Cpo, stamp
from tests.support.emsp import Emsp
from tests.support.servers import until

# About 0.6 MB, so that one fits and two do not.
LONG = [{"language": "en", "text": "x" * 500}] * 1100


@pytest.fixture
async def cpo(tmp_path, database_url):
    emsp = Emsp(tmp_path, database_url=database_url, limits={"list_mb": 1, "daily_mb": 1})
    async with Cpo().pair(emsp) as cpo, emsp:
        await emsp.connected()
        await resync(cpo)
        yield cpo


async def resync(cpo):
    async def done():
        partner = await cpo.emsp.api("GET", f"/partners/{cpo.party}")
        return not partner["resyncing"] and partner

    await cpo.emsp.api("POST", f"/partners/{cpo.party}/resync")
    return {poll["module"]: poll["error"] for poll in (await until(done, "the resync"))["failed_polls"]}


async def test_a_full_list_keeps_what_it_has_and_takes_changes_of_status(cpo):
    first, second = await cpo.push("locations", cpo.location(directions=LONG)), cpo.location(directions=LONG)
    refusal = await cpo.own("PUT", "locations", second["id"], body=second)
    assert (refusal.http, refusal.status) == (200, 2000) and "limits.list_mb" in refusal.message
    evse, change = first["evses"][0]["uid"], {"last_updated": stamp()}
    grown = await cpo.own("PATCH", "locations", first["id"], evse, body=change | {"directions": LONG})
    changed = await cpo.own("PATCH", "locations", first["id"], evse, body=change | {"status": "OUTOFORDER"})
    assert (grown.status, changed.status) == (2000, 1000)

    cpo.listed["locations"] = [second]
    assert "limits.list_mb" in (await resync(cpo))["locations"]
    assert [each["id"] for each in await cpo.emsp.items("/locations")] == [first["id"]]


async def test_small_changes_have_only_a_tenth_more_room(cpo, monkeypatch):
    monkeypatch.setattr(list_limits, "_SMALL_CHANGE_BYTES", 100_000)
    await cpo.push("locations", cpo.location(directions=LONG))
    location = await cpo.push("locations", cpo.location(directions=LONG[:800]))
    statuses = []
    for count in (920, 1040, 1160):  # 1.02, 1.08 and 1.14 MiB in all
        change = {"directions": (LONG * 2)[:count], "last_updated": stamp()}
        statuses.append((await cpo.own("PATCH", "locations", location["id"], body=change)).status)
    assert statuses == [1000, 1000, 2000]


async def test_a_cdr_beyond_the_limit_of_a_day_is_taken_the_next(cpo):
    first, second = (cpo.cdr(cpo.session("04AA"), tariffs=[cpo.tariff(tariff_alt_text=LONG)]) for _ in range(2))
    await cpo.push("cdrs", first)
    refusal = await cpo.call("POST", "cdrs", body=second)
    assert (refusal.http, refusal.headers["Retry-After"]) == (429, "3600") and "limits.daily_mb" in refusal.message
    await cpo.push("cdrs", first)
    assert (await cpo.emsp.api("GET", f"/partners/{cpo.party}"))["status"] == "failing"
    with time_machine.travel(clock.now() + timedelta(days=1)):
        await cpo.push("cdrs", second)
    assert (await cpo.emsp.api("GET", f"/partners/{cpo.party}"))["failed_polls"] == []
    assert len(await cpo.emsp.items("/cdrs")) == 2


async def test_a_pulled_object_that_is_too_large_is_skipped_alone(cpo):
    cpo.listed["tariffs"] = [cpo.tariff(tariff_alt_text=LONG * 4), small := cpo.tariff()]
    assert await resync(cpo) == {}
    assert (await cpo.own("GET", "tariffs", small["id"])).status == 1000
