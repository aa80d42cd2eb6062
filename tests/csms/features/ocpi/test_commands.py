import asyncio

import pytest

from csms.features.reservations.store import FAULT
from tests.support.charger import BOTH, V16, CallFailedError, stamp
from tests.support.csms import PER_KWH, unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="session")
RESERVATION_FEE = {
    "price_components": [{"type": "FLAT", "price": "2", "step_size": 1}],
    "restrictions": {"reservation": "RESERVATION"},
}


async def command(emsp, name, **fields):
    """Send a command, and return its result, or the response if that declines it."""
    path = f"commands/{name}/{unique('c')}"
    response = await emsp.data("POST", f"commands/{name}", fields | {"response_url": f"{emsp.url}/{path}"})
    if response["result"] != "ACCEPTED":
        return f"declined: {response['result']}"
    assert response["timeout"] > 0
    return (await emsp.pushed("POST", path))["result"]


async def published_charger(network, version=V16, **setup):
    csms, home, _ = network
    location = await csms.location()
    charger = await csms.public_charger(version, location, **setup)
    evses = (await home.data("GET", f"locations/{location}"))["evses"]
    return charger, [{"location_id": location, "evse_uid": evse["uid"]} for evse in evses]


async def obey(charger, action, evse=1, **info):
    """Start with the tag of the latest such request."""
    asked = charger.got(action)[-1]
    transaction = await charger.start(asked.get("idTag") or asked["idToken"], evse, **info)
    assert transaction.status == "Accepted"
    return transaction


async def session_of(emsp, uid, status):
    return await emsp.pushed(
        "PUT", "sessions", lambda body: (body["cdr_token"]["uid"], body["status"]) == (uid, status)
    )


@pytest.mark.parametrize("version", BOTH)
async def test_a_driver_starts_and_stops_with_a_uid_too_long_for_ocpp_16(network, version):
    _, home, other = network
    charger, [_, second] = await published_charger(network, version)
    uid = unique("an-app-users-id-of-36-letters-")
    start, stop = ("RemoteStart", "RemoteStop") if version == V16 else ("RequestStart", "RequestStop")
    token = home.token_object(uid, "APP_USER")

    assert await command(home, "START_SESSION", token=token, authorization_reference="app-1", **second) == "ACCEPTED"
    transaction = await obey(charger, f"{start}Transaction", evse=2)
    session = await session_of(home, uid, "ACTIVE")
    assert session.items() >= (second | {"auth_method": "COMMAND", "authorization_reference": "app-1"}).items()
    assert not home.asked(uid)

    assert await command(other, "STOP_SESSION", session_id=session["id"]) == "declined: UNKNOWN_SESSION"
    assert await command(other, "UNLOCK_CONNECTOR", connector_id="1", **second) == "declined: REJECTED"
    assert await command(home, "STOP_SESSION", session_id=session["id"]) == "ACCEPTED"
    assert charger.got(f"{stop}Transaction") == [{"transactionId": transaction.id}]
    await charger.stop(transaction, 3000)
    assert await command(home, "STOP_SESSION", session_id=session["id"]) == "declined: REJECTED"
    assert await command(home, "UNLOCK_CONNECTOR", connector_id="1", **second) == "ACCEPTED"
    assert (await home.cdr_of(uid))["cdr_token"]["type"] == "APP_USER"


async def test_a_stations_refusal_or_failure_becomes_the_result(network):
    csms, home, _ = network
    charger, [first, second] = await published_charger(network)
    token = home.token_object(unique("APP"), "APP_USER")

    def unsupported(_):
        raise CallFailedError("NotSupported")

    charger.answers |= {
        "RemoteStartTransaction": {"status": "Rejected"},
        "UnlockConnector": {"status": "UnlockFailed"},
        "ReserveNow": unsupported,
    }
    assert await command(home, "START_SESSION", token=token, **first) == "REJECTED"
    assert await command(home, "UNLOCK_CONNECTOR", connector_id="1", **first) == "FAILED"
    assert (
        await command(home, "RESERVE_NOW", token=token, reservation_id="r", expiry_date=stamp(600), **first)
        == "NOT_SUPPORTED"
    )
    await charger.plug(1)
    await charger.start(await csms.card())
    await charger.status(2, "Faulted")
    assert await command(home, "START_SESSION", token=token, **first) == "EVSE_OCCUPIED"
    assert await command(home, "START_SESSION", token=token, **second) == "EVSE_INOPERATIVE"
    assert await command(home, "START_SESSION", token=token, location_id=first["location_id"]) == "declined: REJECTED"


async def test_a_wrong_command_reaches_no_station(network):
    csms, home, other = network
    charger, [evse, _] = await published_charger(network)
    good = evse | {"token": home.token_object("APP1", "APP_USER"), "response_url": f"{home.url}/commands/1"}
    for changes, status, word in [
        ({"response_url": f"{other.url}/commands/1"}, 2001, "response_url"),
        ({"location_id": "nowhere"}, 2003, "location"),
        ({"location_id": await csms.location(publish=False)}, 2003, "location"),
        ({"evse_uid": "none"}, 2003, "EVSE"),
        ({"connector_id": "9"}, 2001, "connector_id"),
        ({"token": {"uid": "APP1"}}, 2001, "token.country_code"),
        ({"token": other.token_object("APP1")}, 1000, "not one of yours"),
    ]:
        answer = await home.request("POST", "commands/START_SESSION", good | changes)
        assert answer["status_code"] == status and word in str(answer), answer
    assert (await home.data("POST", "commands/SELF_DESTRUCT", good))["result"] == "NOT_SUPPORTED"
    assert not charger.got("RemoteStartTransaction")


async def test_a_command_that_is_repeated_meanwhile_is_carried_out_once(network):
    _, home, _ = network
    charger, [evse, _] = await published_charger(network)
    path, repeated = f"commands/{unique('c')}", asyncio.Event()

    async def slowly(_):
        await repeated.wait()
        return {"status": "Accepted"}

    charger.answers["RemoteStartTransaction"] = slowly
    body = {
        "location_id": evse["location_id"],
        "token": home.token_object("APP1"),
        "response_url": f"{home.url}/{path}",
    }
    for _ in range(2):
        assert (await home.data("POST", "commands/START_SESSION", body))["result"] == "ACCEPTED"
    repeated.set()
    await home.pushed("POST", path)
    assert len(await network[0].items(f"/stations/{charger.id}/commands")) == 1


@pytest.mark.parametrize("version", BOTH)
async def test_a_reservation_is_replaced_and_goes_on_as_the_session(network, version):
    _, home, other = network
    charger, [first, second] = await published_charger(network, version)
    uid, id = unique("04"), unique("r")
    booking = {"token": home.token_object(uid), "reservation_id": id}
    assert await command(home, "RESERVE_NOW", expiry_date=stamp(600), **booking, **first) == "ACCEPTED"
    assert await command(home, "RESERVE_NOW", expiry_date=stamp(900), **booking, **second) == "ACCEPTED"
    assert await command(other, "CANCEL_RESERVATION", reservation_id=id) == "UNKNOWN_RESERVATION"
    [ours] = {asked.get("reservationId") or asked["id"] for asked in charger.got("ReserveNow")}
    reserved = await session_of(home, uid, "RESERVATION")

    transaction = await obey(charger, "ReserveNow", evse=2, **({"reservationId": ours} if version == V16 else {}))
    assert (await session_of(home, uid, "ACTIVE"))["id"] == reserved["id"]
    assert await command(home, "CANCEL_RESERVATION", reservation_id=id) == "UNKNOWN_RESERVATION"
    assert await command(home, "STOP_SESSION", session_id=reserved["id"].lower()) == "ACCEPTED"
    await charger.stop(transaction, 2000)
    assert (await home.cdr_of(uid))["session_id"] == reserved["id"]


async def test_an_unused_reservation_is_billed_and_one_that_we_cancel_is_reported(network):
    csms, home, _ = network
    charger, [first, _] = await published_charger(
        network, tariff=PER_KWH | {"elements": [RESERVATION_FEE, *PER_KWH["elements"]]}
    )
    uid, id = unique("04"), unique("r")
    booking = {"token": home.token_object(uid), "reservation_id": id, "expiry_date": stamp(600)}
    assert await command(home, "RESERVE_NOW", location_id=first["location_id"], **booking) == "ACCEPTED"
    assert await command(home, "CANCEL_RESERVATION", reservation_id=id.upper()) == "ACCEPTED"
    cdr = await home.cdr_of(uid)
    assert (cdr["total_energy"], cdr["total_cost"]["excl_vat"]) == (0, 2)
    assert (await session_of(home, uid, "COMPLETED"))["id"] == cdr["session_id"]

    assert await command(home, "RESERVE_NOW", **first, **booking) == "ACCEPTED"
    path = home.got("POST", "commands/RESERVE_NOW")[-1].path
    ours = charger.got("ReserveNow")[-1]["reservationId"]
    await csms.api("POST", f"/stations/{charger.id}/commands/cancel-reservation", {"reservation": ours})
    await home.pushed("POST", path, lambda body: body["result"] == "CANCELED_RESERVATION")

    assert await command(home, "RESERVE_NOW", **first, **booking) == "ACCEPTED"
    path = home.got("POST", "commands/RESERVE_NOW")[-1].path
    await charger.status(1, "Faulted")
    broken = str(charger.got("ReserveNow")[-1]["reservationId"])
    await csms.app.db.write(lambda tx: csms.app.station_jobs.add(tx, [charger.id], FAULT, broken))
    told = await home.pushed("POST", path, lambda body: body["result"] == "CANCELED_RESERVATION")
    assert told["message"] == [{"language": "en", "text": "The EVSE was faulted or unavailable."}]


@pytest.mark.parametrize("version", BOTH)
async def test_an_emsp_sets_reads_and_clears_a_profile_and_hears_of_changes(network, version):
    csms, home, other = network
    charger, _ = await published_charger(network, version)
    uid = await home.push_card()
    await charger.start(uid)
    id = (await session_of(home, uid, "ACTIVE"))["id"]

    def holds(limit):
        schedule = {
            "chargingRateUnit": "A",
            "duration": 900,
            "chargingSchedulePeriod": [{"startPeriod": 0, "limit": limit}],
        }
        start = {"scheduleStart": stamp()}
        told = (
            start | {"chargingSchedule": schedule} if version == V16 else {"schedule": schedule | start | {"evseId": 1}}
        )
        charger.answers["GetCompositeSchedule"] = {"status": "Accepted"} | told

    async def ask(method, body=None, emsp=home, **query):
        path = f"results/{unique('p')}"
        where = {"response_url": f"{emsp.url}/{path}"}
        response = await emsp.data(
            method, f"chargingprofiles/{id}", body and body | where, **({} if body else query | where)
        )
        return await emsp.pushed("POST", path) if response["result"] == "ACCEPTED" else response

    def limit_of(active):
        return active["charging_profile"]["charging_profile_period"][0]["limit"]

    holds(10.5)
    periods = [{"start_period": 660, "limit": 16}, {"start_period": 60, "limit": 10.5}]
    profile = {"charging_profile": {"charging_rate_unit": "A", "charging_profile_period": periods}}
    assert await ask("PUT", profile, other) == {"result": "UNKNOWN_SESSION", "timeout": 0}
    assert await ask("PUT", profile) == {"result": "ACCEPTED"}
    [asked] = charger.got("SetChargingProfile")
    sent = asked.get("csChargingProfiles") or asked["chargingProfile"]
    schedule = sent["chargingSchedule"] if version == V16 else sent["chargingSchedule"][0]
    assert (sent["chargingProfilePurpose"], sent["chargingProfileKind"]) == ("TxProfile", "Absolute")
    assert schedule["chargingSchedulePeriod"] == [{"startPeriod": 0, "limit": 10.5}, {"startPeriod": 600, "limit": 16}]
    assert limit_of((await ask("GET", duration=900))["profile"]) == 10.5
    await until(lambda: home.got("PUT", f"chargingprofiles/{id}"))

    holds(8)
    cap = {"id": 7, "purpose": "station_max", "steps": [{"limit": 8}]}
    await csms.api("POST", f"/stations/{charger.id}/commands/set-profile", {"profile": cap})
    await home.pushed("PUT", f"chargingprofiles/{id}", lambda active: limit_of(active) == 8)
    if version != V16:
        holds(6)
        await charger.call("NotifyChargingLimit", {"chargingLimit": {"chargingLimitSource": "EMS"}})
        await home.pushed("PUT", f"chargingprofiles/{id}", lambda active: limit_of(active) == 6)
    assert await ask("DELETE") == {"result": "ACCEPTED"}
    assert list(charger.got("ClearChargingProfile")[0].values()) == [sent.get("id") or sent["chargingProfileId"]]
    charger.answers["ClearChargingProfile"] = {"status": "Unknown"}
    assert await ask("DELETE") == {"result": "UNKNOWN"}
    assert "TOO_OFTEN" in [(await ask("DELETE"))["result"] for _ in range(17)]


async def test_a_driver_starts_at_a_charger_that_takes_only_hex_and_is_billed_under_their_own_token(network):
    _, home, _ = network
    charger, [first, _] = await published_charger(network)
    charger.answers["RemoteStartTransaction"] = lambda request: {
        "status": "Accepted" if len(request["idTag"]) <= 8 else "Rejected"
    }
    uid = unique("app-user-")
    assert await command(home, "START_SESSION", token=home.token_object(uid, "APP_USER"), **first) == "ACCEPTED"
    await charger.stop(await obey(charger, "RemoteStartTransaction"), 3000)
    assert (await home.cdr_of(uid))["auth_method"] == "COMMAND"
