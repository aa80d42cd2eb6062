"""Tariffs have versions by time, and a session has the one of its start."""

from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.store import tariffs
from tests.support.charger import BOTH, V16, V201, Transaction, stamp
from tests.support.csms import unique
from tests.support.servers import until
from tests.support.tariffs import element, tariff

pytestmark = pytest.mark.asyncio(loop_scope="module")
HOUR, DAY = 3600, 86_400


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def per_kwh(price, *more, **fields):
    return tariff(element("ENERGY", price), *more, **fields)


def shifted(seconds):
    return time_machine.travel(now() + timedelta(seconds=seconds))


async def priced_since_yesterday(csms, document, version=V16):
    """Return a charger, and the path of its tariff."""
    with shifted(-DAY):
        id = await csms.station(tariff=document)
    return await csms.charger(version, id), "/tariffs/" + (await csms.api("GET", f"/stations/{id}"))["tariff_id"]


async def costs(csms, charger):
    """Oldest first."""
    return [each["cost"] and float(each["cost"]["excl_vat"]) for each in reversed(await csms.sessions(charger))]


async def cost_of_a_kwh(csms, charger, at=None):
    wh = 1000 * (1 + len(await csms.sessions(charger)))
    await charger.stop(await charger.start(await csms.card(), wh=wh, at=at), wh + 1000, at=at)
    latest = max(await csms.sessions(charger), key=lambda each: each["id"])
    return latest["cost"] and float(latest["cost"]["excl_vat"])


async def versions(csms, path):
    listed = await csms.items(f"{path}/versions")
    return [(each["status"], each["tariff"]["elements"][0]["price_components"][0]["price"]) for each in listed]


@pytest.mark.parametrize("version", BOTH)
async def test_a_queued_session_has_the_price_of_its_start(csms, version):
    charger, path = await priced_since_yesterday(csms, per_kwh(1), version)
    with shifted(-3 * HOUR):
        await csms.api("PUT", path, per_kwh(2))
    with shifted(-HOUR):
        await csms.api("PUT", f"/tariffs/{(other := unique('T'))}", per_kwh(3))
        await csms.api("PATCH", f"/stations/{charger.id}", {"tariff_id": other})
        await csms.api("DELETE", path)
    await csms.api("PUT", f"/tariffs/{other}", per_kwh(4, start_date_time=stamp(-DAY)))
    starts = [stamp(-2 * DAY), stamp(-4 * HOUR), stamp(-2 * HOUR), stamp(-60), stamp()[:19] + "Z"]
    assert [await cost_of_a_kwh(csms, charger, at) for at in starts[::-1]] == [4, 3, 2, 1, 1]


async def test_a_start_that_comes_last_or_is_corrected_finds_its_version(csms):
    charger, path = await priced_since_yesterday(csms, per_kwh(1), V201)
    with shifted(-HOUR):
        await csms.api("PUT", path, per_kwh(2))
    transaction = Transaction(unique("X"), 1)
    transaction.numbers = iter([1, 0])
    await charger.stop(transaction, 2000)
    await charger.event(transaction, "Started", "Authorized", 1000, stamp(-2 * HOUR), await csms.card())
    assert await costs(csms, charger) == [1]

    correct = f"/sessions/{(await csms.session(charger))['id']}/correct"
    await csms.api("PUT", path, per_kwh(3))
    for start, cost in ((-1800, 2), (-1700, 2), (-3 * HOUR, 1)):
        await csms.api("POST", correct, {"started_at": stamp(start)})
        assert await costs(csms, charger) == [cost]


async def test_a_scheduled_version_waits_for_its_time_whatever_a_chargers_clock_says(csms):
    charger, path = await priced_since_yesterday(csms, per_kwh(1))
    await csms.api("PUT", path, per_kwh(5, start_date_time=stamp(600)))
    await csms.api("PUT", path, per_kwh(2, end_date_time=stamp(-60)))
    for at in (stamp(), stamp(700), "2016-01-01T00:00:00Z", "1970-01-01T00:00:00Z"):
        assert await cost_of_a_kwh(csms, charger, at) == 2
    running = await charger.start(await csms.card(), evse=2)
    with shifted(1200):
        assert (await csms.api("GET", path))["elements"][0]["price_components"][0]["price"] == "5"
        await charger.stop(running, 2000)
        assert (await csms.items(f"/cdrs?station={charger.id}&limit=1"))[0]["cost"]["excl_vat"] == "2.00"
        assert await cost_of_a_kwh(csms, charger) == 5


async def test_versions_are_replaced_cancelled_and_limited(csms, monkeypatch):
    path, soon, later = f"/tariffs/{unique('T')}", stamp(DAY), stamp(2 * DAY)
    for price, start in ((1, None), (1, None), (9, later), (3, later), (2, soon), (2, soon), (4, None)):
        await csms.api("PUT", path, per_kwh(price, start_date_time=start))
    await csms.api("PUT", path, await csms.api("GET", path))
    assert await versions(csms, path) == [("scheduled", "3"), ("scheduled", "2"), ("in_force", "4"), ("past", "1")]

    monkeypatch.setattr(tariffs, "MAX_SCHEDULED", 2)
    assert "at most 2 scheduled" in (await csms.request("PUT", path, per_kwh(7, start_date_time=stamp(60)))).text
    last, *others = await csms.items(f"{path}/versions")
    answers = [await csms.request("DELETE", f"{path}/versions/{each['id']}") for each in (*others, others[0])]
    assert [answer.status_code for answer in answers] == [204, 409, 409, 404]
    assert (await csms.items(f"{path}/versions"))[1]["ends_at"] == last["starts_at"]


async def test_a_session_waits_rather_than_get_next_months_price(csms):
    charger, path = await priced_since_yesterday(csms, per_kwh(5, start_date_time=stamp(600)))
    [only] = await csms.items(f"{path}/versions")
    assert "only version" in (await csms.request("DELETE", f"{path}/versions/{only['id']}")).text
    start = {"token": await csms.card(), "limits": {"cost": "5"}}
    assert "none in force" in (await csms.request("POST", f"/stations/{charger.id}/commands/start", start)).text
    assert await cost_of_a_kwh(csms, charger) is None
    queued = stamp()
    with shifted(1200):
        assert await cost_of_a_kwh(csms, charger, queued) is None
    assert {each["billing"] for each in await csms.sessions(charger)} == {"waiting"}
    await csms.api("PUT", path, per_kwh(1))

    async def billed():
        return await costs(csms, charger) == [1, 1]

    await until(billed)


async def test_a_station_that_had_no_tariff_gets_none_that_was_replaced_before(csms):
    charger, id = await csms.charger(), unique("T")
    for price in (45, "0.45"):
        await csms.api("PUT", f"/tariffs/{id}", per_kwh(price))
    await csms.api("PUT", f"/stations/{charger.id}", {"tariff_id": id, "location_id": await csms.location()})
    await csms.api("PUT", f"/tariffs/{id}", per_kwh(2))
    assert await cost_of_a_kwh(csms, charger, stamp(-HOUR)) == 0.45


async def test_a_used_reservation_keeps_the_price_at_which_it_was_made(csms):
    charger, path = await priced_since_yesterday(csms, per_kwh(1, element("FLAT", 10, reservation="RESERVATION")))
    card, reserve = await csms.card(), f"/stations/{charger.id}/commands/reserve"
    made = await csms.api("POST", reserve, {"token": card, "evse": 1, "expires_at": stamp(600)})
    await csms.api("PUT", path, per_kwh(2, element("FLAT", 50, reservation="RESERVATION")))
    await charger.stop(await charger.start(card, reservationId=made["reservation"]), 2000)
    assert await costs(csms, charger) == [12]


async def test_a_key_that_is_given_twice_is_refused(csms):
    body = '{"currency": "EUR", "elements": [{"price_components": [{"type": "ENERGY", "price": 1, "price": 2}]}]}'
    answer = await csms.request("PUT", "/tariffs/twice", content=body, headers={"Content-Type": "application/json"})
    assert answer.status_code == 400 and "'price' twice" in answer.text
