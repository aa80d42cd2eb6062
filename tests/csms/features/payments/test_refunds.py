"""Refunds, Stripe's errors and what a restore has lost, through the stand-in for Stripe."""

import csv
import os
from datetime import timedelta

import pytest
import pytest_asyncio

from chassis.clock import now
from chassis.service import Backoff
from csms.features import payments
from csms.features.payments import refunding, refunds
from tests.conftest import _database
from tests.csms.features.webhooks.test_webhooks import SECRET, receiver
from tests.support.csms import API_KEY, Csms
from tests.support.servers import until
from tests.support.visitor import EARLIER, Visitor, call_back, charging, finished, in_totals, money, qr_charger, words

pytestmark = pytest.mark.asyncio(loop_scope="module")

PER_KWH = {"type": "ENERGY", "price": "50.5", "vat": 10, "step_size": 1}
IN_YEN = {"currency": "JPY", "elements": [{"price_components": [PER_KWH]}]}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shop(shared_stripe, tmp_path_factory):
    """It polls and retries without delay, and keeps its webhook's events in `announced`."""
    folder, section = tmp_path_factory.mktemp("csms"), {"provider": "stripe", "stripe": shared_stripe.settings}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(payments, "DEADLINE_SECONDS", 0.05)
        patch.setattr(refunds, "LONGEST_POLL", timedelta(seconds=0.1))
        patch.setattr(refunding, "IN_DOUBT_SECONDS", 0.02)
        patch.setattr(Backoff, "delay", lambda *_: 0.02)
        async with (
            _database(os.environ.get("TEST_DATABASE", "sqlite"), folder) as url,
            receiver({"status": 200}) as (hook, events),
            Csms(
                folder, url, payments=section, webhook=[{"url": hook, "secret": SECRET, "events": ["refund.*"]}]
            ) as csms,
        ):
            csms.announced = events
            yield csms


@pytest.fixture
def stripe(shared_stripe):
    yield shared_stripe
    shared_stripe.refund_status = "succeeded"


async def refunds_are(visitor, *statuses):
    async def there():
        payment = await visitor.payment()
        return tuple(each["provider_status"] for each in payment["refunds"]) == statuses and payment

    return await until(there, f"the refunds to be {statuses}")


async def problems(shop):
    return [each["id"] for each in await shop.items("/payments?problem=true")]


async def test_a_refund_is_shown_as_stripe_has_it_though_no_webhook_comes(shop, stripe):
    async with qr_charger(shop, tariff=IN_YEN, backdate=EARLIER) as charger:
        visitor = await finished(shop, stripe, charger)
    payment = await visitor.reaches("paid")
    assert (payment["reserve"], payment["captured"], money(stripe, visitor)) == ("8000", "556", ("succeeded", 556))
    path, stripe.refund_status = f"/payments/{visitor.id}/refunds", "pending"
    assert "in steps of 1 JPY" in (await shop.request("POST", path, {"amount": "0.5"})).text
    await shop.api("POST", path, {"amount": "220"})
    payment = await refunds_are(visitor, "pending")
    assert [payment[name] for name in ("refunded", "refund_pending", "refunded_vat")] == ["220", "220", "20"]
    page = await visitor.sees("A refund of 220 JPY is pending")
    assert "× 55.55 JPY" in page and "-220 JPY Of which VAT at 10 % -20 JPY" in page and "is refunded" not in page
    assert not await problems(shop)
    table = await shop.request("GET", f"/payments.csv?station={charger.id}")
    [row] = csv.DictReader(table.content.decode("utf-8-sig").splitlines())
    assert [row[name] for name in ("id", "captured", "refunded", "refunded_vat")] == [visitor.id, "556", "220", "20"]
    assert visitor.id not in (await shop.request("GET", "/payments.csv?problem=true")).text
    assert (await shop.request("GET", "/payments.xlsx")).content.startswith(b"PK")

    [made] = stripe.refunds(payment["reservation"])
    made["status"] = "requires_action"
    await refunds_are(visitor, "requires_action")
    assert await problems(shop) == [visitor.id]
    made["status"] = "succeeded"
    assert (await refunds_are(visitor, "succeeded"))["error"] is None
    await visitor.sees("220 JPY of the 556 JPY taken is refunded")

    made.update(status="failed", failure_reason="lost_or_stolen_card")
    payment = await refunds_are(visitor, "failed")
    assert (payment["refundable"], payment["refunded_vat"]) == ("556", "0") and "stolen card" in payment["error"]
    await visitor.sees("You paid 556 JPY A refund of 220 JPY did not reach your card")
    metrics = (await shop.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text
    assert 'csms_refunds{status="failed"} 1.0' in metrics and "csms_payment_problems 1.0" in metrics
    await until(lambda: len(shop.announced) == 5)
    assert [each["data"]["status"] for each in shop.announced] == ["pending"] * 3 + ["sent", "failed"]

    books = ("incl_vat", "rounding", "net_incl_vat", "net_excl_vat")
    assert (payment["cost_vat"], await in_totals(shop, visitor, *books)) == (
        "51",
        ["555.50", "0.50", "556.00", "505.00"],
    )
    payment = await shop.api("POST", path, {"amount": "220", "manual": True})
    assert (payment["error"], payment["refundable"], payment["refund_pending"]) == (None, "336", "0")
    await visitor.sees("paid another way -220 JPY Of which VAT at 10 % -20 JPY")
    await shop.api("POST", path, {})
    await refunds_are(visitor, "failed", None, "pending")
    assert [each["amount"] for each in stripe.refunds(payment["reservation"])] == [220, 336]
    assert (await in_totals(shop, visitor, *books))[2:] == ["0.00", "0.00"]


async def test_money_moves_once_when_each_step_meets_a_500(shop, stripe):
    stripe.broken = {"checkout", "capture", "refund"}
    async with qr_charger(shop, backdate=EARLIER) as charger:
        await charger.plug_in()
        await (visitor := Visitor(shop)).scan(charger.qr_url())
        assert "Nothing was taken" in words(await visitor.agree())
        await visitor.request("POST", visitor.link)
        await call_back(shop, stripe.pay(visitor.id))
        await visitor.reaches("charging")
        await charger.charge(10)
        await charger.unplug()
    await visitor.reaches("paid")
    await shop.api("POST", f"/payments/{visitor.id}/refunds", {"amount": "3"})
    await refunds_are(visitor, "succeeded")
    stripe.half_done = {"refund"}
    await shop.api("POST", f"/payments/{visitor.id}/refunds", {"amount": "1"})
    payment = await refunds_are(visitor, "succeeded", "succeeded")
    assert not (stripe.broken or stripe.half_done or payment["error"]) and money(stripe, visitor) == ("succeeded", 500)
    assert [each["amount"] for each in stripe.refunds(payment["reservation"])] == [300, 100]

    # There is room for these twice. Stripe completes the first later, and forgets the second's key.
    for count, completed in ((3, True), (4, False)):
        stripe.broken, stripe.replays = {"refund"}, 0
        await shop.api("POST", f"/payments/{visitor.id}/refunds", {"amount": "0.25"})
        await until(lambda: stripe.replays >= 2)
        assert "may yet make this refund" in (await visitor.payment())["error"]
        (_, form), *_ = list(stripe.keys.values())[-1]
        stripe.refund(None, form) if completed else stripe.keys.clear()
        assert (await refunds_are(visitor, *["succeeded"] * count))["error"] is None
    assert [each["amount"] for each in stripe.refunds(payment["reservation"])] == [300, 100, 25, 25]


@pytest.mark.parametrize("kwh", [0, 2], ids=["to release", "to capture"])
async def test_what_was_captured_and_refunded_since_a_backup_is_adopted_and_no_money_moves(shop, stripe, kwh):
    async with qr_charger(shop, backdate=EARLIER) as charger:
        visitor = await charging(shop, stripe, charger)
        intent = stripe.capture(stripe.intent(visitor.id)["id"], {"amount_to_capture": 500})
        stripe.refund(None, {"payment_intent": intent["id"], "amount": 100, "metadata[csms_refund]": "LOST"})
        if kwh:
            await charger.charge(kwh)
        await charger.unplug()
    payment = await refunds_are(visitor, "succeeded")
    assert (payment["state"], payment["captured"], payment["refunded"]) == ("paid", "5.00", "1.00")
    assert "as after a restore" in payment["error"]
    truth = {"energy_wh": 10_000, "ended_at": (now() - EARLIER / 2).isoformat()}
    await shop.api("POST", f"/sessions/{payment['session']}/correct", truth)
    assert (await visitor.payment())["error"] is None and len(stripe.refunds(intent["id"])) == 1
