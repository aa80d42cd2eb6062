import pytest

from tests.support.cpo import stamp

pytestmark = pytest.mark.asyncio(loop_scope="module")
ACCEPTED = {"result": "ACCEPTED", "timeout": 30}
PROFILE = {"charging_rate_unit": "A", "charging_profile_period": [{"start_period": 0, "limit": 12.5}]}


@pytest.fixture
def command(world):
    async def send(name, **body):
        return await world.emsp.api("POST", f"/commands/{name}", {"cpo": "nl-one"} | body)

    for key in (("POST", "commands"), *((method, "chargingprofiles") for method in ("PUT", "GET", "DELETE"))):
        world.one.answers[key] = ACCEPTED
    return send


async def status(world, sent):
    return (await world.emsp.api("GET", f"/commands/{sent['id']}"))["status"]


async def test_each_command_is_sent_and_gets_its_result(world, command):
    one, driver, at = world.one, await world.driver(), {"location_id": "L1", "evse_uid": "E1"}
    session = await one.push("sessions", one.session(driver.card))
    until = "2099-01-01T00:00:00Z"
    for name, path, body, expected in (
        ("start", "START_SESSION", at | {"token": driver.card.lower()}, at),
        ("stop", "STOP_SESSION", {"session_id": session["id"].upper()}, {"session_id": session["id"]}),
        ("reserve", "RESERVE_NOW", at | {"token": driver.card, "expires_at": until}, at | {"expiry_date": until}),
        ("cancel-reservation", "CANCEL_RESERVATION", {"reservation_id": "R1"}, {"reservation_id": "R1"}),
        ("unlock", "UNLOCK_CONNECTOR", at | {"connector_id": "1"}, at | {"connector_id": "1"}),
    ):
        sent = await command(name, **body)
        request = one.got("POST", f"commands/{path}")[-1].body
        assert sent["status"] == "PENDING" and expected.items() <= request.items()
        if "token" in body:
            assert request["token"]["uid"] == driver.card and request["authorization_reference"]
        assert (await world.two.send("POST", request["response_url"], {"result": "FAILED"})).http == 404
        for result in ("ACCEPTED", "FAILED"):
            assert (await one.send("POST", request["response_url"], {"result": result})).status == 1000
        assert await status(world, sent) == "ACCEPTED"

    reserved = one.got("POST", "commands/RESERVE_NOW")[-1].body
    await one.send("POST", reserved["response_url"], {"result": "CANCELED_RESERVATION"})
    [listed] = [each for each in await world.emsp.items("/commands") if each["name"] == "RESERVE_NOW"]
    assert (listed["status"], listed["reservation_id"]) == ("CANCELED_RESERVATION", reserved["reservation_id"])


async def test_a_result_may_overtake_the_response(world, command):
    async def answer(request):
        told = {"result": "EVSE_OCCUPIED", "message": [{"language": "en", "text": "In use"}]}
        await world.one.send("POST", request.body["response_url"], told)
        return ACCEPTED

    world.one.answers["POST", "commands"] = answer
    sent = await command("start", token=await world.emsp.card(), location_id="L1")
    assert (sent["status"], sent["message"]) == ("EVSE_OCCUPIED", "In use")


async def test_refusal_silence_and_outage_are_told_apart(world, command, monkeypatch, let_pass):
    silent = await command("cancel-reservation", reservation_id="R2")
    world.one.answers["POST", "commands"] = {"result": "NOT_SUPPORTED", "timeout": 0}
    assert (await command("cancel-reservation", reservation_id="R2"))["status"] == "NOT_SUPPORTED"
    monkeypatch.setattr(world.one, "down", True)
    for cpo, http in (("NL-ONE", 502), ("NL-NIL", 404)):
        response = await world.emsp.request("POST", "/commands/cancel-reservation", {"cpo": cpo, "reservation_id": "R"})
        assert response.status_code == http
    let_pass(seconds=40)
    assert await status(world, silent) == "TIMEOUT"


async def test_a_blocked_token_starts_nothing(world):
    card, before = await world.emsp.card(status="blocked"), len(world.one.got("POST", "commands"))
    response = await world.emsp.request("POST", "/commands/start", {"cpo": "NL-ONE", "token": card, "location_id": "L"})
    assert (response.status_code, len(world.one.got("POST", "commands"))) == (409, before)


async def test_charging_profiles_are_set_read_followed_and_cleared(world, command):
    one = world.one
    session = await one.push("sessions", one.session(await world.emsp.card()))
    its, path = {"session_id": session["id"]}, f"chargingprofiles/{session['id']}"

    sent = await command("set-profile", charging_profile=PROFILE, **its)
    [request] = one.got("PUT", path)
    assert request.body["charging_profile"] == PROFILE
    await one.send("POST", request.body["response_url"], {"result": "ACCEPTED"})
    assert await status(world, sent) == "ACCEPTED"

    sent = await command("get-profile", duration=900, **its)
    [request] = one.got("GET", path)
    active = {"start_date_time": "2026-05-01T10:00:00Z", "charging_profile": PROFILE}
    await one.send("POST", request.query["response_url"], {"result": "ACCEPTED", "profile": active})
    assert request.query["duration"] == "900"
    assert (await world.emsp.api("GET", f"/commands/{sent['id']}"))["profile"] == active

    changed = active | {"start_date_time": "2026-05-01T10:05:00Z"}
    assert (await world.two.call("PUT", "chargingprofiles", session["id"], body=changed)).http == 404
    assert (await one.call("PUT", "chargingprofiles", session["id"], body=changed)).status == 1000
    await one.push("sessions", session | {"kwh": 1, "last_updated": stamp()})
    assert (await world.emsp.api("GET", f"/sessions/NL-ONE/{session['id']}"))["active_profile"] == changed

    sent = await command("clear-profile", **its)
    await one.send("POST", one.got("DELETE", path)[0].query["response_url"], {"result": "UNKNOWN"})
    assert await status(world, sent) == "UNKNOWN"


async def test_charging_preferences_are_passed_on(world, command):
    session = await world.one.push("sessions", world.one.session(await world.emsp.card()))
    world.one.answers["PUT", "sessions"] = "ENERGY_NEED_REQUIRED"
    wishes = {"profile_type": "CHEAP", "departure_time": "2099-01-01T07:00:00Z"}
    assert await command("set-preferences", session_id=session["id"], **wishes) == {"status": "ENERGY_NEED_REQUIRED"}
    assert world.one.got("PUT", f"sessions/{session['id']}/charging_preferences")[0].body == wishes
