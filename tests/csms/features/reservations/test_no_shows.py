"""A no-show fee is due only if the EVSE was kept all the time, and the holder stayed away."""

from datetime import datetime, timedelta
from unittest import mock

import pytest
import time_machine
from sqlalchemy import select

from chassis.clock import now
from csms.commands.tables import station_jobs
from csms.features.reservations.store import EXPIRY, FAULT
from csms.store.connections import Connections
from csms.store.tables import stations
from simulators import Faults
from tests.csms.features.reservations.test_reservations import TARIFF, billed, ended, reserve
from tests.support.charger import V16, V21, V201, CallFailedError, Vehicle, stamp
from tests.support.commands import command, refusal, simulated
from tests.support.csms import API_KEY
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def expired(csms, charger, id):
    """Let a reservation's time run out, and return how it ended and what it cost."""
    with time_machine.travel(now() + timedelta(seconds=601)):
        await csms.app.db.write(lambda tx: csms.app.station_jobs.add(tx, [charger.id], EXPIRY, str(id)))
        return await outcome(csms, id)


async def outcome(csms, id):
    reservation = await ended(csms, id)
    return reservation["status"], reservation["reason"], await billed(csms, reservation)


async def test_the_holders_session_pays_for_its_own_reservation_whatever_id_it_names(shared_csms):
    csms = shared_csms
    charger, card, other = await csms.public_charger(V16, tariff=TARIFF), await csms.card(), await csms.card()
    others = await reserve(csms, charger, other, evse=2)
    for number, named in enumerate((-1, 0, others)):
        id = await reserve(csms, charger, card)
        await charger.stop(await charger.start(card, wh=2000 * number, reservationId=named), 2000 * number + 2000)
        assert await outcome(csms, id) == ("used", None, None)
    assert [each["cost"]["incl_vat"] for each in await csms.sessions(charger)] == ["2.00"] * 3
    assert await expired(csms, charger, others) == ("expired", "no_show", "4.00")


async def test_a_holder_at_another_evse_uses_the_reservation_and_frees_its_evse(shared_csms):
    csms = shared_csms
    charger, card = await csms.public_charger(V201, tariff=TARIFF), await csms.card()
    id = await reserve(csms, charger, card)
    await charger.stop(await charger.start(card, evse=2), 3000)
    assert await outcome(csms, id) == ("used", None, None)
    assert (await csms.session(charger))["cost"]["incl_vat"] == "2.00"
    assert await until(lambda: charger.got("CancelReservation")) == [{"reservationId": id}]


async def test_the_holders_vehicle_or_a_card_of_their_group_is_no_no_show(shared_csms):
    csms, car = shared_csms, Vehicle()
    charger, card = await csms.public_charger(V16, tariff=TARIFF), await csms.card(account="own", group="crew")
    await csms.api("POST", "/vehicles", {"mac": str(car), "account": "own"})
    id = await reserve(csms, charger, card)
    await charger.stop(await charger.start(car, evse=2), 3000)
    assert await outcome(csms, id) == ("used", None, None)

    id = await reserve(csms, charger, card)
    await charger.stop(await charger.start(await csms.card(account="mate", group="crew"), evse=2, wh=3000), 5000)
    assert await expired(csms, charger, id) == ("expired", "holder_came", None)
    assert [each["cost"]["incl_vat"] for each in await csms.sessions(charger)] == ["1.00", "2.00"]


async def test_another_driver_who_takes_the_evse_ends_the_reservation_and_nobody_pays_for_it(shared_csms):
    csms = shared_csms
    charger, card, other = await csms.public_charger(V16, tariff=TARIFF), await csms.card(), await csms.card()
    id = await reserve(csms, charger, card)
    await charger.stop(await charger.start(other, reservationId=id), 3000)
    assert await outcome(csms, id) == ("removed", "taken", None)
    assert (await csms.session(charger))["cost"]["incl_vat"] == "1.00"
    metrics = await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})
    assert 'csms_reservations_unused{reason="taken"}' in metrics.text


async def test_a_simulated_station_that_names_a_wrong_id_or_keeps_nobody_out(shared_csms):
    csms, faults = shared_csms, Faults(wrong_reservation_id=-1, ignores_reservations=True)
    card, other = await csms.card(), await csms.card()
    async with await simulated(csms, "1.6", faults=faults) as charger:
        for evse, shown, then in ((1, card, ("used", None, None)), (2, other, ("removed", "taken", None))):
            id = await reserve(csms, charger, card, evse=evse)
            await charger.plug_in(evse=evse)
            assert await charger.tap(shown, evse=evse) == "Accepted"
            assert await outcome(csms, id) == then


@pytest.mark.parametrize(("who", "then"), [("holder", ("used", None, None)), ("other", ("expired", "taken", None))])
async def test_a_start_that_arrives_after_the_expiry_brings_a_credit(shared_csms, who, then):
    csms = shared_csms
    charger, card = await csms.public_charger(V16, tariff=TARIFF), await csms.card(account=f"late-{who}")
    id = await reserve(csms, charger, card)
    assert await expired(csms, charger, id) == ("expired", "no_show", "4.00")
    with time_machine.travel(now() + timedelta(seconds=700)):
        await charger.stop(await charger.start(card, at=stamp(-50)), 1000, at=stamp(-40))
        assert await outcome(csms, id) == ("expired", "no_show", "4.00")
        await charger.start(card if who == "holder" else await csms.card(), at=stamp(-200))
    assert await outcome(csms, id) == then
    assert [cdr["cost"]["incl_vat"] for cdr in await csms.items(f"/cdrs?account=late-{who}")] == [
        "-4.00",
        "0.00",
        "4.00",
    ]


@pytest.mark.parametrize(
    ("version", "evse", "statuses", "kept"),
    [
        (V16, 0, ["Unavailable"], False),
        (V201, 1, ["Faulted"], False),
        (V16, 1, ["Reserved", "Faulted", "Available"], False),
        (V201, 1, ["Reserved", "Unavailable", "Reserved"], True),
        (V16, 0, ["Unavailable", "Available"], True),
    ],
)
async def test_a_fault_ends_the_reservation_unless_it_passes(shared_csms, version, evse, statuses, kept):
    csms = shared_csms
    charger = await csms.public_charger(version, tariff=TARIFF)
    id = await reserve(csms, charger, await csms.card())
    for each in statuses:
        await charger.status(evse, each)
    waiting = station_jobs.c.station_id == charger.id, station_jobs.c.kind == FAULT
    assert await csms.app.db.scalar(select(station_jobs.c.due_at).where(*waiting)) < now() + timedelta(seconds=15)
    await csms.app.db.write(lambda tx: csms.app.station_jobs.add(tx, [charger.id], FAULT, str(id)))

    async def checked():
        return not await csms.app.db.all(select(station_jobs).where(*waiting))

    await until(checked)
    if kept:
        assert await expired(csms, charger, id) == ("expired", "out_of_order", None)
        assert not charger.got("CancelReservation")
    else:
        assert await outcome(csms, id) == ("removed", "out_of_order", None)
        await until(lambda: charger.got("CancelReservation"))


async def test_what_happens_at_the_station_meanwhile_decides_the_fee(shared_csms):
    csms = shared_csms
    charger, card = await csms.public_charger(V16, tariff=TARIFF), await csms.card()

    async def statuses(*changes):
        for evse, status in changes:
            await charger.status(evse, status)

    async def reconnect():
        await charger.close()
        await (await charger.connect()).call("Heartbeat", {})

    async def fail_to_cancel():
        charger.answers["CancelReservation"] = mock.Mock(side_effect=CallFailedError("InternalError"))
        await refusal(csms, charger, "cancel-reservation", reservation=id)

    async def refuse():
        await csms.api("PATCH", f"/tokens/{card}", {"status": "blocked"})
        assert await charger.authorize(card) == "Blocked"
        await csms.api("PATCH", f"/tokens/{card}", {"status": "active"})

    async def fail_to_start():
        charger.answers["RemoteStartTransaction"] = {"status": "Rejected"}
        await command(csms, charger, "start", token=card.lower(), evse=1)

    async def lose_power():
        charger.answers["TriggerMessage"] = lambda _: charger.close()

    async def leave():
        await charger.close()
        await until(offline)

    async def offline():
        return not (await csms.api("GET", f"/stations/{charger.id}"))["online"]

    for evse, happening, reason in [
        (1, lambda: statuses((1, "Reserved"), (1, "Available")), "dropped"),
        (1, lambda: statuses((1, "Preparing"), (1, "Available")), "occupied"),
        (1, lambda: statuses((1, "Reserved"), (2, "Faulted"), (2, "Available")), "no_show"),
        (None, lambda: statuses((1, "Charging"), (1, "Available"), (2, "Faulted")), "no_show"),
        (None, lambda: statuses((1, "Charging"), (1, "Available")), "occupied"),
        (1, lambda: charger.authorize(card), "no_show"),
        (1, reconnect, "no_show"),
        (1, fail_to_cancel, "cancel_failed"),
        (1, refuse, "holder_refused"),
        (1, fail_to_start, "holder_came"),
        (1, charger.boot, "rebooted"),
        (1, lose_power, "offline"),
    ]:
        id = await reserve(csms, charger, card, evse=evse)
        await happening()
        assert await expired(csms, charger, id) == ("expired", reason, "4.00" if reason == "no_show" else None)

    charger = await csms.public_charger(V201, tariff=TARIFF)
    id = await reserve(csms, charger, card)
    await leave()
    with time_machine.travel(now() + timedelta(seconds=70)):
        await (await charger.connect()).call("Heartbeat", {})
    assert await expired(csms, charger, id) == ("expired", "offline", None)


async def test_a_quiet_station_was_online_until_its_server_died(shared_csms):
    csms = shared_csms
    quiet, busy = await csms.charger(), await csms.charger()
    died_at = now() + timedelta(seconds=80)
    moved = stations.update().values(node="dead")

    async def die(tx):
        await tx.execute(moved.where(stations.c.id == quiet.id))
        await tx.execute(moved.where(stations.c.id == busy.id).values(last_seen_at=died_at))
        await Connections(csms.app.db, csms.app.events, "live").release(tx, "dead")

    await csms.app.db.write(die)
    [connection] = await csms.items(f"/stations/{quiet.id}/connections")
    assert abs(datetime.fromisoformat(connection["closed_at"]) - died_at) < timedelta(seconds=1)


async def test_a_stations_own_word_is_a_no_show_only_at_the_expiry(shared_csms):
    csms = shared_csms
    charger, card = await csms.public_charger(V21, tariff=TARIFF), await csms.card()
    for seconds, status, then in [
        (0, "Expired", ("removed", "dropped", None)),
        (0, "NoTransaction", ("expired", "holder_came", None)),
        (590, "Expired", ("expired", "no_show", "4.00")),
    ]:
        id = await reserve(csms, charger, card)
        # An EVSE's other connector is unavailable while it is reserved.
        other = {"evseId": 1, "connectorId": 2, "connectorStatus": "Unavailable", "timestamp": stamp()}
        await charger.call("StatusNotification", other | {"connectorStatus": "Available"})
        await charger.call("StatusNotification", other)
        with time_machine.travel(now() + timedelta(seconds=seconds)):
            await charger.call("ReservationStatusUpdate", {"reservationId": id, "reservationUpdateStatus": status})
        assert await outcome(csms, id) == then
