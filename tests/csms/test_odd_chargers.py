"""Chargers whose messages fit the schemas, or nearly, and would still be billed wrong if taken at their word."""

import uuid

import pytest

from chassis.database import StorageError
from csms.store.transaction_log import TransactionLog
from tests.support.charger import BOTH, V16, V21, V201, CallFailedError, Transaction, Vehicle, stamp
from tests.support.jobs import late_messages_settled
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def ledger(csms, charger):
    """Oldest first."""
    return [(each["status"], each["energy_wh"], each["flags"]) for each in (await csms.sessions(charger))[::-1]]


@pytest.mark.parametrize("id", [-7, 0, 65535])
async def test_samples_under_an_id_that_we_never_gave_go_to_the_session_at_their_connector(csms, id):
    charger = await csms.charger()
    transaction = await charger.start(await csms.card(), at=stamp(-900))
    await charger.meter(Transaction(id, 1), 0, stamp(-800))
    await charger.meter(Transaction(id, 1), 1800, stamp(-600))
    assert await ledger(csms, charger) == [("active", 800, [])]
    await charger.stop(transaction, -1)
    assert await ledger(csms, charger) == [("completed", 800, ["end_reading_guessed"])]


async def test_samples_under_the_previous_id_go_by_their_time(csms):
    charger, card = await csms.charger(), await csms.card()
    old = await charger.start(card, at=stamp(-900))
    await charger.stop(old, 2000, stamp(-700))
    await charger.start(card, wh=2000, at=stamp(-600))
    await charger.meter(old, 2700, stamp(-300))
    await charger.meter(old, 1500, stamp(-800))
    assert await ledger(csms, charger) == [("completed", 1000, []), ("active", 700, [])]


async def test_samples_with_no_connector_go_by_their_transaction(csms):
    charger = await csms.charger()
    transaction = await charger.start(await csms.card())
    for wh, more in ((1400, {"transactionId": transaction.id}), (9000, {})):
        await charger.call(
            "MeterValues", more | {"meterValue": [{"timestamp": stamp(), "sampledValue": [{"value": wh}]}]}
        )
    assert await ledger(csms, charger) == [("active", 400, [])]


@pytest.mark.parametrize("version", BOTH)
async def test_zeros_from_a_meter_that_is_not_ready_do_not_become_the_start(csms, version):
    charger = await csms.charger(version)
    transaction = await charger.start(await csms.card(), wh=5000, at=stamp(-900))
    for number, wh in enumerate((0, 0, 0, 6000)):
        await charger.meter(transaction, wh, stamp(number - 800))
    assert await ledger(csms, charger) == [("active", 1000, [])]


async def test_the_reading_in_a_started_event_is_the_start_though_it_is_older(csms):
    charger, transaction = await csms.charger(V201), Transaction("older", 1)
    values = [{"timestamp": stamp(-650), "sampledValue": [{"value": 3000}]}]
    event = {"eventType": "Started", "triggerReason": "Authorized", "timestamp": stamp(-600), "meterValue": values}
    event |= {"seqNo": next(transaction.numbers), "transactionInfo": {"transactionId": "older"}}
    await charger.call("TransactionEvent", event | charger.token(await csms.card()))
    await charger.stop(transaction, 4500)
    assert await ledger(csms, charger) == [("completed", 1500, [])]


async def test_an_id_that_comes_again_after_a_power_cut_bills_each_driver_their_own(csms):
    charger, cards = await csms.charger(V201), [await csms.card() for _ in range(2)]
    lost, next_one = Transaction("1", 1), Transaction("1", 1)
    await charger.event(lost, "Started", "Authorized", 1000, stamp(-900), cards[0])
    await charger.meter(lost, 1500, stamp(-800))
    await charger.event(next_one, "Started", "Authorized", 1600, stamp(-300), cards[1])
    await charger.stop(next_one, 4600)
    assert await ledger(csms, charger) == [("completed", 500, ["stop_missing"]), ("completed", 3000, [])]
    assert [each["auth"]["token"] for each in await csms.sessions(charger)] == cards[::-1]


async def test_ids_that_are_counted_for_each_evse_stay_apart(csms):
    charger, card, at = await csms.charger(V21), await csms.card(), stamp()
    transactions = [Transaction("1", evse) for evse in (1, 2)]
    for each in transactions:
        await charger.event(each, "Started", "Authorized", 0, stamp(-900), card)
    for each in transactions:
        await charger.meter(each, 100 * each.evse, stamp(-600))
    assert await ledger(csms, charger) == [("active", 100, []), ("active", 200, [])]
    for each in transactions:
        await charger.stop(each, 900, at)
    assert await ledger(csms, charger) == 2 * [("completed", 900, [])]


async def test_a_second_started_event_is_no_second_session_and_no_gap(csms):
    charger, transaction = await csms.charger(V201), Transaction("7", 1)
    await charger.event(transaction, "Started", "CablePluggedIn", 1000, stamp(-900))
    await charger.event(transaction, "Started", "Authorized", 1000, stamp(-700), await csms.card())
    await charger.stop(transaction, 3000)
    assert await ledger(csms, charger) == [("completed", 2000, [])]


async def test_a_start_of_1970_that_is_repeated_after_its_stop_is_no_second_session(csms):
    charger, card, id = await csms.charger(V201), await csms.card(), str(uuid.uuid4())
    for _ in range(2):
        transaction = Transaction(id, 1)
        await charger.event(transaction, "Started", "Authorized", 1000, "1970-01-01T00:01:00Z", card)
        await charger.stop(transaction, 3000, "1970-01-01T00:31:00Z")
    assert await ledger(csms, charger) == [("completed", 2000, ["clock_wrong"])]


async def test_an_overtaken_stop_does_not_close_the_session_that_began_in_its_second(csms):
    charger, at = await csms.charger(V201), stamp(-60)
    await charger.start(await csms.card(), at=at)
    await charger.stop(Transaction("earlier", 1), 1000, at)
    assert [status for status, *_ in await ledger(csms, charger)] == ["active", "completed"]


async def test_a_charger_that_goes_on_after_it_was_closed_brings_one_credit(csms):
    charger = await csms.public_charger()
    transaction = await charger.start(await csms.card(), at=stamp(-900))
    await charger.meter(transaction, 2000, stamp(-800))
    id = (await csms.session(charger))["id"]
    await csms.api("POST", f"/sessions/{id}/close")
    assert (await csms.api("POST", f"/sessions/{id}/approve"))["billing"] == "billed"
    for step in (1, 2, 3):
        await charger.meter(transaction, 2000 + 100 * step, stamp(step - 700))
    await late_messages_settled(csms)
    assert (await csms.session(charger))["billing"] == "review"
    await charger.stop(transaction, 3000)
    assert [cdr["cost"]["incl_vat"] for cdr in await csms.items(f"/cdrs?session={id}")] == ["1.00", "-0.50", "0.50"]


async def test_a_refused_token_in_every_meter_event_is_decided_once(csms):
    charger, car = await csms.charger(V201), Vehicle()
    transaction = await charger.start(car)
    for wh in (1100, 1200):
        reply = await charger.event(transaction, "Updated", "MeterValuePeriodic", wh, token=car)
        assert reply["idTokenInfo"]["status"] == "Unknown"
    assert len(await csms.items(f"/decisions?station={charger.id}")) == 1
    await csms.api("POST", "/vehicles", {"mac": car})
    assert (await charger.event(transaction, "Updated", "Authorized", token=car))["idTokenInfo"]["status"] == "Accepted"


async def test_a_car_that_left_during_a_fault_may_charge_elsewhere(csms):
    here, there, car = await csms.charger(), await csms.charger(), Vehicle()
    await csms.api("POST", "/vehicles", {"mac": car})
    await here.plug()
    await here.start(car)
    await here.status(1, "Faulted")
    await here.unplug()
    assert (await there.start(car)).status == "Accepted"


@pytest.mark.parametrize(("version", "word"), [(V16, "Occupied"), (V201, "Charging"), (V21, "suspendedEV")])
async def test_a_status_in_another_versions_words_is_understood(csms, version, word):
    charger = await csms.charger(version)
    await charger.status(1, word)
    assert csms.app.links.get(charger.id).state.has_car(1)


@pytest.mark.parametrize("version", BOTH)
async def test_a_session_that_goes_on_after_a_stray_available_counts_again(csms, version):
    here, there, car = await csms.charger(version), await csms.charger(), Vehicle()
    await csms.api("POST", "/vehicles", {"mac": car})
    await here.plug()
    transaction = await here.start(car)
    await here.unplug()
    await here.plug()
    await here.meter(transaction, 1300)
    assert ((await there.start(car)).status, await ledger(csms, here)) == ("ConcurrentTx", [("active", 300, [])])


async def test_samples_with_no_id_still_find_their_session_after_a_failed_write(csms, monkeypatch):
    def full_disk(*_):
        raise StorageError("the disk is full")

    charger = await csms.charger()
    await charger.start(await csms.card())
    monkeypatch.setattr(TransactionLog, "append", full_disk)
    with pytest.raises(CallFailedError, match="InternalError"):
        await charger.meter(Transaction(0, 1), 1400)
    monkeypatch.undo()
    await charger.meter(Transaction(0, 1), 1400)
    assert await ledger(csms, charger) == [("active", 400, [])]


async def test_a_queued_session_with_no_stop_is_closed_by_the_start_that_overtook_it(csms):
    charger = await csms.charger(V201)
    await charger.start(await csms.card())
    event = {"eventType": "Started", "triggerReason": "Authorized", "timestamp": stamp(-900), "offline": True}
    await charger.call(
        "TransactionEvent", event | {"seqNo": 0, "evse": {"id": 1}, "transactionInfo": {"transactionId": "a"}}
    )
    assert [status for status, *_ in await ledger(csms, charger)] == ["active", "completed"]


@pytest.mark.parametrize("version", BOTH)
@pytest.mark.parametrize(
    "value",
    [{"value": 2500, "phase": "L1-L2-L3"}, {"value": 0.0025, "unit": "MWh"}, {"value": 2_500_000, "unit": "mWh"}],
    ids=str,
)
async def test_a_register_in_words_that_the_standard_lacks_is_read(csms, version, value):
    charger = await csms.charger(version)
    await charger.start(await csms.card())
    place = {"connectorId" if version == V16 else "evseId": 1}
    await charger.call("MeterValues", place | {"meterValue": [{"timestamp": stamp(), "sampledValue": [value]}]})
    assert await ledger(csms, charger) == [("active", 1500, [])]


@pytest.mark.parametrize("used", [0, 1])
async def test_a_start_that_comes_again_under_a_new_time_is_billed_once(csms, used):
    charger, card = await csms.public_charger(), await csms.card()
    transaction = [await charger.start(card, at=stamp(seconds)) for seconds in (-900, -880)][used]
    await charger.meter(transaction, 3000, stamp(-600))
    await charger.stop(transaction, 5000)
    sessions = (await csms.sessions(charger))[::-1]
    kept, [other] = sessions.pop(used), sessions
    assert (kept["billing"], kept["energy_wh"]) == ("billed", 4000)
    assert (other["status"], other["closing"], other["billing"]) == ("completed", "duplicate", "unbilled")


@pytest.mark.parametrize("first_wh", [0, 100])
async def test_a_second_start_that_goes_on_is_no_duplicate(csms, first_wh):
    charger, card = await csms.charger(), await csms.card()
    first, second = [await charger.start(card, wh=0, at=stamp(seconds)) for seconds in (-900, -880)]
    await charger.stop(first, first_wh, stamp(-870))
    await charger.meter(second, 700, stamp(-600))
    assert await ledger(csms, charger) == [("completed", first_wh, []), ("active", 700, [])]


async def test_a_stop_that_comes_again_with_no_id_and_a_new_time_is_no_second_session(csms):
    charger = await csms.charger()
    await charger.stop(await charger.start(await csms.card(), at=stamp(-900)), 3000, stamp(-60))
    await charger.stop(Transaction(-1, 0), 3000)
    assert await ledger(csms, charger) == [("completed", 2000, [])]


async def test_a_start_of_1970_is_known_again_by_its_reading(csms):
    charger, card = await csms.charger(), await csms.card()
    for _ in range(2):
        await charger.stop(await charger.start(card, at="1970-01-01T00:01:00Z"), 3000, "1970-01-01T00:31:00Z")
    assert await ledger(csms, charger) == [("completed", 2000, ["clock_wrong"])]


async def test_a_stray_stop_leaves_the_session_at_its_evse_running(csms):
    charger = await csms.charger(V201)
    await charger.start(await csms.card(), at=stamp(-60))
    await charger.stop(Transaction("from before the reboot", 1), None)
    assert [status for status, *_ in await ledger(csms, charger)] == ["active", "completed"]


async def test_a_token_that_no_cable_follows_is_neither_billed_nor_reviewed(csms):
    charger = await csms.public_charger(V201)
    transaction = await charger.start(await csms.card(), wh=None, at=stamp(-60))
    await charger.event(transaction, "Ended", "EVConnectTimeout", stoppedReason="Timeout")
    [session] = await csms.sessions(charger)
    assert (session["billing"], session["flags"]) == ("unbilled", [])


@pytest.mark.parametrize("version", BOTH)
async def test_a_status_that_cannot_be_read_is_acknowledged_counted_and_changes_nothing(csms, version):
    charger = await csms.charger(version)
    await charger.plug()
    await charger.status(1, "Dozing")
    await charger.call("StatusNotification", {"status": "Available", "connectorStatus": "Available"})
    assert await charger.call("FirmwareStatusNotification", {"status": "Updated"}) == {}
    link = csms.app.links.get(charger.id)
    assert list(link.state.statuses.values()) == ["occupied"]
    await charger.close()

    async def counted():
        repairs = (await csms.api("GET", f"/stations/{charger.id}"))["repairs"]
        return {each["action"] for each in repairs} == {"StatusNotification", "FirmwareStatusNotification"}

    await until(counted)
