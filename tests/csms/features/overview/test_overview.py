from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from csms.features.overview import totals
from tests.support.charger import V201, Vehicle, stamp
from tests.support.servers import until


async def month(csms):
    days = (await csms.api("GET", "/overview"))["days"]
    revenue = sum(Decimal(day["revenue"].get("EUR", 0)) for day in days)
    return sum(day["sessions"] for day in days), sum(day["energy_wh"] for day in days), revenue


async def test_the_totals_follow_every_change_of_a_session_once(csms):
    charger, card = await csms.public_charger(), await csms.card()
    transaction, end = await charger.start(card, at=stamp(-600)), stamp()
    assert await month(csms) == (0, 0, 0)
    for _ in range(2):
        await charger.stop(transaction, 11_000, end)
        assert await month(csms) == (1, 10_000, Decimal("4.00"))
    path = f"/sessions/{(await csms.session(charger))['id']}"
    await csms.restart()
    await csms.api("POST", f"{path}/correct", {"energy_wh": 5000})
    assert await month(csms) == (1, 5000, Decimal("2.00"))
    await csms.api("POST", f"{path}/waive")
    assert await month(csms) == (1, 5000, 0)


async def test_days_are_those_of_the_zone_across_a_change_of_clocks(csms):
    charger, card = await csms.public_charger(), await csms.card()
    for wh, end in ((1000, "2024-03-30T22:59:00Z"), (2000, "2024-03-31T18:20:00Z"), (4000, "2024-03-31T22:00:00Z")):
        await charger.stop(await charger.start(card, wh=wh, at="2024-03-30T22:00:00Z"), 2 * wh, end)
    for zone, expected in (
        ("Europe/Amsterdam", [1000, 2000, 4000]),
        ("UTC", [1000, 6000, 0]),
        ("Asia/Kathmandu", [0, 1000, 6000]),
    ):
        days = await totals.by_day(csms.app.db, date(2024, 4, 1), 3, ZoneInfo(zone))
        assert [day.energy_wh for day in days] == expected
    assert (await csms.request("GET", "/overview?time_zone=../x")).status_code == 422


async def test_what_is_happening_now(csms):
    busy, gone, broken = [await csms.public_charger(version) for version in (V201, V201, V201)]
    await csms.api("POST", "/vehicles", {"mac": (car := Vehicle()), "account": "Depot"})
    for charger, token in ((busy, car), (gone, await csms.card())):
        await charger.plug()
        await charger.meter(await charger.start(token), 1500, more={"Power.Active.Import": 11_000})
    await busy.authorize(Vehicle())
    await broken.status(2, "Faulted")
    await gone.close()

    async def settled():
        return (overview := await csms.api("GET", "/overview"))["stations"]["offline"] and overview

    overview = await until(settled)
    assert {name: n for name, n in overview["stations"].items() if n} == {"offline": 1, "faulted": 1, "in_use": 1}
    assert (overview["active_sessions"], overview["charging"], overview["power_w"]) == (2, 1, 11_000)
    assert [overview["autocharge"][name] for name in ("plug_ins", "accepted", "unknown")] == [2, 1, 1]
    assert overview["autocharge"]["median_ms"] > 0


async def test_meters_that_read_nonsense_fail_no_stop_and_spoil_no_totals(csms):
    charger, card, end = await csms.public_charger(), await csms.card(), stamp()
    for wh in (*[9 * 10**14] * 11, 2000):
        await charger.stop(await charger.start(card, wh=0, at=stamp(-600 + len(await csms.sessions(charger)))), wh, end)
    assert [session["status"] for session in await csms.sessions(charger)] == ["completed"] * 12
    assert (await month(csms))[:2] == (12, 2000)
