from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.commands import models
from csms.core.authorization import Method, Payer
from tests.support.charger import V16, V201, Vehicle, stamp
from tests.support.commands import VERSIONS, command, refusal, simulated
from tests.support.csms import PER_KWH
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


def fee(price, when):
    return {
        "price_components": [{"type": "FLAT", "price": price, "step_size": 1}],
        "restrictions": {"reservation": when},
    }


TARIFF = PER_KWH | {"elements": [fee("4.00", "RESERVATION_EXPIRES"), fee("1.00", "RESERVATION"), *PER_KWH["elements"]]}


async def reserve(csms, charger, card, seconds=600, **more):
    return (await command(csms, charger, "reserve", token=card, expires_at=stamp(seconds), **{"evse": 1} | more))[
        "reservation"
    ]


async def ended(csms, id):
    async def read():
        reservation = await csms.api("GET", f"/reservations/{id}")
        return reservation["ended_at"] and reservation

    return await until(read, "the reservation's end")


async def billed(csms, reservation):
    return reservation["cdr"] and (await csms.api("GET", f"/cdrs/{reservation['cdr']}"))["cost"]["incl_vat"]


@pytest.mark.parametrize("version", VERSIONS)
async def test_the_session_that_takes_up_a_reservation_pays_for_it(shared_csms, version):
    csms, card = shared_csms, await shared_csms.card()
    async with await simulated(csms, version, station={"tariff": TARIFF}) as charger:
        id = await reserve(csms, charger, card, evse=2)
        assert await reserve(csms, charger, card, replaces=id) == id
        await charger.until(lambda: (charger.evse(1).status, charger.evse(2).status) == ("Reserved", "Available"))
        await charger.plug_in()
        assert await charger.tap(card) == "Accepted"
        await charger.charge(kwh=2)
        await charger.unplug()
        session, reservation = await csms.session(charger), await ended(csms, id)
        assert (reservation["status"], reservation["session"], reservation["cdr"]) == ("used", session["id"], None)
        assert (session["auth"]["method"], session["cost"]["incl_vat"]) == ("card", "2.00")
        assert not charger.violations


async def test_a_reservation_is_used_even_if_the_station_does_not_name_it(shared_csms):
    charger, card = await shared_csms.public_charger(V201, tariff=TARIFF), await shared_csms.card()
    id = await reserve(shared_csms, charger, card)
    await charger.stop(await charger.start(card), 3000)
    assert (await ended(shared_csms, id))["status"] == "used"
    assert (await shared_csms.session(charger))["cost"]["incl_vat"] == "2.00"


async def test_an_unused_reservation_expires_by_itself_and_is_billed(shared_csms):
    csms = shared_csms
    charger = await csms.public_charger(V16, tariff=TARIFF)
    id = await reserve(csms, charger, await csms.card())
    with time_machine.travel(now() + timedelta(seconds=601)):
        reservation = await ended(csms, id)
    assert (reservation["status"], await billed(csms, reservation)) == ("expired", "4.00")


async def test_only_its_maker_pays_for_a_reservation_that_ends_early(shared_csms):
    csms = shared_csms
    charger, card = await csms.public_charger(V201, tariff=TARIFF), await csms.card()
    own, overruled, broken = [await reserve(csms, charger, card) for _ in range(3)]
    await command(csms, charger, "cancel-reservation", reservation=own)
    await csms.app.sender.send(charger.id, models.CancelReservation(reservation=overruled), by="another")
    other = await csms.charger(V201)
    await other.call("ReservationStatusUpdate", {"reservationId": broken, "reservationUpdateStatus": "Expired"})
    await charger.call("ReservationStatusUpdate", {"reservationId": broken, "reservationUpdateStatus": "Removed"})
    results = [await ended(csms, id) for id in (own, overruled, broken)]
    assert [(each["status"], await billed(csms, each)) for each in results] == [
        ("cancelled", "1.00"),
        ("cancelled", None),
        ("removed", None),
    ]


async def test_a_refused_reservation_holds_nothing(shared_csms):
    csms = shared_csms
    charger, card = await csms.charger(V16), await csms.card()
    charger.answers["ReserveNow"] = {"status": "Occupied"}
    assert "reservation" not in await command(csms, charger, "reserve", token=card, expires_at=stamp(60))
    assert [each["status"] for each in await csms.items(f"/reservations?station={charger.id}")] == ["refused"]
    assert (await refusal(csms, charger, "reserve", token=card, expires_at=stamp(-1)))[0] == 422
    assert (await refusal(csms, charger, "reserve", token=await csms.card(status="blocked"), expires_at=stamp(60)))[
        0
    ] == 422


async def test_a_stand_in_serves_the_reservation_and_its_start_and_then_nothing(shared_csms):
    uid, sender = "PARTNER-APP-USER-000000000042", shared_csms.app.sender
    payer = Payer(Method.REMOTE, uid, account="guest")
    async with await simulated(shared_csms, "1.6") as charger:
        hold = models.Reserve(token=uid, evse=1, expires_at=now() + timedelta(hours=1))
        id = (await sender.send(charger.id, hold, by="partner", payer=payer)).reservation
        await charger.plug_in()
        started = await sender.send(charger.id, models.Start(token=uid, evse=1, wait=20), by="partner", payer=payer)
        assert (await ended(shared_csms, id))["session"] == started.session
        await charger.unplug()
        answer = await charger.call("Authorize", {"idTag": charger.received("ReserveNow")[0]["idTag"]})
        assert answer["idTagInfo"]["status"] == "Invalid"


@pytest.mark.parametrize("version", [V16, V201])
async def test_a_raw_reservation_is_tracked_under_its_own_number(shared_csms, version):
    csms, card, vehicle = shared_csms, await shared_csms.card(), Vehicle()
    charger = await csms.public_charger(version, tariff=TARIFF)
    number, evse, expiry = (
        ("reservationId", "connectorId", "expiryDate") if version == V16 else ("id", "evseId", "expiryDateTime")
    )

    async def raw(id, token):
        request = {number: id, evse: 2, expiry: stamp(600).lower()} | charger.token(token)
        await csms.api("POST", f"/stations/{charger.id}/ocpp/ReserveNow", request)
        return (await csms.items(f"/reservations?station={charger.id}"))[0]

    replaced = await reserve(csms, charger, card)
    used = await raw(replaced, card)
    assert (await ended(csms, replaced))["status"] == "removed"
    await charger.stop(await charger.start(card, 2, reservationId=replaced), 3000)
    assert (await ended(csms, used["id"]))["status"] == "used"
    assert (await csms.session(charger))["cost"]["incl_vat"] == "2.00"

    in_the_way = await raw(used["id"] + 2, vehicle)
    assert await reserve(csms, charger, card) != in_the_way["number"]
    await command(csms, charger, "cancel-reservation", reservation=in_the_way["id"])
    assert charger.got("CancelReservation") == [{"reservationId": in_the_way["number"]}]
    assert (await ended(csms, in_the_way["id"]))["status"] == "cancelled"
    assert not vehicle.found_in(csms.written())
