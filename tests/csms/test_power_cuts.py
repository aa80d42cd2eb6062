"""Sessions that a power cut or an outage leaves without a stop, and gaps in a station's messages."""

import asyncio
import json
import re
from datetime import timedelta

import pytest
import time_machine

import simulators
from chassis.clock import now
from csms.commands import station_jobs, transaction_status
from csms.store import interruptions
from csms.store.sessions import Sessions
from tests.csms.test_ledger import BY_TIME
from tests.support.charger import BOTH, V16, V21, V201, CallFailedError, Transaction, Vehicle, stamp
from tests.support.commands import command
from tests.support.console import signed_in
from tests.support.csms import API_KEY, Csms, unique
from tests.support.emsp import Emsp
from tests.support.jobs import station_jobs_done
from tests.support.load_sharing import limit_of
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
both = pytest.mark.parametrize("version", BOTH)
ASK = "GetTransactionStatus"
GONE, QUEUED = ({"ongoingIndicator": False, "messagesInQueue": queued} for queued in (False, True))
RUNNING = {"ongoingIndicator": True, "messagesInQueue": False}


@pytest.fixture(scope="module", autouse=True)
def _quick():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(station_jobs, "_POLL_SECONDS", 0.01)
        patch.setattr(transaction_status, "HEAD_START", timedelta(milliseconds=10))
        patch.setattr(transaction_status, "QUIET", timedelta(milliseconds=20))
        yield


@pytest.fixture
def csms(shared_csms):
    return shared_csms


@pytest.fixture
def patient(monkeypatch):
    """The server does not get round to asking the station."""
    monkeypatch.setattr(transaction_status, "HEAD_START", timedelta(hours=1))


async def charging(csms, version, token=None):
    """A charger that has delivered 2 kWh, its transaction, and a token that is good for one session at a time."""
    charger, token = await csms.public_charger(version), token or await csms.card(max_sessions=1)
    await charger.plug()
    transaction = await charger.start(token, at=stamp(-900))
    await charger.meter(transaction, 3000, stamp(-600), {"Power.Active.Import": 7000})
    return charger, transaction, token


async def power_cycle(charger, *statuses):
    charger.socket.transport.abort()
    await charger.connect()
    await charger.boot()
    for status in statuses:
        await charger.status(1, status)


async def elsewhere(csms, token):
    """The answer to a start at another station, which is stopped again."""
    charger = await csms.charger()
    transaction = await charger.start(token)
    await charger.stop(transaction, 1000)
    return transaction.status


async def becomes(csms, charger, **fields):
    async def fits():
        session = await csms.session(charger)
        return fields.items() <= session.items() and session

    return await until(fits, f"a session with {fields}")


async def bills(csms, charger):
    cdrs = await csms.items(f"/cdrs?session={(await csms.session(charger))['id']}")
    return [cdr["cost"]["incl_vat"] for cdr in cdrs]


@pytest.mark.usefixtures("patient")
@pytest.mark.parametrize(
    ("version", "statuses"),
    [
        *((V16, each) for each in ([], ["Available"], ["Finishing"], ["Unavailable"])),
        *((V201, each) for each in (["Available"], ["Occupied"])),
        (V21, ["Faulted"]),
    ],
    ids=str,
)
async def test_a_reboot_frees_the_card_and_the_queue_still_completes_the_session(csms, version, statuses):
    charger, transaction, card = await charging(csms, version)
    assert await elsewhere(csms, card) == "ConcurrentTx"
    await power_cycle(charger, *statuses)
    await charger.meter(transaction, 4000, stamp(-30))
    session = await csms.session(charger)
    assert [session[name] for name in ("status", "interrupted", "power_w")] == ["active", True, None]
    assert await elsewhere(csms, card) == "Accepted"
    await charger.stop(transaction, 5000, stamp(-20))
    assert ((await csms.session(charger))["flags"], await bills(csms, charger)) == ([], ["2.00"])


@pytest.mark.parametrize(
    ("version", "status", "answer"),
    [
        (V16, "Available", None),
        (V16, "Preparing", None),
        (V201, "Occupied", GONE),
        (V21, "Available", {"messagesInQueue": False}),
    ],
)
async def test_a_session_that_the_station_lost_is_closed_and_a_late_stop_is_billed_once(csms, version, status, answer):
    charger, transaction, _ = await charging(csms, version)
    charger.answers[ASK] = answer
    await power_cycle(charger, status)
    await becomes(csms, charger, status="completed", closing="lost", billing="review", flags=["stop_missing"])
    await charger.meter(transaction, 4000, stamp(-400))
    await becomes(csms, charger, status="completed", energy_wh=3000)
    await charger.stop(transaction, 5000, stamp(-300))
    assert ((await csms.session(charger))["closing"], await bills(csms, charger)) == (None, ["2.00"])


@both
async def test_a_connector_that_is_reported_free_before_the_boot_counts_too(csms, version):
    charger, *_ = await charging(csms, version)
    await charger.unplug()
    await power_cycle(charger)
    await becomes(csms, charger, closing="lost")


@pytest.mark.usefixtures("patient")
@both
async def test_a_queued_reading_from_the_last_moment_is_no_sign_of_life(csms, version):
    charger, transaction, card = await charging(csms, version)
    last_moment = stamp()
    await power_cycle(charger, "Available")
    await charger.meter(transaction, 4000, last_moment)
    assert await elsewhere(csms, card) == "Accepted"


@pytest.mark.usefixtures("patient")
@both
async def test_the_next_car_is_not_offered_to_the_payer_of_an_interrupted_session(csms, version):
    cut_off, next_driver = unique("account "), unique("account ")
    charger, *_ = await charging(csms, version, await csms.card(account=cut_off))
    await power_cycle(charger)
    await charger.plug()
    data = json.dumps({"vid": Vehicle(), "connectorId" if version == V16 else "evseId": 1})
    await charger.call("DataTransfer", {"vendorId": "v", "messageId": "VehicleID", "data": data})
    await charger.start(await csms.card(account=next_driver))
    await until(lambda: csms.items(f"/vehicles?account={next_driver}"))
    assert not await csms.items(f"/vehicles?account={cut_off}")


@pytest.mark.usefixtures("patient")
async def test_a_start_may_name_the_evse_of_an_interrupted_session(csms):
    charger, *_ = await charging(csms, V16)
    charger.answers["RemoteStartTransaction"] = lambda request: {
        "status": "Accepted" if request.get("connectorId") == 1 else "Rejected"
    }
    await power_cycle(charger, "Preparing")
    assert (await command(csms, charger, "start", token=await csms.card()))["status"] == "Accepted"


async def test_a_session_is_not_closed_while_its_station_has_messages_queued(csms):
    charger, transaction, _ = await charging(csms, V201)
    charger.answers[ASK] = QUEUED
    await power_cycle(charger)
    await until(lambda: charger.got(ASK))
    await charger.call("Heartbeat", {})
    assert (charger.got(ASK), (await csms.session(charger))["status"]) == (
        [{"transactionId": transaction.id}],
        "active",
    )


@pytest.mark.parametrize("sign", ["status", "reading", "answer", "reading after it was closed"])
async def test_a_transaction_that_survives_a_reboot_guards_its_car_again(csms, sign):
    car = Vehicle()
    await csms.api("POST", "/vehicles", {"mac": car})
    charger, transaction, _ = await charging(csms, V201 if sign == "answer" else V16, car)
    charger.answers[ASK] = RUNNING
    await power_cycle(charger, *(["Available"] if "closed" in sign else []))
    if sign == "status":
        await until(lambda: charger.got("TriggerMessage"))
        await charger.status(1, "SuspendedEV", stamp(-500))
    elif sign != "answer":
        await becomes(csms, charger, status="completed" if "closed" in sign else "active")
        await charger.meter(transaction, 3500)
    await becomes(csms, charger, status="active", interrupted=False)
    assert await elsewhere(csms, car) == "ConcurrentTx"


@pytest.mark.usefixtures("patient")
async def test_an_idle_meter_after_a_reboot_is_no_sign_of_life(csms):
    charger, _, card = await charging(csms, V16)
    await power_cycle(charger, "Preparing")
    await charger.meter(Transaction(0, 1), 3300)
    assert await elsewhere(csms, card) == "Accepted"


@both
async def test_a_session_that_began_offline_and_was_cut_off_is_closed_too(csms, version):
    with time_machine.travel(now() - timedelta(hours=1)):
        charger, card = await csms.public_charger(version), await csms.card(max_sessions=1)
    await power_cycle(charger, "Available")
    await charger.start(card, at=stamp(-900))
    assert await elsewhere(csms, card) == "Accepted"
    await becomes(csms, charger, closing="lost")


async def test_a_lost_session_keeps_its_share_of_the_site_only_while_it_may_draw(csms):
    location = await csms.location(max_amps=32)
    charger = await csms.public_charger(V16, location)
    await charger.meter(await charger.start(await csms.card()), 1100, more={"Current.Import": 32})
    await until(lambda: limit_of(charger))

    async def shown(state):
        load = await csms.api("GET", f"/locations/{location}/load")
        return load["evses"][0]["state"] == state and load["evses"][0]

    await power_cycle(charger)
    evse = await until(lambda: shown("interrupted"))
    assert evse["reserved_amps"] > 0 and evse["measured_amps"] is None
    await charger.unplug()
    await until(lambda: shown("free"))


async def test_a_triggered_boot_interrupts_nothing(csms):
    charger, _, card = await charging(csms, V201)
    await charger.call(
        "BootNotification", {"reason": "Triggered", "chargingStation": {"vendorName": "a", "model": "b"}}
    )
    assert await elsewhere(csms, card) == "ConcurrentTx"


@both
async def test_a_station_that_vanishes_frees_the_card_until_it_is_back_without_a_boot(csms, version):
    charger, _, card = await charging(csms, version)
    charger.socket.transport.abort()
    await becomes(csms, charger, status="active", interrupted=True)
    assert await elsewhere(csms, card) == "Accepted"
    await charger.connect()
    await charger.call("Heartbeat", {})
    assert await elsewhere(csms, card) == "ConcurrentTx"
    await becomes(csms, charger, interrupted=False)


async def test_a_station_that_leaves_in_good_order_keeps_the_card_for_a_while(csms, monkeypatch):
    charger, _, card = await charging(csms, V16)
    await charger.close()

    async def offline():
        return not (await csms.api("GET", f"/stations/{charger.id}"))["online"]

    await until(offline)
    sweep = interruptions.Interruptions(csms.app.db, csms.app.events, Sessions(csms.app.db)).sweep
    await sweep()
    assert await elsewhere(csms, card) == "ConcurrentTx"
    monkeypatch.setattr(interruptions, "OFFLINE_FOR", timedelta())
    await sweep()
    assert await elsewhere(csms, card) == "Accepted"


@pytest.mark.usefixtures("patient")
async def test_no_count_or_list_has_an_interrupted_session_as_charging(tmp_path, database_url):
    async with Csms(tmp_path, database_url) as csms:
        charger, *_ = await charging(csms, V16)
        await charger.status(1, "Charging")
        assert (await csms.api("GET", "/overview"))["charging"] == 1
        charger.socket.transport.abort()
        await becomes(csms, charger, interrupted=True)
        async with signed_in(csms) as user:

            async def shown_as_unknown(path):
                return "Unknown" in (await user.page(path)).text

            await until(lambda: shown_as_unknown("/stations"))
            assert await shown_as_unknown(f"/stations/{charger.id}")
        await power_cycle(charger)
        assert [each["id"] for each in await csms.items("/stations?status=occupied")] == [charger.id]
        overview = await csms.api("GET", "/overview")
        assert [overview[name] for name in ("charging", "active_sessions", "power_w", "locations")] == [0, 0, 0, {}]
        # Its car may still be there, so the station is not free.
        assert (overview["stations"]["in_use"], overview["stations"]["free"]) == (1, 0)
        assert [len(await csms.items(f"/sessions?interrupted={each}")) for each in ("true", "false")] == [1, 0]
        metrics = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text.splitlines()
        assert {"csms_sessions_active 0.0", "csms_sessions_interrupted 1.0", "csms_power_watts 0.0"} <= set(metrics)
        async with signed_in(csms) as user:
            for path in (f"/stations/{charger.id}", "/sessions", f"/sessions/{(await csms.session(charger))['id']}"):
                text = (await user.page(path)).text
                assert "Interrupted" in text and not re.search(r"(?<!Example )Charging(?! curve)", text), path
            assert "Nobody is charging" in (await user.page("/")).text
        await csms.restart()
        assert (await csms.session(charger))["interrupted"]


async def test_the_emsp_lets_the_car_charge_elsewhere_and_warns_if_both_sessions_run(tmp_path, database_url):
    emsp, csms = Emsp(tmp_path / "emsp"), Csms(tmp_path / "csms", database_url)
    csms.configure(emsp=[emsp.pair("NL-CPO", csms.versions_url)])
    async with emsp, csms:
        await emsp.connected()
        car, other = Vehicle(), await csms.public_charger()
        await emsp.enrol(car)

        async def accepted():
            return await other.authorize(car) == "Accepted"

        async def statuses_are(*wanted):
            return sorted(each["status"] for each in await emsp.items("/sessions")) == [*wanted]

        await until(accepted)
        charger, transaction, _ = await charging(csms, V16, car)
        await until(lambda: statuses_are("ACTIVE"))
        assert not await accepted()
        charger.socket.transport.abort()
        await until(lambda: statuses_are("PENDING"))
        page = (await emsp.http.get((await emsp.items("/contracts"))[0]["link"])).text
        assert "was interrupted" in page and "Charging now" not in page
        assert await accepted() and (await other.start(car)).status == "Accepted"
        await until(lambda: statuses_are("ACTIVE", "PENDING"))
        assert not await emsp.items("/notices", kind="vehicle.cloned")

        await charger.connect()
        await charger.meter(transaction, 4000)
        await until(lambda: emsp.items("/notices", kind="vehicle.cloned"))
        await charger.stop(transaction, 5000)
        assert len(await until(lambda: emsp.items("/cdrs"))) == 1


@pytest.mark.parametrize("version", ["1.6", "2.1"])
async def test_the_simulator_loses_or_resumes_its_transaction(csms, version):
    faults = simulators.Faults(silent_boot=True, resume_after_boot=True)
    async with simulators.Charger(csms.ws, await csms.station(), version=version, faults=faults) as charger:
        await charger.plug_in()
        await charger.tap(await csms.card())
        await charger.power_off()
        await becomes(csms, charger, interrupted=True)
        await charger.go_online()
        await becomes(csms, charger, status="active", interrupted=False)
        faults.resume_after_boot = False
        await charger.reboot(forget=True)
        await becomes(csms, charger, closing="lost")


def skip(transaction):
    return next(transaction.numbers)


async def test_a_gap_is_asked_about_once_even_across_a_reconnect(csms):
    charger, transaction, _ = await charging(csms, V201)
    charger.answers[ASK] = RUNNING
    await charger.close()
    await charger.connect()
    for wh in (3100, 3200, 3300):
        skip(transaction)
        await charger.meter(transaction, wh)
        await station_jobs_done(csms, charger.id)
        assert charger.got(ASK) == [{"transactionId": transaction.id}]
    assert (await charger.stop(transaction, 5000))["totalCost"] == 2
    await station_jobs_done(csms, charger.id)
    assert (len(charger.got(ASK)), (await csms.session(charger))["flags"]) == (1, ["messages_missing"])


async def with_a_gap(csms, answer):
    """A session of 90 minutes, priced by time, whose second event has not come."""
    charger = await csms.public_charger(V201, tariff=BY_TIME)
    charger.answers[ASK] = answer
    transaction = await charger.start(await csms.card(), at="2026-02-03T09:00:00Z")
    late = Transaction(transaction.id, 1, numbers=iter([skip(transaction)]))
    assert await charger.stop(transaction, 6000, "2026-02-03T10:30:00Z") == {}
    await until(lambda: charger.got(ASK))
    return charger, late


async def test_a_bill_that_depends_on_queued_messages_waits_for_them(csms):
    charger, late = await with_a_gap(csms, QUEUED)
    await becomes(csms, charger, billing="review", flags=["messages_missing"])
    await charger.event(late, "Updated", "ChargingStateChanged", at="2026-02-03T09:30:00Z", chargingState="SuspendedEV")
    assert ((await csms.session(charger))["flags"], await bills(csms, charger)) == ([], ["7.00"])


def refuse(_):
    raise CallFailedError("NotImplemented")


@pytest.mark.parametrize("answer", [GONE, refuse])
async def test_messages_that_are_lost_are_not_waited_for(csms, answer):
    charger, _ = await with_a_gap(csms, answer)
    await becomes(csms, charger, billing="billed", flags=["messages_missing"])
    assert (await bills(csms, charger), len(charger.got(ASK))) == (["3.00"], 1)


async def test_a_queue_that_never_empties_is_given_up_on(csms, monkeypatch):
    monkeypatch.setattr(transaction_status, "_FIRST_WAIT", timedelta(milliseconds=20))
    monkeypatch.setattr(transaction_status, "_LONGEST_WAIT", timedelta(milliseconds=200))
    charger, _ = await with_a_gap(csms, QUEUED)
    await becomes(csms, charger, billing="billed")
    assert len(charger.got(ASK)) <= 6


async def test_a_session_whose_start_and_stop_are_both_lost_is_closed(csms):
    charger = await csms.public_charger(V201)
    charger.answers[ASK] = GONE
    id = f"{Vehicle()}-17"
    await charger.meter(Transaction(id, 1, numbers=iter([4])), 2000)
    await becomes(csms, charger, closing="lost", billing="review")
    assert charger.got(ASK) == [{"transactionId": id}]


async def test_a_number_beyond_belief_is_no_gap(csms):
    charger, transaction, _ = await charging(csms, V201)
    await charger.meter(Transaction(transaction.id, 1, numbers=iter([2**70])), 3100)
    assert [(await csms.session(charger))[name] for name in ("energy_wh", "flags")] == [2100, []]


async def test_the_simulator_is_asked_about_the_readings_that_it_lost(csms):
    faults = simulators.Faults(lose_readings=True)
    async with simulators.Charger(csms.ws, await csms.station(), faults=faults) as charger:
        await charger.plug_in()
        await charger.tap(await csms.card())
        await charger.charge(1)
        await charger.unplug()
        await asyncio.gather(
            until(lambda: charger.received(ASK)), becomes(csms, charger, billing="billed", flags=["messages_missing"])
        )
