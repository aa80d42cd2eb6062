import pytest

from roaming.emsp import tables
from tests.support.cpo import LISBON, VEHICLE, stamp
from tests.support.emsp import REVOKED

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_granted_vehicle_is_allowed_with_a_token_that_is_never_whitelisted(world):
    driver = await world.enrolled()
    info = (await world.two.authorize(driver.vid.upper(), world.near, "E2")).data
    token = {"uid": driver.vid, "type": VEHICLE, "contract_id": driver.contract, "whitelist": "NEVER", "valid": True}
    assert info["allowed"] == "ALLOWED" and token.items() <= info["token"].items()
    assert info["location"] == {"location_id": world.near["id"], "evse_uids": ["E2"]}
    [logged] = await world.emsp.items("/authorizations", contract_id=driver.contract)
    assert (logged["reference"], logged["cpo"]) == (info["authorization_reference"], "NL-TWO")
    assert VEHICLE not in {each["type"] for each in (await world.two.call("GET", "tokens")).data}


async def test_a_revoked_vehicle_is_answered_as_an_unknown_token(world):
    driver = await world.enrolled()
    assert await world.one.allowed(driver.vid, world.here) == "ALLOWED"
    await world.emsp.decide(driver.vid, REVOKED)
    revoked, unknown = [await world.one.authorize(vid, world.here) for vid in (driver.vid, "ef" * 32)]
    assert (revoked.http, revoked.status, revoked.data, revoked.message) == (404, 2004, None, unknown.message)
    assert await world.reason(driver) == "not_granted"


async def test_a_vehicle_that_is_charging_is_not_allowed_elsewhere(world):
    driver = await world.enrolled()
    session = await world.one.push("sessions", world.one.session(driver.vid, world.here))
    refusal = (await world.two.authorize(driver.vid, world.near)).data
    assert (refusal["allowed"], await world.reason(driver)) == ("NOT_ALLOWED", "concurrent_use")
    assert refusal.keys() == {"allowed", "token", "info"} and "charging" not in refusal["info"]["text"]
    assert await world.one.allowed(driver.vid, world.here, "E2") == "NOT_ALLOWED"
    assert await world.one.allowed(driver.vid, world.here, "E1") == "ALLOWED"
    await world.one.end(session)
    assert await world.two.allowed(driver.vid, world.near) == "ALLOWED"


async def test_a_session_whose_end_was_lost_does_not_lock_the_driver_out(world):
    one, driver = world.one, await world.enrolled()
    await one.push("sessions", one.session(driver.vid, world.here, last_updated=stamp(hours=-25)))
    await one.push("cdrs", one.cdr(await one.push("sessions", one.session(driver.vid, world.here))))
    assert await world.two.allowed(driver.vid, world.near) == "ALLOWED"


async def test_a_clone_far_away_is_refused_and_does_not_lock_the_real_car_out(world):
    driver = await world.enrolled()
    for _ in range(2):
        assert await world.two.allowed(driver.vid, world.far) == "NOT_ALLOWED"
    assert await world.reason(driver) == "impossible_travel"
    notice = await world.inbox.wait("vehicle.refused", driver.contract)
    assert notice["text"] == "Autocharge was refused at Tagus, Port. The vehicle was 1,863 km away a moment ago."
    assert len(await world.notices(driver, "vehicle.refused")) == 1
    assert await world.one.allowed(driver.vid, world.here) == "ALLOWED"


async def test_answers_are_found_by_a_uid_with_separators(world):
    await world.emsp.api("PUT", "/tokens/04A1B2C3", {"contract_id": "C-UID"})
    await world.two.authorize("04A1B2C3")
    assert [each["token"] for each in await world.emsp.items("/authorizations", token="04:a1:b2:c3")] == ["04A1B2C3"]


async def test_a_location_that_was_not_pushed_yet_is_fetched(world):
    driver = await world.enrolled()
    world.two.listed["locations"].append(new := world.two.location(LISBON))
    assert await world.two.allowed(driver.vid, new) == "NOT_ALLOWED"
    assert await world.two.allowed(driver.vid, {"id": "PRIVATE"}) == "ALLOWED"
    assert "location unknown" in (await world.emsp.items("/authorizations", token=driver.vid))[0]["detail"]


async def test_the_phone_must_be_near_when_its_position_is_known(world):
    driver = await world.enrolled()
    position = f"/contracts/{driver.contract}/position"
    await world.emsp.api("PUT", position, {"latitude": 52.09, "longitude": 5.12})
    assert await world.one.allowed(driver.vid, world.here) == "NOT_ALLOWED"
    assert await world.reason(driver) == "phone_elsewhere"
    await world.emsp.api("PUT", position, {"latitude": 52.371, "longitude": 4.896})
    assert await world.one.allowed(driver.vid, world.here) == "ALLOWED"


async def test_a_confirmation_is_good_for_one_charge_at_one_place(world):
    emsp, driver = world.emsp, await world.enrolled()
    await emsp.api("PATCH", f"/contracts/{driver.contract}", {"confirm_charges": True})
    for _ in range(2):
        assert await world.one.allowed(driver.vid, world.here) == "NOT_ALLOWED"
    [asked] = await world.notices(driver, "confirmation.requested")
    assert (await emsp.request("POST", f"/vehicles/{driver.vid}/confirm", {"request": "another"})).status_code == 409
    await emsp.api("POST", f"/vehicles/{driver.vid}/confirm", {"request": asked["details"]["request"]})
    assert await world.two.allowed(driver.vid, world.near) == "NOT_ALLOWED"
    assert await world.one.allowed(driver.vid, world.here) == "ALLOWED"
    await world.one.end(await world.one.push("sessions", world.one.session(driver.vid, world.here)))
    assert await world.one.allowed(driver.vid, world.here) == "NOT_ALLOWED"


async def test_two_sessions_of_one_vehicle_raise_the_alarm(world):
    driver = await world.enrolled()
    await world.one.push("sessions", world.one.session(driver.vid, world.here))
    assert await world.notices(driver, "vehicle.cloned") == []
    await world.two.push("sessions", world.two.session(driver.vid, world.near))
    assert (await world.inbox.wait("vehicle.cloned", driver.contract))["vehicle_id"] == driver.vid


@pytest.mark.parametrize(("status", "answer"), [("blocked", "BLOCKED"), ("no_credit", "NO_CREDIT")])
async def test_a_contracts_standing_holds_for_its_cards_and_vehicles(world, status, answer):
    driver = await world.enrolled()
    await world.emsp.api("PATCH", f"/contracts/{driver.contract}", {"status": status})
    assert [await world.one.allowed(uid, world.here) for uid in (driver.card, driver.vid)] == [answer, answer]
    await world.two.told(f"tokens/DE/EMS/{driver.card}", valid=False)
    await world.emsp.api("PATCH", f"/contracts/{driver.contract}", {"status": "active"})
    assert await world.one.allowed(driver.vid, world.here) == "ALLOWED"
    await world.two.told(f"tokens/DE/EMS/{driver.card}", valid=True)


async def test_blocking_the_last_card_stops_the_vehicle_too(world):
    driver = await world.enrolled()
    await world.emsp.card(driver.contract, uid=driver.card, status="blocked")
    assert await world.one.allowed(driver.vid, world.here) == "BLOCKED"


async def test_cards_are_pushed_listed_and_authorized_in_any_letter_case(world):
    one, card = world.one, await world.emsp.card(uid="app/ab-1", type="APP_USER")
    pushed = await one.told("tokens/DE/EMS/APP/AB-1", whitelist="NEVER", issuer="Example Mobility", valid=True)
    assert one.got("PUT", "tokens/DE/EMS/APP/AB-1")[0].query == {"type": "APP_USER"}
    assert pushed in (await one.call("GET", "tokens")).data and "car_model" not in pushed
    assert (await one.authorize(card, type="APP_USER")).data["token"] == pushed
    assert await one.allowed(card) == "UNKNOWN"

    await world.emsp.api("DELETE", f"/tokens/{card}")
    await one.told("tokens/DE/EMS/APP/AB-1", valid=False)
    assert (await one.authorize(card, type="APP_USER")).status == 2004


@pytest.mark.parametrize(
    ("uid", "body", "named"),
    [
        ("VID:98ED5C0A1B2C", {}, "uid"),
        ("98:ed:5c:0a:1b:2c", {}, "uid"),
        ("A" * 37, {}, "uid"),
        ("04AB", {"contract_id": ""}, "contract_id"),
        ("04AB", {"type": VEHICLE}, "type"),
        ("04AB", {"expires_at": "soon"}, "expires_at"),
        ("04AB", {"carmodel": "Tesla Model 3"}, "carmodel"),
        ("98ED5C0A1B2C", {"type": "OTHER"}, "uid"),
        ("0098ED5C0A1B2C", {}, "uid"),
        ("98ED5C0A1B2C00", {}, "uid"),
        ("VAN-98ED5C0A1B2C", {}, "uid"),
        ("VID:98ED5C0A1B2C", {"type": "APP_USER"}, "uid"),
        ("04AB", {"contract_id": "98ED5C0A1B2C"}, "contract_id"),
        ("04AB", {"group_id": "VID:98ED5C0A1B2C"}, "group_id"),
    ],
)
async def test_a_wrong_token_is_refused_with_the_field_named(world, uid, body, named):
    response = await world.emsp.request("PUT", f"/tokens/{uid}", {"contract_id": "C1"} | body)
    assert response.status_code == 422 and response.json()["detail"].startswith(named)


async def test_a_card_that_only_looks_padded_is_issued_and_a_mac_in_its_texts_is_masked(world):
    body = {"contract_id": "FRABC000000001", "car_model": "Tesla 98ED5C0A1B2C", "visual_number": "98:ed:5c:0a:1b:2c"}
    for uid in ("05C1D2E3F40500", "00F4E3D2C1B004"):
        token = await world.emsp.api("PUT", f"/tokens/{uid}", body)
        assert [token[name] for name in ("uid", *body)] == [uid, "FRABC000000001", "Tesla <mac>", "<mac>"]


@pytest.mark.parametrize(("status", "answer"), [("CHARGING", "NOT_ALLOWED"), ("AVAILABLE", "ALLOWED")])
async def test_a_session_left_active_does_not_count_once_its_evse_is_reported_free(world, status, answer):
    one, driver = world.one, await world.enrolled()
    location = await one.push("locations", one.location())
    await one.push("sessions", one.session(driver.vid, location, last_updated=stamp(minutes=-20)))
    evses = [each | {"status": status, "last_updated": stamp()} for each in location["evses"]]
    await one.push("locations", location | {"evses": evses, "last_updated": stamp()})
    assert await world.two.allowed(driver.vid, world.near) == answer


async def test_a_uid_is_one_token_in_every_spelling(world):
    emsp = world.emsp
    assert (await emsp.api("PUT", "/tokens/c1:d2:e3:f4", {"contract_id": "SPELT"}))["uid"] == "C1D2E3F4"
    for uid in ("C1D2E3F4", "c1-d2-e3-f4"):
        assert (await world.one.call("POST", "tokens", uid, "authorize")).data["token"]["uid"] == "C1D2E3F4"

    # As the first release stored it, and as CPOs know it.
    c = tables.tokens.c
    await emsp.db.write(
        lambda tx: tx.execute(tables.tokens.update().where(c.uid == "C1D2E3F4").values(uid="C1:D2:E3:F4"))
    )
    await emsp.api("PUT", "/tokens/C1D2E3F4", {"contract_id": "SPELT", "status": "blocked"})
    assert [token["uid"] for token in await emsp.items("/tokens", contract_id="SPELT")] == ["C1:D2:E3:F4"]
    assert (await world.one.call("POST", "tokens", "C1D2E3F4", "authorize")).data["allowed"] == "BLOCKED"
