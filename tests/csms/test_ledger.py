"""Sessions, from a charger's frames to the API."""

import asyncio
import json
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial

import pytest

from csms.core.pricing import price_cdr
from csms.store.transaction_log import TransactionLog
from tests.support.charger import BOTH, V16, V21, V201, Transaction, stamp
from tests.support.csms import PER_KWH, unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
both = pytest.mark.parametrize("version", BOTH)

BY_TIME = {
    "currency": "EUR",
    "elements": [
        {
            "price_components": [
                {"type": "TIME", "price": 2, "step_size": 1},
                {"type": "PARKING_TIME", "price": 6, "step_size": 1},
            ]
        }
    ],
}


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def figures(session):
    return session["status"], session["energy_wh"], session["billing"], session["flags"]


@both
async def test_power_is_worked_out_for_a_charger_that_sends_only_its_register(csms, version):
    charger, began = await csms.public_charger(version), datetime.now(UTC) - timedelta(minutes=10)
    transaction, shown = await charger.start(await csms.card(), wh=1000, at=began.isoformat()), []
    for seconds, wh, more in [
        (60, 1100, None),
        (61, 1110, None),
        (120, 1300, None),
        (180, 1400, {"Power.Active.Import": 7}),
        (240, 1500, None),
    ]:
        await charger.meter(transaction, wh, (began + timedelta(seconds=seconds)).isoformat(), more)
        shown.append((await csms.session(charger))["power_w"])
    assert shown == [6000, 6000, 12000, 7, 7]


@pytest.mark.parametrize("version", [*BOTH, V21])
async def test_a_session_is_shown_as_it_runs_and_billed_when_it_ends(csms, version):
    charger, card = await csms.public_charger(version), await csms.card(account="Bakery")
    transaction = await charger.start(card.lower(), evse=2, at=stamp(-600))
    await charger.meter(transaction, 2500, stamp(-300), {"Power.Active.Import": 11000, "Current.Import": 16, "SoC": 41})
    running = await csms.session(charger)
    assert [running[name] for name in ("status", "evse", "energy_wh", "power_w", "current_a", "soc", "cost")] == [
        *("active", 2, 1500, 11000, 16, 41, None)
    ]
    assert running["bill"]["total_cost"]["incl_vat"].startswith("0.75")

    reply = await charger.stop(transaction, 5000)
    session = await csms.session(charger)
    assert figures(session) == ("completed", 4000, "billed", [])
    assert session["cost"] == {"excl_vat": "1.60", "incl_vat": "2.00", "currency": "EUR"}
    assert [session["auth"][name] for name in ("method", "token", "account")] == ["card", card, "Bakery"]
    assert reply == ({} if version == V16 else {"totalCost": 2})
    assert 2500 in [each["register_wh"] for each in await csms.items(f"/sessions/{session['id']}/samples")]


async def test_a_cdr_can_be_priced_again_as_the_api_gives_it(csms):
    charger = await csms.public_charger()
    await charger.charge(await csms.card(), wh=7300)
    response = await csms.request("GET", f"/cdrs/{(await csms.session(charger))['cdr_id']}")
    cdr = json.loads(response.text, parse_float=Decimal)
    assert price_cdr(cdr, None).total.incl_vat == Decimal(cdr["cost"]["incl_vat"]) == Decimal("3.65")


@both
async def test_parking_follows_the_chargers_states(csms, version):
    charger = await csms.public_charger(version, tariff=BY_TIME)
    times = [f"2026-02-03T{clock}:00Z" for clock in ("09:00", "09:30", "10:30")]
    transaction = await charger.start(await csms.card(), at=times[0])
    if version == V16:
        await charger.status(1, "SuspendedEV", times[1])
    else:
        await charger.event(transaction, "Updated", "ChargingStateChanged", at=times[1], chargingState="SuspendedEV")
    await charger.stop(transaction, 6000, times[2])
    assert (await csms.session(charger))["cost"]["incl_vat"] == "7.00"


def morning(clock):
    return f"2026-02-03T{clock}:00Z"


@both
async def test_the_wait_for_power_at_the_start_is_free(csms, version):
    charger, card = await csms.public_charger(version, tariff=BY_TIME), await csms.card()
    if version == V16:
        await charger.status(1, "SuspendedEVSE", morning("09:00"))
        transaction = await charger.start(card, at=morning("09:00"))
        await charger.status(1, "Charging", morning("09:30"))
    else:
        transaction = Transaction("waiting", 1)
        for kind, clock, state in (("Started", "09:00", "EVConnected"), ("Updated", "09:30", "Charging")):
            await charger.event(
                transaction, kind, "ChargingStateChanged", None, morning(clock), card, chargingState=state
            )
        await charger.meter(transaction, 1000, morning("09:00"))
    await charger.meter(transaction, 1000, morning("09:30"))
    await charger.stop(transaction, 6000, morning("10:00"))
    assert (await csms.session(charger))["cost"]["incl_vat"] == "1.00"


async def test_time_in_a_fault_is_free(csms):
    charger = await csms.public_charger(tariff=BY_TIME)
    transaction = await charger.start(await csms.card(), at=morning("09:00"))
    await charger.status(1, "Charging", morning("09:00"))
    await charger.status(1, "Faulted", morning("09:30"))
    await charger.stop(transaction, 6000, morning("11:00"))
    assert (await csms.session(charger))["cost"]["incl_vat"] == "1.00"


async def test_correcting_a_wrong_clock_moves_the_periods_along(csms):
    charger = await csms.public_charger(tariff=BY_TIME)
    transaction = await charger.start(await csms.card(), at=morning("09:00"))
    await charger.status(1, "SuspendedEV", morning("09:30"))
    await charger.stop(transaction, 6000, morning("10:30"))
    times = {"started_at": morning("07:00"), "ended_at": morning("08:30")}
    corrected = await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/correct", times)
    periods = [period["start_date_time"] for period in corrected["bill"]["charging_periods"]]
    assert (periods, corrected["cost"]["incl_vat"]) == ([morning("07:00"), morning("07:30")], "7.00")


@pytest.mark.parametrize(("version", "seeds"), [(V16, 2), (V201, 6)])
async def test_messages_shuffled_repeated_and_dropped_give_the_same_bills(csms, version, seeds):
    play, card, location = play_1_6 if version == V16 else play_2, await csms.card(), await csms.location()

    async def one(seed):
        await play(csms, await csms.public_charger(version, location), card, random.Random(seed))

    async with asyncio.TaskGroup() as chargers:
        for seed in range(seeds):
            chargers.create_task(one(seed))


async def play_1_6(csms, charger, card, dice):
    queue = []
    for number in range(3):
        begin, at = 10_000 * number, 3000 * (number - 4)
        start = partial(charger.start, card, wh=begin, at=stamp(at))
        transaction = await start()
        samples = [(begin + 400 * step, stamp(at + 500 * step)) for step in dice.sample([1, 2, 3], 2)]
        queue += [start, partial(charger.stop, transaction, begin + 2000 + number * 200, stamp(at + 2000))]
        queue += [partial(charger.meter, transaction, *sample) for sample in samples]
    queue += dice.sample(queue, 4)
    dice.shuffle(queue)
    for send in queue:
        if dice.random() < 0.1:
            await charger.close()
            await charger.connect()
        await send()
    assert [(each["energy_wh"], each["cost"]["incl_vat"], each["flags"]) for each in await csms.sessions(charger)] == [
        *((2400, "1.20", []), (2200, "1.10", []), (2000, "1.00", []))
    ]


async def play_2(csms, charger, card, dice):
    sent, call = [], charger.call

    async def hold(action, payload):
        sent.append(payload)
        return {}

    charger.call = hold
    for number in range(3):
        begin, at = 10_000 * number, 3000 * (number - 4)
        transaction = await charger.start(card, wh=begin, at=stamp(at))
        for step in (1, 2, 3):
            await charger.meter(transaction, begin + 400 * step, stamp(at + 500 * step))
        await charger.stop(transaction, begin + 2000 + number * 200, stamp(at + 2000))
    kept = [each for each in sent if each["eventType"] != "Updated" or dice.random() < 0.7]
    queue = kept + dice.sample(kept, 5)
    dice.shuffle(queue)
    for payload in queue:
        if dice.random() < 0.1:
            await charger.close()
            await charger.connect()
        await call("TransactionEvent", payload)

    sessions = await csms.sessions(charger)
    assert sorted((each["energy_wh"], each["cost"]["incl_vat"]) for each in sessions) == [
        *((2000, "1.00"), (2200, "1.10"), (2400, "1.20"))
    ]
    cdrs = [cdr for each in sessions for cdr in await csms.items(f"/cdrs?session={each['id']}")]
    assert sum(Decimal(cdr["cost"]["incl_vat"]) for cdr in cdrs) == Decimal("3.30")


async def test_a_repeated_start_gets_its_stored_answer(csms):
    charger, card, at = await csms.charger(), await csms.card(), stamp(-60)
    first = await charger.start(card, at=at)
    await csms.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    again = await charger.start(card, at=at)
    assert (again.id, again.status, len(await csms.sessions(charger))) == (first.id, "Accepted", 1)


async def test_a_stop_with_a_placeholder_id_finds_its_session_once(csms):
    charger, cards = await csms.public_charger(), [await csms.card() for _ in range(2)]
    await charger.start(cards[0], evse=1, wh=5000, at=stamp(-900))
    await charger.start(cards[1], evse=2, wh=700_000, at=stamp(-900))
    at = stamp()
    for _ in range(2):
        await charger.stop(Transaction(-1, 0), 703_000, at)
    assert [(each["evse"], each["status"], each["energy_wh"]) for each in await csms.sessions(charger)] == [
        *((2, "completed", 3000), (1, "active", 0))
    ]


async def test_a_stop_that_fits_two_sessions_is_kept_apart_for_review(csms):
    charger, card = await csms.public_charger(), await csms.card()
    for evse in (1, 2):
        await charger.start(card, evse, at=stamp(-900))
    await charger.stop(Transaction(0, 0), 3000)
    orphan, *others = await csms.sessions(charger)
    assert (orphan["billing"], "start_missing" in orphan["flags"]) == ("review", True)
    assert [each["status"] for each in others] == ["active", "active"]


async def test_a_clock_that_stands_still_does_not_merge_sessions(csms):
    charger, card, never = await csms.public_charger(), await csms.card(), "1970-01-01T00:00:00Z"
    for _ in range(2):
        await charger.stop(await charger.start(card, wh=0, at=never), 3000, never)
    assert [figures(each) for each in await csms.sessions(charger)] == 2 * [
        ("completed", 3000, "billed", ["clock_wrong"])
    ]


async def test_a_wrong_clock_holds_the_bill_only_where_time_sets_the_price(csms):
    charger = await csms.public_charger(tariff=BY_TIME)
    await charger.stop(await charger.start(await csms.card(), at="1970-01-01T00:00:09Z"), 3000)
    assert figures(await csms.session(charger)) == ("completed", 2000, "review", ["clock_wrong"])


async def test_a_transaction_id_that_is_used_again_is_a_new_session(csms):
    charger, card = await csms.public_charger(V201), await csms.card()
    for wh, at in ((1000, -900), (4000, -300)):
        transaction = Transaction("1", 1)
        await charger.event(transaction, "Started", "Authorized", wh, stamp(at), card)
        await charger.stop(transaction, 2 * wh, stamp(at + 200))
    assert [each["energy_wh"] for each in await csms.sessions(charger)] == [4000, 1000]


@both
async def test_the_next_start_closes_a_session_and_its_real_stop_replaces_the_guess(csms, version):
    charger, card = await csms.public_charger(version), await csms.card()
    lost = await charger.start(card, at=stamp(-900))
    await charger.meter(lost, 1800, stamp(-800))
    await charger.unplug()
    await charger.boot()
    assert (await csms.session(charger))["status"] == "active"
    await charger.start(card, wh=2500, at=stamp(-300))
    guess = (await csms.sessions(charger))[1]
    assert figures(guess) == ("completed", 800, "review", ["stop_missing"])

    await csms.api("POST", f"/sessions/{guess['id']}/approve")
    await charger.stop(lost, 2400, stamp(-600))
    assert figures((await csms.sessions(charger))[1]) == ("completed", 1400, "billed", [])
    new, credit, old = await csms.items(f"/cdrs?session={guess['id']}")
    assert [cdr["cost"]["incl_vat"] for cdr in (old, credit, new)] == ["0.40", "-0.40", "0.70"]
    assert credit["credit_reference_id"] == old["id"]


async def test_the_operator_closes_corrects_and_waives_and_the_original_stays(csms):
    charger = await csms.public_charger()
    await charger.meter(await charger.start(await csms.card(), at=stamp(-900)), 3000, stamp(-600))
    url = f"/sessions/{(await csms.session(charger))['id']}"
    assert (await csms.request("POST", f"{url}/approve")).status_code == 409
    assert figures(await csms.api("POST", f"{url}/close")) == ("completed", 2000, "review", ["stop_missing"])
    assert (await csms.request("POST", f"{url}/correct", {"ended_at": stamp(-9000)})).status_code == 422

    corrected = await csms.api("POST", f"{url}/correct", {"energy_wh": 2600, "note": "Read off the meter"})
    assert (corrected["energy_wh"], corrected["cost"]["incl_vat"]) == (2600, "1.30")
    assert (corrected["reviews"][-1]["original"]["energy_wh"], corrected["reviews"][-1]["by"]) == (2000, "main key")
    waived = await csms.api("POST", f"{url}/waive")
    assert (waived["billing"], waived["cost"]) == ("unbilled", None)
    assert sum(Decimal(cdr["cost"]["incl_vat"]) for cdr in await csms.items(f"/cdrs?session={waived['id']}")) == 0


@both
async def test_a_refused_start_that_took_energy_goes_to_review_with_its_likely_payer(csms, version):
    charger, card = await csms.public_charger(version), await csms.card(status="blocked")
    await charger.stop(await charger.start(card, at=stamp(-900)), 1000, stamp(-890))
    refused = await charger.start(card, at=stamp(-600))
    await charger.stop(refused, 3000)
    took, nothing = await csms.sessions(charger)
    assert (refused.status, nothing["billing"], took["auth"]["method"]) == ("Blocked", "unbilled", "none")
    assert figures(took) == ("completed", 2000, "review", ["unauthorized"])
    approved = await csms.api("POST", f"/sessions/{took['id']}/approve")
    assert (approved["auth"]["token"], approved["cost"]["incl_vat"]) == (card, "1.00")


async def test_no_authorization_is_free_only_at_a_free_vend_station_and_never_replaces_a_payer(csms):
    nobody, card = {"idToken": "", "type": "NoAuthorization"}, await csms.card()
    plain, free_vend, paid = [await csms.public_charger(V201, free_vend=each) for each in (False, True, False)]
    for charger in (plain, free_vend):
        await charger.charge(nobody)
    await paid.event(await paid.start(card), "Updated", "Authorized", token=nobody)
    sessions = [await csms.session(charger) for charger in (plain, free_vend, paid)]
    assert [(each["auth"]["method"], each["flags"]) for each in sessions] == [
        *(("none", ["unauthorized", "free_start"]), ("free", []), ("card", []))
    ]


async def test_a_session_waits_for_its_station_to_get_a_tariff_and_then_keeps_it(csms):
    charger, tariff = await csms.charger(), unique("T")
    await charger.charge(await csms.card(), wh=2000)
    assert (await csms.session(charger))["billing"] == "waiting"
    await csms.api("PUT", f"/tariffs/{tariff}", PER_KWH)
    await csms.api("PUT", f"/stations/{charger.id}", {"tariff_id": tariff, "location_id": await csms.location()})

    async def cost():
        return (await csms.session(charger))["cost"]

    assert (await until(cost))["incl_vat"] == "1.00"
    transaction = await charger.start(await csms.card(), wh=3000)
    await csms.api("PUT", f"/tariffs/{tariff}", BY_TIME)
    await charger.stop(transaction, 7000)
    assert (await csms.sessions(charger))[0]["cost"]["incl_vat"] == "2.00"


async def test_the_main_meter_is_no_session(csms):
    charger = await csms.charger()
    transaction = await charger.start(await csms.card())
    await charger.meter(Transaction(transaction.id, 0), 40_000)
    [reading] = await csms.items(f"/stations/{charger.id}/readings")
    assert (reading["samples"][0]["register_wh"], (await csms.session(charger))["energy_wh"]) == (40_000, 0)


async def test_a_meter_value_reads_nothing(csms, monkeypatch):
    charger = await csms.charger()
    transaction, reads = await charger.start(await csms.card()), []
    await charger.close()
    await charger.connect()
    await charger.call("Heartbeat", {})
    monkeypatch.setattr(TransactionLog, "store", lambda *arguments: reads.append(arguments))
    for wh in range(1100, 1600, 100):
        await charger.meter(transaction, wh)
    assert (reads, (await csms.session(charger))["energy_wh"]) == ([], 500)


async def test_signed_data_is_kept_unless_it_names_the_vehicle(csms):
    charger = await csms.public_charger()
    transaction = await charger.start(await csms.card())
    plain, naming = (
        f'OCMF|{{"IT":"{kind}","ID":"{id}"}}|{{"SD":"30"}}' for kind, id in (("NONE", ""), ("EVCCID", "5C26197A0B3E"))
    )
    data = [
        {"timestamp": stamp(), "sampledValue": [{"value": each, "format": "SignedData"} for each in (plain, naming)]}
    ]
    stop = {"transactionId": transaction.id, "meterStop": 2000, "timestamp": stamp(), "transactionData": data}
    await charger.call("StopTransaction", stop)
    kept, hashed = (await csms.api("GET", f"/cdrs/{(await csms.session(charger))['cdr_id']}"))["signed"]
    assert (kept["data"], set(hashed)) == (plain, {"sha256", "nature"})
