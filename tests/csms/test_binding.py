"""Which customer a vehicle is offered to, and what is left of it where nobody wanted it."""

import itertools
import json
from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.core.autocharge import binding, sightings
from csms.store.vehicles import Vehicles
from tests.support.charger import BOTH, V16, V21, V201, Transaction, Vehicle, stamp
from tests.support.csms import Csms, unique
from tests.support.servers import until

shared = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def vid(csms, car):
    return csms.local_vid(car)


async def customer(csms):
    account = unique("account ")
    return account, await csms.card(account=account)


async def offered(csms, account):
    return [each["id"] for each in await until(lambda: csms.items(f"/vehicles?account={account}"), "an offer")]


async def report(charger, car, **fields):
    data = json.dumps({"vid": car} | fields)
    await charger.call("DataTransfer", {"vendorId": "any", "messageId": "vidInfoReport", "data": data})


@shared
@pytest.mark.parametrize(
    ("version", "fields"), [(V16, {"connecterId": 2, "transactionId": 0}), (V201, {"evseId": 2}), (V21, {})]
)
async def test_a_vendors_report_before_the_start_is_a_sighting(csms, version, fields):
    charger, car, (account, card) = await csms.charger(version), Vehicle(), await customer(csms)
    await charger.plug(2)
    await report(charger, car, **fields)
    await charger.start(card, evse=2)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_a_report_is_not_about_the_session_whose_car_has_left(csms):
    charger, car, (_, first), (account, second) = (
        await csms.charger(),
        Vehicle(),
        await customer(csms),
        await customer(csms),
    )
    await charger.plug()
    await charger.start(first)
    await charger.unplug()
    await charger.plug()
    await report(charger, car, connectorId=1)
    await charger.start(second, wh=2000)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_a_report_whose_transaction_and_connector_disagree_binds_nothing(csms):
    charger, car, (account, card) = await csms.charger(), Vehicle(), await customer(csms)
    transaction = await charger.start(card)
    await report(charger, Vehicle(), transactionId=transaction.id, connectorId=2)
    await report(charger, car, transactionId=transaction.id, connectorId=1)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
@pytest.mark.parametrize(
    "spell",
    [
        lambda raw: raw.hex(),
        lambda raw: f"VID:{raw.hex(':')}",
        lambda raw: json.dumps({"vid": raw.hex(" "), "mac": raw.hex()}),
        lambda raw: json.dumps({"vehicleId": f"VID: 0000{raw.hex()}"}),
    ],
)
async def test_a_report_is_read_in_any_spelling(csms, spell):
    charger, car, (account, card) = await csms.charger(), Vehicle(), await customer(csms)
    await charger.plug()
    data = spell(bytes.fromhex(car))
    await charger.call("DataTransfer", {"vendorId": "any", "messageId": "vidInfoReport", "data": data})
    await charger.start(card)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_a_report_of_several_vehicles_binds_none(csms):
    charger, car, (account, card) = await csms.charger(), Vehicle(), await customer(csms)
    transaction = await charger.start(card)
    await report(charger, Vehicle(), next={"vid": car, "transactionId": transaction.id})
    await report(charger, car, transactionId=transaction.id)
    assert await offered(csms, account) == [vid(csms, car)]


async def start_before_the_cable(charger, card):
    info = {"transactionInfo": {"transactionId": unique("T")}, "seqNo": 0, "timestamp": stamp()}
    await charger.call(
        "TransactionEvent", {"eventType": "Started", "triggerReason": "Authorized"} | info | charger.token(card)
    )
    await charger.plug()
    return Transaction(info["transactionInfo"]["transactionId"], 1, numbers=itertools.count(1))


@shared
async def test_a_transaction_that_gets_its_evse_after_the_card_gets_its_vehicle_too(csms, monkeypatch):
    for module in (binding, sightings):
        monkeypatch.setattr(module, "SETTLING_SECONDS", 0.05)
    charger, car, (account, card) = await csms.charger(V201), Vehicle(), await customer(csms)
    await charger.event(await start_before_the_cable(charger, card), "Updated", "CablePluggedIn")
    await charger.authorize(car)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_such_a_transaction_takes_one_vehicle_only(csms):
    charger, cars, (account, card) = await csms.charger(V201), [Vehicle(), Vehicle()], await customer(csms)
    transaction = await start_before_the_cable(charger, card)
    for car in cars:
        await charger.event(transaction, "Updated", "CablePluggedIn", token=car)
    await charger.stop(transaction, 2000)
    assert await offered(csms, account) == [vid(csms, cars[0])]


@shared
@pytest.mark.parametrize("at", [-60, "1970-01-01T00:00:40Z"])
async def test_a_start_that_was_queued_for_a_moment_takes_no_vehicle(csms, at):
    charger, car, (_, first), (account, second) = (
        await csms.charger(),
        Vehicle(),
        await customer(csms),
        await customer(csms),
    )
    await charger.close()
    await charger.connect()
    await charger.plug()
    await charger.authorize(car)
    await charger.stop(await charger.start(first, at=at if isinstance(at, str) else stamp(at)), 1200, stamp(-30))
    await charger.start(second, wh=1200)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_a_stop_for_unplugging_ends_the_sighting_though_no_status_says_so(csms):
    charger, car, (account, card) = await csms.charger(), Vehicle(), await customer(csms)
    await charger.plug()
    refused = await charger.start(Vehicle())
    stop = {"transactionId": refused.id, "meterStop": 1000, "timestamp": stamp(), "reason": "EVDisconnected"}
    await charger.call("StopTransaction", stop)
    await report(charger, car, transactionId=(await charger.start(card)).id)
    assert await offered(csms, account) == [vid(csms, car)]


@shared
async def test_a_mac_in_a_label_or_a_note_is_not_kept(csms):
    charger, car = await csms.charger(), Vehicle()
    await csms.api("POST", "/vehicles", {"mac": car, "label": f"Van {car}"})
    await charger.start(car)
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/close", {"note": f"It shows VID:{car}"})
    assert (await csms.api("GET", f"/vehicles/{vid(csms, car)}"))["label"] == "Van <mac>"
    assert (await csms.session(charger))["reviews"][0]["note"] == "It shows VID:<mac>"


async def test_a_vehicle_that_was_only_refused_is_forgotten(tmp_path, database_url):
    async with Csms(tmp_path, database_url) as csms:
        chargers = [await csms.charger(version) for version in BOTH]
        for number, charger in enumerate(chargers):
            for evse, car in enumerate((Vehicle(), Vehicle(f"007DFA10203{number}")), 1):
                await charger.start(car, evse)
        with time_machine.travel(now() + timedelta(days=31)):
            await Vehicles(csms.app.db, csms.app.events, key=None).forget_seen()
        for charger in chargers:
            assert [each["auth"]["token"] for each in await csms.sessions(charger)] == [None, None]
        assert await csms.items("/vehicles") == []


async def test_a_pending_station_keeps_nobody_from_charging(tmp_path, database_url):
    async with Csms(tmp_path, database_url, ocpp={"unknown_stations": "pending"}) as csms:
        card = await csms.card(max_sessions=1)
        await (await csms.offline_charger().connect()).start(card)
        assert (await (await csms.public_charger()).start(card)).status == "Accepted"
