"""Each driver of a vehicle has their own answer, and learns nothing of the others."""

import json
import re
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from chassis.database import Database
from roaming.emsp import tables
from tests.support.cpo import stamp
from tests.support.emsp import DO_NOT_ASK, GRANTED, REVOKED

in_module = pytest.mark.asyncio(loop_scope="module")


async def decide(world, driver, vid, status):
    body = {"auto_charge_status": status, "contract_id": driver.contract.lower()}
    return await world.emsp.request("PATCH", f"/vehicles/{vid}", body)


async def answers(world, vid):
    return {each["contract_id"]: each["answer"] for each in await world.emsp.items("/vehicles/drivers", vehicle_id=vid)}


async def page(world, driver):
    return (await world.emsp.http.get(driver.link)).text


@in_module
async def test_do_not_ask_holds_for_its_driver_only_until_they_undo_it(world):
    first, second = await world.driver(), await world.driver()
    await world.bind(first)
    await world.emsp.decide(vid := first.vid, DO_NOT_ASK)
    for driver in (second, first):
        await world.bind(driver, vid)
    assert [len(await world.notices(each, "vehicle.offered")) for each in (first, second)] == [1, 1]
    assert "with no card" in await page(world, second) and "will not ask you" in await page(world, first)
    await world.two.told(f"vehicles/{vid}", auto_charge_status=REVOKED, contract_id=second.contract)

    assert (await decide(world, first, vid, REVOKED)).json()["contract_id"] == first.contract
    await world.bind(first)
    assert len(await world.notices(first, "vehicle.offered")) == 2 and "with no card" in await page(world, first)


@in_module
async def test_a_car_that_is_off_stays_on_its_owners_page_and_each_pays_for_their_own_time(world):
    owner, borrower = await world.enrolled(), await world.driver()
    vid, times = owner.vid, [stamp()]
    await world.emsp.decide(vid, REVOKED)
    await world.bind(borrower, vid)
    assert "Turn on…" in await page(world, owner)
    for driver, status in ((borrower, GRANTED), (borrower, REVOKED), (owner, GRANTED)):
        assert (await decide(world, driver, vid, status)).is_success
        if status == GRANTED:
            times.append(stamp(milliseconds=2))
            assert (await world.one.authorize(vid, world.here)).data["token"]["contract_id"] == driver.contract
    cdrs = [await world.one.push("cdrs", world.one.cdr(world.one.session(vid, start_date_time=at))) for at in times]
    payers = [(await world.emsp.api("GET", f"/cdrs/NL-ONE/{cdr['id']}"))["contract_id"] for cdr in cdrs]
    assert payers == [owner.contract, borrower.contract, owner.contract]


@in_module
async def test_a_driver_is_told_that_somebody_else_has_it_on_and_cannot_change_that(world):
    owner, other = await world.enrolled(), await world.driver(car_model="Tesla Model Y")
    for _ in range(2):
        await world.bind(other, owner.vid)
    [notice] = await world.notices(other, "vehicle.unavailable")
    shown = await page(world, other)
    assert notice["text"] in shown and "Turn on" not in shown
    refusal = await decide(world, other, owner.vid, GRANTED)
    assert (refusal.status_code, refusal.json()["detail"]) == (409, notice["text"])
    await world.emsp.http.post(f"{other.link}/turn-off", data={"vehicle": owner.vid})
    for status in (DO_NOT_ASK, REVOKED):
        assert (await decide(world, other, owner.vid, status)).json()["auto_charge_status"] == status
    assert await world.status(owner) == GRANTED
    known = shown + json.dumps(await world.emsp.api("GET", f"/contracts/{other.contract}/data"))
    assert owner.contract not in known and "Model 3" not in known

    await world.emsp.decide(owner.vid, REVOKED)
    assert "with no card" in await page(world, other)


@in_module
async def test_of_two_open_offers_the_first_grant_holds(world):
    first, second, stranger = [await world.driver() for _ in range(3)]
    for driver in (first, second):
        await world.bind(driver, first.vid)
    statuses = [(await decide(world, each, first.vid, GRANTED)).status_code for each in (stranger, second, first)]
    assert statuses == [404, 200, 409]
    assert await answers(world, first.vid) == {first.contract: "none", second.contract: "on"}


@in_module
async def test_a_decision_that_names_nobody_only_turns_a_shared_car_off(world):
    owner, borrower = await world.enrolled(), await world.driver()
    await world.emsp.decide(vid := owner.vid, REVOKED)
    await world.bind(borrower, vid)

    async def answers_after_each():
        for status, expected in ((GRANTED, 409), (DO_NOT_ASK, 409), (REVOKED, 200)):
            unnamed = await world.emsp.request("PATCH", f"/vehicles/{vid}", {"auto_charge_status": status})
            assert unnamed.status_code == expected
        return await answers(world, vid)

    assert await answers_after_each() == {owner.contract: "off", borrower.contract: "none"}
    await decide(world, borrower, vid, GRANTED)
    assert await answers_after_each() == {owner.contract: "off", borrower.contract: "off"}
    await world.emsp.api("DELETE", f"/vehicles/{vid}", contract_id=owner.contract)
    assert (await world.emsp.decide(vid))["contract_id"] == borrower.contract


@in_module
async def test_a_revocation_that_names_nobody_does_not_undo_do_not_ask(world):
    await world.bind(driver := await world.driver())
    for status in (DO_NOT_ASK, REVOKED, REVOKED):
        assert (await world.emsp.decide(driver.vid, status))["auto_charge_status"] == status
    await world.bind(driver)
    assert await answers(world, driver.vid) == {driver.contract: "do_not_ask"}
    assert len(await world.notices(driver, "vehicle.offered")) == 1


@in_module
async def test_a_driver_whose_model_gets_no_offer_is_told_so(world):
    assert "Your VW ID.4 is not known to support" in await page(world, await world.driver(car_model="VW ID.4"))
    assert "do not know the car model" in await page(world, await world.driver(car_model=None))


@in_module
async def test_a_stale_form_changes_nothing_and_a_repeated_one_is_no_error(world):
    driver = await world.driver()
    await world.bind(driver)

    async def form():
        return {
            "vehicle": driver.vid,
            "version": re.search(r'name="version" value="(\w+)"', await page(world, driver))[1],
        }

    async def post(path, **data):
        return (await world.emsp.http.post(f"{driver.link}/{path}", data=data)).status_code

    offer = await form()
    assert [await post("decide", **offer, status=each) for each in (GRANTED, GRANTED, REVOKED)] == [303, 303, 409]
    assert await world.status(driver) == GRANTED
    assert [await post("turn-off", vehicle=driver.vid) for _ in range(2)] == [303, 303]
    assert await post("decide", **offer, status=GRANTED) == 409
    await post("decide", **await form(), status=DO_NOT_ASK)
    await post("turn-off", vehicle=driver.vid)
    assert await world.status(driver) == DO_NOT_ASK
    assert len(await world.notices(driver, "vehicle.changed")) == 3


@in_module
async def test_an_erasure_takes_one_drivers_part_and_leaves_the_others(world):
    owner, erased, forgotten = await world.enrolled(), await world.driver(), await world.driver()
    for driver in (erased, forgotten):
        await world.bind(driver, vid := owner.vid)
    await decide(world, erased, vid, DO_NOT_ASK)
    [own] = (await world.emsp.api("GET", f"/contracts/{erased.contract}/data"))["vehicle_drivers"]
    assert (own["vehicle_id"], own["answer"]) == (vid, "do_not_ask")
    await world.emsp.api("DELETE", f"/contracts/{erased.contract}")
    await world.emsp.api("DELETE", f"/vehicles/{vid}", contract_id=forgotten.contract)
    assert await answers(world, vid) == {owner.contract: "on"} and await world.status(owner) == GRANTED
    assert (await world.emsp.request("DELETE", f"/vehicles/{vid}", contract_id=forgotten.contract)).status_code == 404

    await world.bind(forgotten, vid)
    await world.emsp.api("DELETE", f"/contracts/{owner.contract}")
    assert (await decide(world, forgotten, vid, GRANTED)).is_success
    await world.two.told(f"vehicles/{vid}", auto_charge_status=GRANTED, contract_id=forgotten.contract)


async def test_do_not_ask_never_lapses_but_a_borrowers_offer_does(own_world, let_pass):
    world = own_world
    owner, borrower = await world.driver(), await world.driver()
    for driver in (owner, borrower):
        await world.bind(driver, vid := owner.vid)
    await decide(world, owner, vid, DO_NOT_ASK)
    await world.two.told(f"vehicles/{vid}", auto_charge_status=DO_NOT_ASK)
    await world.emsp.restart(lambda: let_pass(days=181))
    await world.emsp.has_run("forget")
    assert (await world.bind(owner)).data["auto_charge_status"] == DO_NOT_ASK
    assert (await world.emsp.request("PATCH", f"/vehicles/{vid}", {"auto_charge_status": GRANTED})).status_code == 409
    assert await answers(world, vid) == {owner.contract: "do_not_ask"}
    assert await world.notices(owner, "vehicle.offered") == []


async def test_the_migration_keeps_each_answer_and_gives_back_a_car_that_was_turned_off(tmp_path, empty_database_url):
    (earlier := tmp_path / "emsp" / "migrations").mkdir(parents=True)
    for file in tables.MIGRATIONS.glob("000*.py"):
        shutil.copy(file, earlier)
    at = datetime(2031, 1, 1, tzinfo=UTC)
    vehicles = {
        "none": {"status": REVOKED},
        "not_now": {"status": REVOKED, "date_revoked": at},
        "on": {"status": GRANTED, "date_authorized": at},
        "off": {"status": REVOKED, "date_authorized": at, "date_revoked": at},
        "do_not_ask": {"status": DO_NOT_ASK},
        "erased": {"status": REVOKED, "contract_id": None},
    }
    formers = {"OWNER": {}, "OFFERED": {"pays": False}, "ERASED": {"erased_at": at}, "A": {}}

    async def fill(tx):
        for day, (id, former) in enumerate(formers.items()):
            contract = {"status": "active", "confirm_charges": False, "link_nonce": "", "created_at": at}
            await tx.execute(tables.contracts.insert(), contract | {"id": id, "link_digest": id})
            held = {"token": "none", "contract_id": id, "until": at - timedelta(days=day), "pays": True}
            await tx.execute(tables.former_holders.insert(), held | former)
        for vid, fields in vehicles.items():
            usual = {"vehicle_id": vid, "contract_id": "A", "car_model": "Kia", "date_created": at, "last_updated": at}
            await tx.execute(tables.vehicles.insert(), usual | fields)

    for migrations in (earlier, tables.MIGRATIONS):
        db = await Database.open(empty_database_url, migrations)
        try:
            rows = await (db.write(fill) if migrations is earlier else db.all(select(tables.vehicle_drivers)))
        finally:
            await db.close()
    expected = {(answer, "A", answer, at) for answer in vehicles if answer != "erased"} | {("none", "OWNER", "off", at)}
    assert {(row.vehicle_id, row.contract_id, row.answer, row.asked_at) for row in rows} == expected
