import asyncio

import pytest

from roaming.emsp import tables
from tests.support.cpo import stamp
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


def period(**offset):
    return {"start_date_time": stamp(**offset), "dimensions": [{"type": "ENERGY", "volume": 1.5}]}


async def test_a_location_is_kept_current_at_every_level(world):
    one, location = world.one, world.one.location()
    at, later = location["id"], "2031-01-01T00:00:00Z"
    assert [(await one.own("PUT", "locations", at, body=location)).http for _ in range(2)] == [201, 200]
    evse = location["evses"][0] | {"uid": "E3"}
    changes = [
        await one.own("PUT", "locations", at, "E3", body=evse),
        await one.own("PUT", "locations", at, "e3", "2", body=evse["connectors"][0] | {"id": "2"}),
        await one.own("PATCH", "locations", at, body={"name": "Dock", "last_updated": stamp()}),
        await one.own("PATCH", "locations", at.lower(), "E1", body={"status": "CHARGING", "last_updated": stamp()}),
        await one.own("PATCH", "locations", at, "E3", "2", body={"tariff_ids": ["T1"], "last_updated": later}),
    ]
    assert [(each.http, each.status) for each in changes] == 2 * [(201, 1000)] + 3 * [(200, 1000)]
    held = (await one.own("GET", "locations", at)).data
    assert (held["name"], held["last_updated"], held["evses"][2]["last_updated"]) == ("Dock", later, later)
    assert [each["status"] for each in held["evses"]] == ["CHARGING", "AVAILABLE", "AVAILABLE"]
    assert (await one.own("GET", "locations", at, "E3", "2")).data["tariff_ids"] == ["T1"]
    assert await world.emsp.api("GET", f"/locations/nl-one/{at}") == held


async def test_a_wrong_location_is_refused_alone_with_the_field_named(world):
    one, here = world.one, world.here
    dated = {"last_updated": stamp()}
    refusals = {
        "coordinates.latitude": await one.own(
            "PUT", "locations", "X", body=one.location({"latitude": "91", "longitude": "0"})
        ),
        "id differs": await one.own("PUT", "locations", "X", body=here),
        "uid differs": await one.own("PATCH", "locations", here["id"], "E1", body={"uid": "E2"} | dated),
        "last_updated": await one.own("PATCH", "locations", here["id"], "E1", body={"status": "CHARGING"}),
        "status": await one.own("PATCH", "locations", here["id"], "E1", body={"status": "BUSY"} | dated),
        "party_id": await one.own("PATCH", "locations", here["id"], body={"party_id": "TWO"} | dated),
    }
    for named, answer in refusals.items():
        assert (answer.http, answer.status) == (200, 2001) and named in answer.message, answer
    unknown = await one.own("PATCH", "locations", here["id"], "E9", body={"status": "CHARGING"} | dated)
    assert (unknown.http, unknown.status) == (404, 2003)


async def test_a_tariff_is_stored_and_deleted(world):
    tariff = await world.one.push("tariffs", world.one.tariff())
    assert (await world.one.own("GET", "tariffs", tariff["id"])).data["elements"] == tariff["elements"]
    assert [each["id"] for each in await world.emsp.items("/tariffs", cpo="NL-ONE")] == [tariff["id"]]
    assert [(await world.one.own("DELETE", "tariffs", tariff["id"])).status for _ in range(2)] == [1000, 1000]
    assert (await world.one.own("GET", "tariffs", tariff["id"])).http == 404


async def test_a_cpo_cannot_read_or_write_anothers_objects(world):
    one, two, driver = world.one, world.two, await world.driver()
    session = await one.push("sessions", one.session(driver.card))
    cdr = await one.push("cdrs", one.cdr(session))
    for module, item in (("locations", world.here), ("sessions", session), ("cdrs", cdr)):
        assert (await two.call("GET", module, "NL", "ONE", item["id"])).http == 404
    assert (await two.call("PUT", "sessions", "NL", "ONE", session["id"], body=session)).http == 404
    assert (await two.call("POST", "cdrs", body=one.cdr(session))).status == 2001
    foreign = session | {"cdr_token": session["cdr_token"] | {"party_id": "XYZ"}}
    assert "DE-XYZ" in (await one.call("POST", "cdrs", body=one.cdr(foreign))).message


async def test_a_session_survives_repeated_and_late_messages(world):
    one, driver = world.one, await world.driver()
    session = await one.push("sessions", one.session(driver.card, charging_periods=[period()]))
    progress = {"kwh": 3, "charging_periods": [period(seconds=1)], "last_updated": stamp(seconds=1)}
    for _ in range(2):
        assert (await one.own("PATCH", "sessions", session["id"], body=progress)).status == 1000
    await one.push("sessions", session)
    held = (await one.own("GET", "sessions", session["id"])).data
    assert (held["kwh"], len(held["charging_periods"])) == (3, 2)

    await one.end(session, kwh=7.25, total_cost={"excl_vat": 3.2625})
    await one.push("sessions", session | {"last_updated": stamp(hours=1)})
    [shown] = await world.emsp.items("/sessions", contract_id=driver.contract)
    assert (shown["id"], shown["status"], shown["kwh"]) == (session["id"], "COMPLETED", 7.25)
    assert shown["cost"] == {"excl_vat": "3.2625", "incl_vat": None, "currency": "EUR"}
    assert len(await world.notices(driver, "session.started")) == 1


async def test_a_cdr_is_billed_once_and_corrected_only_by_a_credit(world):
    one, driver = world.one, await world.driver()
    cdr = one.cdr(one.session(driver.card))
    answers = await asyncio.gather(*(one.call("POST", "cdrs", body=cdr) for _ in range(3)))
    assert sorted(each.http for each in answers) == [200, 200, 201]
    assert (await one.send("GET", answers[0].headers["Location"])).data["total_cost"] == cdr["total_cost"]
    assert (await one.call("POST", "cdrs", body=cdr | {"total_cost": {"excl_vat": 99}})).status == 2001

    credit = {"id": cdr["id"] + "-C", "credit": True, "credit_reference_id": cdr["id"]}
    assert "total_cost" in (await one.call("POST", "cdrs", body=cdr | credit)).message
    await one.push("cdrs", cdr | credit | {"total_cost": {"excl_vat": -4.5, "incl_vat": -5.445}})
    billed = await world.emsp.items("/cdrs", contract_id=driver.contract)
    assert [(each["cost"]["incl_vat"], each["credit"]) for each in billed] == [("5.4450", False), ("-5.4450", True)]
    assert sum(each["kwh"] for each in billed) == 0


async def test_a_credit_pays_nobody_until_its_cdr_has_come(world):
    one, driver = world.one, await world.driver()
    cdr = one.cdr(one.session(driver.card))
    credit = {"id": cdr["id"] + "-C", "credit": True, "credit_reference_id": cdr["id"]}
    await one.push("cdrs", cdr | credit | {"total_cost": {"excl_vat": -4.5, "incl_vat": -5.445}})
    assert (await world.emsp.api("GET", f"/cdrs/NL-ONE/{credit['id']}"))["contract_id"] is None
    assert not await world.notices(driver, "cdr.received")
    await one.push("cdrs", cdr)
    billed = await world.emsp.items("/cdrs", contract_id=driver.contract)
    assert [each["cost"]["incl_vat"] for each in billed] == ["-5.4450", "5.4450"]
    assert len(await world.notices(driver, "cdr.received")) == 2


async def test_a_charge_stays_with_its_payer_when_the_card_changes_hands(world):
    one, driver = world.one, await world.driver()
    session = await one.push("sessions", one.session(driver.card))
    before_the_session = one.cdr(session, session_id=None, start_date_time=stamp(hours=-1))
    first = await one.push("cdrs", before_the_session)
    await world.emsp.card("NEXT-HOLDER", uid=driver.card)
    second = await one.push("cdrs", one.cdr(await one.end(session)))
    credit = {"id": first["id"] + "-C", "credit": True, "credit_reference_id": first["id"]}
    third = await one.push("cdrs", first | credit | {"total_cost": {"excl_vat": -4.5}})
    billed = await world.emsp.items("/cdrs", contract_id=driver.contract)
    assert [each["id"] for each in billed] == [first["id"], second["id"], third["id"]]


async def test_a_late_report_is_billed_to_whoever_held_the_token_then(world):
    one, first, second = world.one, await world.enrolled(), await world.driver()

    async def payer(uid, **start):
        cdr = await one.push("cdrs", one.cdr(one.session(uid, start_date_time=stamp(**start))))
        return (await world.emsp.api("GET", f"/cdrs/NL-ONE/{cdr['id']}"))["contract_id"]

    await world.emsp.decide(first.vid, "AUTO_CHARGE_REVOKED")
    await world.bind(second, first.vid)
    await world.emsp.card(second.contract, uid=first.card)
    assert [await payer(uid, hours=-1) for uid in (first.card, first.vid)] == [first.contract] * 2
    assert [await payer(uid, seconds=2) for uid in (first.card, first.vid)] == [second.contract, None]


async def test_an_unused_reservation_is_not_announced_as_a_charge(world):
    one, driver = world.one, await world.driver()
    session = await one.end(await one.push("sessions", one.session(driver.card, status="RESERVATION")), kwh=0)
    await one.push("cdrs", one.cdr(session, total_energy=0, total_reservation_cost={"excl_vat": 4.5}))
    assert not await world.notices(driver, "session.started")
    assert (await world.notices(driver, "cdr.received"))[0]["text"].startswith("A reservation was billed")


async def test_a_mac_from_a_careless_cpo_is_not_stored(world):
    one, mac = world.one, "98ED5C0A1B2C"
    assert await one.allowed(f"VID:{mac}") == "UNKNOWN"
    session = await one.push("sessions", one.session(f"VID:{mac}"))
    value = {"nature": "End", "plain_data": mac, "signed_data": f'OCMF|{{"IT":"EVCCID","ID":"{mac}"}}|{{}}'}
    signed = {"encoding_method": "OCMF", "signed_values": [value]}
    named = session | {"cdr_token": session["cdr_token"] | {"contract_id": mac}}
    cdr = await one.push("cdrs", one.cdr(named, remark=f"car {mac}", signed_data=signed))
    await one.push("cdrs", cdr)
    assert (await world.emsp.api("GET", f"/cdrs/NL-ONE/{cdr['id']}"))["contract_id"] is None
    for table in tables.metadata.sorted_tables:
        rows = [tuple(row) for row in await world.emsp.db.all(table.select())]
        assert mac not in str(rows).upper(), table.name


async def test_a_resync_sends_all_of_ours_and_fetches_all_of_theirs(world):
    two, driver = world.two, await world.enrolled()
    await two.told(f"vehicles/{driver.vid}", auto_charge_status="AUTO_CHARGE_GRANTED")
    await two.told(f"tokens/DE/EMS/{driver.card}")
    two.received.clear()
    session = two.session(driver.card)
    broken = two.cdr(session) | {"total_cost": "free"}
    two.listed |= {"locations": [world.near], "sessions": [session], "cdrs": [broken, cdr := two.cdr(session)]}
    await world.emsp.api("POST", "/partners/NL-TWO/resync")
    [billed] = await until(lambda: world.emsp.items("/cdrs", cpo="NL-TWO"), "the pulled CDR")
    assert (billed["id"], billed["contract_id"]) == (cdr["id"], driver.contract)
    assert [each["id"] for each in await world.emsp.items("/locations", cpo="NL-TWO")] == [world.near["id"]]
    assert "date_from" in two.got("GET", "sessions")[-1].query and "date_from" not in two.got("GET", "cdrs")[-1].query
    await two.told(f"vehicles/{driver.vid}")
    await two.told(f"tokens/DE/EMS/{driver.card}")
