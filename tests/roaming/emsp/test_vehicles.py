import asyncio

import pytest

from tests.support.cpo import stamp
from tests.support.emsp import DO_NOT_ASK, GRANTED, REVOKED
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_the_extensions_modules_are_listed(world):
    listed = {each["identifier"]: each["role"] for each in await world.one.endpoints()}
    senders = dict.fromkeys(("credentials", "tokens", "vehicles", "oprf", "commands", "chargingprofiles"), "SENDER")
    assert listed == senders | dict.fromkeys(("locations", "tariffs", "sessions", "cdrs"), "RECEIVER")


async def test_a_bound_vehicle_is_revoked_until_its_driver_grants(world):
    driver = await world.driver()
    vehicle = (await world.bind(driver, driver.vid.upper())).data
    created = {"date_created": vehicle["date_created"], "last_updated": vehicle["date_created"]}
    ours = {"country_code": "DE", "party_id": "EMS", "vehicle_id": driver.vid, "contract_id": driver.contract}
    assert vehicle == ours | created | {"auto_charge_status": REVOKED}
    assert await world.two.allowed(driver.vid, world.near) == "UNKNOWN"
    assert (await world.inbox.wait("vehicle.offered", driver.contract))["link"] == driver.link


async def test_every_decision_is_pushed_to_all_cpos_with_its_dates(world):
    driver = await world.enrolled()
    path = f"vehicles/{driver.vid}"
    granted = await world.one.told(path, auto_charge_status=GRANTED)
    assert granted == await world.two.told(path, auto_charge_status=GRANTED)
    assert granted["date_authorized"] == granted["last_updated"] and "date_revoked" not in granted

    await world.emsp.decide(driver.vid, REVOKED)
    revoked = await world.two.told(path, auto_charge_status=REVOKED)
    assert revoked["date_authorized"] == granted["date_authorized"]
    assert revoked["date_revoked"] == revoked["last_updated"] != granted["last_updated"]

    await world.emsp.decide(driver.vid)
    again = await world.two.told(path, auto_charge_status=GRANTED)
    assert again["date_authorized"] != granted["date_authorized"] and "date_revoked" not in again
    assert again["date_created"] == granted["date_created"]


async def test_a_revocation_reaches_a_cpo_that_was_away(world):
    driver = await world.enrolled()
    await world.two.told(f"vehicles/{driver.vid}", auto_charge_status=GRANTED)
    world.two.down = True
    await world.emsp.decide(driver.vid, REVOKED)
    await world.one.told(f"vehicles/{driver.vid}", auto_charge_status=REVOKED)

    async def failing():
        return (await world.emsp.api("GET", "/partners/NL-TWO"))["backlog"]["error"]

    await until(failing, "a failed push")
    world.two.down = False
    await world.two.told(f"vehicles/{driver.vid}", auto_charge_status=REVOKED)


async def test_a_binding_must_fit_the_token_and_a_session_that_this_cpo_reported(world):
    one, driver, other = world.one, await world.driver(), await world.driver()
    session = await one.push("sessions", one.session(driver.card))
    stale = await one.end(one.session(driver.card), end_date_time=stamp(days=-8))
    invalid = await one.push("sessions", one.session(driver.card, status="INVALID"))
    refusals = [
        await one.bind(driver.vid, "NOBODY", session),
        await one.bind(driver.vid, other.card, session),
        await one.bind(driver.vid, driver.card, {"id": "never"}),
        await world.two.bind(driver.vid, driver.card, session),
        await one.bind(driver.vid, driver.card, stale),
        await one.bind(driver.vid, driver.card, invalid),
        await one.bind("98ED5C0A1B2C", driver.card, session),
    ]
    assert [(each.http, each.status) for each in refusals] == [(200, 2004)] + 6 * [(200, 2001)]
    assert "vehicle_id" in refusals[-1].message and "98ED5C" not in refusals[-1].message
    await world.emsp.card(driver.contract, uid=driver.card, status="blocked")
    assert (await one.bind(driver.vid, driver.card, session)).status == 2004
    assert (await world.emsp.request("GET", f"/vehicles/{driver.vid}")).status_code == 404


async def test_a_repeated_binding_changes_nothing_and_a_session_binds_one_vehicle(world):
    one, driver = world.one, await world.driver()
    session = await one.push("sessions", one.session(driver.card))
    first, *repeats = await asyncio.gather(*(one.bind(driver.vid, driver.card.lower(), session) for _ in range(4)))
    assert [each.data for each in [*repeats, await world.bind(driver)]] == 4 * [first.data]
    assert len(await world.notices(driver, "vehicle.offered")) == 1
    assert (await one.bind("cd" * 32, driver.card, session)).status == 2001


async def test_a_session_that_was_never_pushed_is_pulled_for_its_binding(world):
    driver = await world.driver()
    world.two.listed["sessions"] = [session := world.two.session(driver.card)]
    assert (await world.two.bind(driver.vid, driver.card, session)).data["contract_id"] == driver.contract


async def test_a_borrowed_car_does_not_move_to_the_borrower(world):
    owner, borrower = await world.enrolled(), await world.driver()
    kept = (await world.bind(borrower, owner.vid)).data
    assert (kept["contract_id"], kept["auto_charge_status"]) == (owner.contract, GRANTED)
    assert await world.notices(borrower, "vehicle.offered") == []

    await world.emsp.decide(owner.vid, REVOKED)
    moved = (await world.bind(borrower, owner.vid)).data
    assert (moved["contract_id"], moved["auto_charge_status"]) == (borrower.contract, REVOKED)
    assert "date_authorized" not in moved


async def test_do_not_ask_is_pushed_and_the_driver_is_not_asked_again(world):
    driver = await world.driver()
    offered = (await world.bind(driver)).data
    await world.emsp.decide(driver.vid, DO_NOT_ASK)
    told = await world.two.told(f"vehicles/{driver.vid}", auto_charge_status=DO_NOT_ASK)
    assert told["last_updated"] != offered["last_updated"]
    assert (await world.bind(driver)).data == told
    assert len(await world.notices(driver, "vehicle.offered")) == 1


async def test_only_a_listed_car_model_is_offered_autocharge(world):
    for model in (None, "Volkswagen ID.4", "Tesla Model 30", "Kia EV6"):
        driver = await world.driver(car_model=model)
        assert (await world.bind(driver)).status == 2000, model
        assert await world.notices(driver, "vehicle.offered") == []

    await world.emsp.api("PUT", "/car-models/Kia", {"capable": True})
    await world.emsp.api("PUT", "/car-models/KIA  ev-9", {"capable": False})
    assert (await world.emsp.api("GET", "/car-models/Kía EV9 GT"))["capable"] is False
    assert (await world.bind(driver)).status == 1000

    await world.emsp.api("DELETE", "/car-models/kia")
    late = await world.emsp.request("PATCH", f"/vehicles/{driver.vid}", {"auto_charge_status": GRANTED})
    assert late.status_code == 409


async def test_a_conflict_is_passed_on_to_the_driver_once(world):
    driver = await world.enrolled()
    said = {"language": "en", "text": "98:ED:5C:0A:1B:2C is with another MSP"}
    conflict = {"vehicle_id": driver.vid, "contract_id": driver.contract.lower(), "message": said}
    for _ in range(2):
        assert (await world.two.call("POST", "vehicles", "conflict", body=conflict)).status == 1000
    notice = await world.inbox.wait("vehicle.conflict", driver.contract)
    assert "Turn it off with one of us" in notice["text"] and notice["link"] == driver.link
    assert notice["details"] == {"cpo": "NL-TWO", "message": "<mac> is with another MSP"}
    assert len(await world.notices(driver, "vehicle.conflict")) == 1
    wrong = await world.two.call("POST", "vehicles", "conflict", body=conflict | {"contract_id": "OTHER"})
    assert (wrong.http, wrong.status) == (404, 2004)


async def test_vehicles_are_listed_in_pages_by_last_updated(world):
    drivers = [await world.enrolled() for _ in range(4)]
    dates = [(await world.emsp.api("GET", f"/vehicles/{each.vid}"))["last_updated"] for each in drivers]
    first = await world.two.call("GET", "vehicles", date_from=dates[0], date_to=dates[3], limit="2")
    assert first.headers["X-Total-Count"] == "3"
    second = await world.two.send("GET", first.headers["Link"].removeprefix("<").partition(">")[0])
    assert [each["vehicle_id"] for each in first.data + second.data] == [each.vid for each in drivers[:3]]
    assert "Link" not in second.headers
