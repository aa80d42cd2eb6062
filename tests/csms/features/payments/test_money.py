"""Whole payments through the stand-in for Stripe, with simulated chargers."""

import asyncio
import json

import pytest
from sqlalchemy import select

from chassis.clock import now
from csms.features.payments import evse_holds
from csms.store.tables import sessions
from simulators import Faults
from tests.support.csms import PER_KWH
from tests.support.servers import until
from tests.support.visitor import (
    EARLIER,
    VERSIONS,
    WITH_FEE,
    Visitor,
    at_checkout,
    call_back,
    charging,
    finished,
    in_totals,
    money,
    paid,
    qr_charger,
    starts,
    words,
)

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.mark.parametrize("version", VERSIONS)
async def test_the_true_cost_is_captured_once_and_the_token_serves_once(shop, shared_stripe, version):
    async with qr_charger(shop, version, backdate=EARLIER, faults=Faults(retransmit=True)) as charger:
        visitor = await finished(shop, shared_stripe, charger)
        payment = await visitor.reaches("paid")
        assert (payment["captured"], money(shared_stripe, visitor)) == ("5.00", ("succeeded", 500))
        session = await shop.session(charger)
        assert (session["auth"]["method"], str(session["id"])) == ("web_payment", str(payment["session"]))
        [start] = starts(charger)
        if version != "1.6":
            assert start["idToken"]["type"] == {"2.0.1": "Central", "2.1": "DirectPayment"}[version]
        await charger.plug_in()
        assert await charger.tap(session["auth"]["token"]) != "Accepted"


@pytest.mark.parametrize(
    ("version", "limit", "name", "kwh"),
    [
        ("1.6", {"energy": "3,5"}, "energy", 3.5),
        ("2.0.1", {"cost": "1.75"}, "cost", 3.68),
        ("1.6", {"minutes": "9"}, "time", 3.312),
    ],
)
async def test_a_visitor_is_stopped_at_a_limit_and_billed_for_no_more(shop, shared_stripe, version, limit, name, kwh):
    async with qr_charger(shop, version, backdate=EARLIER, meter_seconds=300) as charger:
        visitor = await charging(shop, shared_stripe, charger, **limit)
        await charger.charge(minutes=10)
        payment, session = await visitor.reaches("paid"), await shop.session(charger)
    cdr = await shop.api("GET", f"/cdrs/{session['cdr_id']}")
    assert (round(session["energy_wh"], -1), cdr["limited_by"]) == (3680, [name])
    assert float(cdr["total_energy"]) == pytest.approx(kwh, abs=0.01) == cdr["energy_wh"] / 1000
    assert float(payment["captured"]) == pytest.approx(min(kwh / 2, 1.75), abs=0.011)
    assert (payment["cost"], payment["shortfall"]) == (payment["captured"], "0.00")
    assert float(payment["captured"]) + float(payment["beyond_limits"]) == pytest.approx(1.84, abs=0.011)
    assert await in_totals(shop, visitor, "beyond_limits") == [payment["beyond_limits"]]
    await visitor.sees(f"Beyond your {name} limit")
    await shop.api("POST", f"/sessions/{session['id']}/correct", {"energy_wh": 3700})
    assert float((await visitor.payment())["cost"]) <= 1.75


async def test_a_21_station_keeps_to_the_limits_by_itself_while_offline(shop, shared_stripe):
    async with qr_charger(shop, "2.1", backdate=EARLIER) as charger:
        visitor = await charging(shop, shared_stripe, charger, energy="4")
        await charger.go_offline()
        assert await charger.charge(20) == 4000
        await charger.go_online()
        assert (await visitor.reaches("paid"))["captured"] == "2.00"


async def test_forged_and_repeated_callbacks_start_nothing_extra(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        await charger.plug_in()
        visitor = await at_checkout(shop, charger)
        lie = shared_stripe.session(visitor.id) | {"status": "complete", "payment_status": "paid"}
        assert await call_back(shop, lie, secret="whsec_guess") == 400
        assert await call_back(shop, lie, age=3600) == 400
        assert await call_back(shop, lie) == 204
        await visitor.request("GET", f"{visitor.link}?paid=true")
        assert (await visitor.payment())["state"] == "paying" and not starts(charger)

        completed = shared_stripe.pay(visitor.id)
        assert set(await asyncio.gather(*(call_back(shop, completed) for _ in range(5)))) == {204}
        await visitor.reaches("charging")
        await charger.charge(2)
        await asyncio.gather(visitor.stop(), visitor.stop())
        await visitor.reaches("paid")
        assert await call_back(shop, completed) == 204
        assert len(starts(charger)) == 1 and money(shared_stripe, visitor) == ("succeeded", 100)


async def test_of_two_visitors_who_pay_at_once_one_charges_and_the_other_pays_nothing(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        await charger.plug_in()
        first = await at_checkout(shop, charger)
        assert "Somebody else is paying" in words(await Visitor(shop).scan(charger.qr_url()))
        second, slow = await at_checkout(shop, charger), await at_checkout(shop, charger)
        both = [shared_stripe.pay(each.id) for each in (first, second)]
        await asyncio.gather(*(call_back(shop, each) for each in both))
        winner, loser = (second, first) if (await first.payment())["reason"] else (first, second)
        await winner.reaches("charging")
        for visitor in (loser, slow):
            assert (await visitor.reaches("released"))["reason"] == "taken"
        await loser.sees("Somebody else was first")
        await loser.stop()
        assert money(shared_stripe, loser) == ("canceled", 0) and shared_stripe.session(slow.id)["status"] == "expired"
        assert len(starts(charger)) == 1 and not charger.received("RequestStopTransaction")


async def test_a_refused_notice_does_not_stop_the_payment(shop, shared_stripe):
    async with qr_charger(shop, "2.1", faults=Faults(unsupported=["NotifyWebPaymentStarted"])) as charger:
        await charging(shop, shared_stripe, charger)
        assert charger.evse().power_w


async def test_an_unanswered_notice_does_not_keep_the_start_waiting(shop, shared_stripe, monkeypatch):
    monkeypatch.setattr(evse_holds, "ANSWER_SECONDS", 0.1)
    async with qr_charger(shop, "1.6", faults=Faults(unanswered=["DataTransfer"])) as charger:
        await charging(shop, shared_stripe, charger)
        assert charger.evse().power_w


async def test_a_refused_start_releases_the_reserve(shop, shared_stripe):
    async with qr_charger(shop, "1.6", faults=Faults(unsupported=["RemoteStartTransaction"])) as charger:
        visitor = await paid(shop, shared_stripe, charger)
        assert (await visitor.reaches("released"))["reason"] == "refused"
        assert money(shared_stripe, visitor) == ("canceled", 0)
        await visitor.sees("The reserved 50.00 EUR is released")


async def test_a_stop_is_sent_though_the_connector_was_reported_free(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await charger.charge(2)
        free = {"timestamp": now().isoformat(), "connectorStatus": "Available", "evseId": 1, "connectorId": 1}
        await charger.call("StatusNotification", free)
        assert not await shop.app.db.scalar(select(sessions.c.present).where(sessions.c.station_id == charger.id))
        await visitor.stop()
        assert (await visitor.reaches("paid"))["captured"] == "1.00"


async def test_cancelling_frees_the_evse_and_voids_the_token(shop, shared_stripe):
    async with qr_charger(shop, "1.6") as charger:
        visitor = await at_checkout(shop, charger)
        await charger.until(lambda: charger.evse().held)
        await visitor.stop()
        await charger.until(lambda: not charger.evse().held)

        visitor = await paid(shop, shared_stripe, charger)
        await charger.until(lambda: starts(charger))
        await visitor.stop()
        await visitor.reaches("released")
        await charger.plug_in()
        await charger.until(lambda: not charger.evse().transaction)
        assert money(shared_stripe, visitor) == ("canceled", 0)
        assert all(each["auth"]["method"] == "none" for each in await shop.sessions(charger))


async def test_the_agreed_price_holds_if_the_tariff_changes_before_the_start(shop, shared_stripe):
    async with qr_charger(shop, backdate=EARLIER) as charger:
        visitor = await at_checkout(shop, charger)
        dearer = json.loads(json.dumps(PER_KWH).replace("0.40", "0.80"))
        await shop.api("PUT", f"/tariffs/{(await shop.api('GET', f'/stations/{charger.id}'))['tariff_id']}", dearer)
        await charger.plug_in()
        await call_back(shop, shared_stripe.pay(visitor.id))
        await visitor.reaches("charging")
        await charger.charge(10)
        await charger.unplug()
        assert (await visitor.reaches("paid"))["captured"] == "5.00"


@pytest.mark.parametrize(("kwh", "reason"), [(0, "nothing_due"), (0.2, "too_small")])
async def test_next_to_nothing_is_not_captured(shop, shared_stripe, kwh, reason):
    async with qr_charger(shop) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        if kwh:
            await charger.charge(kwh)
        await charger.unplug()
        assert (await visitor.reaches("released"))["reason"] == reason
        assert money(shared_stripe, visitor) == ("canceled", 0)
        await visitor.sees("You paid 0.00 EUR")


@pytest.mark.parametrize("version", ["1.6", "2.0.1"])
async def test_a_session_that_never_got_going_costs_no_fee(shop, shared_stripe, version):
    async with qr_charger(shop, version, WITH_FEE) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await visitor.stop()
        payment = await visitor.reaches("released")
        assert (payment["shortfall"], money(shared_stripe, visitor)) == ("0.00", ("canceled", 0))
        assert (await shop.session(charger))["billing"] == "unbilled"
        await visitor.sees("You paid 0.00 EUR No energy was delivered")


async def test_free_charging_asks_for_no_card(shop, shared_stripe):
    async with qr_charger(shop, tariff=json.loads(json.dumps(PER_KWH).replace("0.40", "0"))) as charger:
        await charger.plug_in()
        calls = len(shared_stripe.changes)
        visitor = await at_checkout(shop, charger)
        await visitor.reaches("charging")
        await charger.charge(3)
        await visitor.stop()
        await visitor.sees("You paid 0.00 EUR")
        assert len(shared_stripe.changes) == calls


async def test_a_reservation_that_lapsed_is_shown_as_a_loss(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        shared_stripe.intent(visitor.id)["status"] = "canceled"
        await charger.charge(10)
        await charger.unplug()
        payment = await visitor.reaches("failed")
        assert payment["shortfall"] == "5.00" and "lapsed" in payment["error"]
        assert visitor.id in [each["id"] for each in await shop.items("/payments?state=failed")]


async def refunds_settled(visitor):
    async def settled():
        payment = await visitor.payment()
        return payment["refunds"] and all(each["status"] != "pending" for each in payment["refunds"]) and payment

    return await until(settled, "the refunds to be sent")


async def has_problem(shop, visitor):
    return visitor.id in [each["id"] for each in (await shop.api("GET", "/payments?problem=true"))["items"]]


async def test_refunds_never_exceed_what_was_taken(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        visitor = await finished(shop, shared_stripe, charger)
    await visitor.reaches("paid")

    async def refund(**body):
        return (await shop.request("POST", f"/payments/{visitor.id}/refunds", body)).status_code

    assert [await refund(amount=wrong) for wrong in ("5.01", "0.001", "0", "-1")] == [422] * 4
    seen = {"If-Match": (await shop.request("GET", f"/payments/{visitor.id}")).headers["ETag"]}
    click = ("POST", f"/payments/{visitor.id}/refunds", {"amount": "1.50", "key": "click"})
    answers = await asyncio.gather(*(shop.api(*click, headers=seen) for _ in range(3)))
    assert len({(each["result"], each["refunded"]) for each in answers}) == 1
    assert (await shop.request(*click[:2], {"amount": "1.50", "key": "other"}, headers=seen)).status_code == 412
    assert "Nothing more" in (await shop.api(*click[:2], click[2] | {"manual": True}))["result"]
    assert await refund(amount="1", key="click") == 409
    assert sorted(await asyncio.gather(refund(), refund())) == [202, 409]
    await refunds_settled(visitor)
    sent = shared_stripe.refunds(shared_stripe.intent(visitor.id)["id"])
    assert [each["amount"] for each in sent] == [150, 350]
    await visitor.sees("5.00 EUR of the 5.00 EUR taken is refunded")

    sent[1]["status"] = "failed"
    assert [await call_back(shop, sent[1]) for _ in range(2)] == [204, 204]
    payment = await visitor.payment()
    assert (payment["refundable"], [each["status"] for each in payment["refunds"]]) == ("3.50", ["sent", "failed"])
    assert payment["receipt_url"] == visitor.link
    assert await in_totals(shop, visitor) == ["5.00", "1.50", "0.30", "2.80", "3.50", "0.00"]
    assert await has_problem(shop, visitor)
    assert await refund() == 202
    await refunds_settled(visitor)
    assert not await has_problem(shop, visitor)


async def test_a_correction_downwards_is_refunded_and_one_upwards_is_not_charged(shop, shared_stripe):
    async with qr_charger(shop, backdate=EARLIER) as charger:
        visitor = await finished(shop, shared_stripe, charger)
    session = (await visitor.reaches("paid"))["session"]
    await shop.api("POST", f"/sessions/{session}/correct", {"energy_wh": 12_000})
    assert (await visitor.payment())["shortfall"] == "1.00"
    await shop.api("POST", f"/sessions/{session}/correct", {"energy_wh": 6000})
    assert (await refunds_settled(visitor))["refunded"] == "2.00"
    assert await in_totals(shop, visitor) == ["3.00", "2.00", "0.40", "2.40", "3.00", "0.00"]
    await shop.api("POST", f"/sessions/{session}/correct", {"energy_wh": 10_000})
    assert (await visitor.payment())["shortfall"] == "2.00" == (await in_totals(shop, visitor))[-1]
    await shop.api("POST", f"/sessions/{session}/waive", {})
    await refunds_settled(visitor)
    assert [each["amount"] for each in shared_stripe.refunds(shared_stripe.intent(visitor.id)["id"])] == [200, 300]
    assert money(shared_stripe, visitor) == ("succeeded", 500)
