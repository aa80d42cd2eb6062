"""Money stays right when the server dies, the provider is down, or a charger goes offline."""

import asyncio
import contextlib

import pytest

from tests.support.csms import Csms
from tests.support.doctor import doctors_findings
from tests.support.processes import Process
from tests.support.servers import until
from tests.support.visitor import (
    EARLIER,
    Visitor,
    at_checkout,
    call_back,
    charging,
    finished,
    money,
    paid,
    qr_charger,
    starts,
    words,
)

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def stripe(shared_stripe):
    yield shared_stripe
    shared_stripe.down, shared_stripe.stalled = set(), set()


async def test_a_kill_at_every_step_loses_and_doubles_nothing(tmp_path, stripe):
    sections = {"payments": {"provider": "stripe"}, "payments.stripe": stripe.settings}
    async with Process(tmp_path, **sections) as csms, contextlib.AsyncExitStack() as stack:
        orders = len(stripe.orders)
        steps = ("ordering", "paying", "starting", "started", "charging", "ended", "captured", "refunded", "released")
        at = {step: await stack.enter_async_context(qr_charger(csms, "1.6", backdate=EARLIER)) for step in steps}
        visitors = {"refunded": await finished(csms, stripe, at["refunded"])}
        await visitors["refunded"].reaches("paid")

        def done(name):
            return until(lambda: name in dict(stripe.changes), f"Stripe to {name}")

        # These take effect at Stripe, and the server never hears of it.
        stripe.stalled, stripe.changes = {"capture", "refund", "cancel"}, []
        await csms.api("POST", f"/payments/{visitors['refunded'].id}/refunds", {"amount": "2"})
        visitors["captured"] = await finished(csms, stripe, at["captured"])
        visitors["released"] = await charging(csms, stripe, at["released"])
        await at["released"].unplug()
        await asyncio.gather(done("refund"), done("capture"), done("cancel"))

        visitors["charging"] = await charging(csms, stripe, at["charging"])
        visitors["started"] = await paid(csms, stripe, at["started"])
        at["starting"].faults.unanswered = ["RemoteStartTransaction"]
        visitors["starting"] = await paid(csms, stripe, at["starting"])
        await until(lambda: starts(at["started"]) and starts(at["starting"]))
        visitors["paying"] = await at_checkout(csms, at["paying"])
        stripe.down = {"capture"}
        visitors["ended"] = await finished(csms, stripe, at["ended"])
        await until(lambda: stripe.failures)

        stripe.stalled.add("checkout")
        stripe.changes.clear()
        await (ordering := Visitor(csms)).scan(at["ordering"].qr_url())
        pressed = asyncio.ensure_future(ordering.agree())
        await done("checkout")

        await csms.kill()
        await asyncio.gather(pressed, return_exceptions=True)
        stripe.stalled, stripe.down, at["starting"].faults.unanswered = set(), set(), []
        stripe.pay(visitors["paying"].id)
        await at["started"].plug_in()
        for step in ("started", "charging"):
            await at[step].charge(10)
            await at[step].unplug()
        await csms.start()
        for charger in at.values():
            await charger.go_offline()
            await charger.go_online()

        await ordering.agree()
        await call_back(csms, stripe.pay(ordering.id))
        visitors["ordering"] = ordering
        await visitors["paying"].sees("Starting")
        for step in ("ordering", "paying", "starting"):
            await at[step].plug_in()
            await visitors[step].reaches("charging")
            await at[step].charge(10)
            await at[step].unplug()

        await visitors.pop("released").reaches("released")
        for step, visitor in visitors.items():
            assert (await visitor.reaches("paid"))["captured"] == "5.00", step
            assert money(stripe, visitor) == ("succeeded", 500), step
            assert len(await csms.sessions(at[step])) == 1, step

        async def refund_sent():
            return (await visitors["refunded"].payment())["refunds"][0]["status"] == "sent"

        await until(refund_sent)
        assert [each["amount"] for each in stripe.refunds(stripe.intent(visitors["refunded"].id)["id"])] == [200]
        assert len(stripe.orders) == orders + len(steps)


async def test_a_session_that_ends_during_a_start_without_the_provider_is_captured_later(tmp_path, stripe):
    payments = {"provider": "stripe", "stripe": stripe.settings}
    async with Csms(tmp_path, payments=payments) as csms, qr_charger(csms, backdate=EARLIER) as charger:
        visitor = await charging(csms, stripe, charger)
        await charger.go_offline()
        del csms.sections["payments"]
        await csms.restart()
        await charger.go_online()
        await charger.charge(10)
        await charger.unplug()
        await visitor.reaches("capturing")
        assert "until payments.provider is set again" in (await doctors_findings(csms))["payments"]

        await csms.configure(payments=payments).restart()
        await visitor.reaches("paid")
        assert money(stripe, visitor) == ("succeeded", 500)


@pytest.mark.parametrize("version", ["1.6", "2.0.1"])
async def test_a_charge_that_began_offline_is_paid_for_even_if_the_visitor_cancelled(shop, stripe, version):
    async with (
        qr_charger(shop, version, backdate=EARLIER) as charger,
    ):
        visitor = await paid(shop, stripe, charger)
        await charger.until(lambda: starts(charger))
        await charger.go_offline()
        await visitor.stop()
        await visitor.sees("can take up to a day")
        await charger.plug_in()
        await charger.charge(10)
        await charger.unplug()
        assert money(stripe, visitor) == ("requires_capture", 0)
        await charger.go_online()
        await visitor.reaches("paid")
        assert money(stripe, visitor) == ("succeeded", 500)


async def test_a_stop_waits_for_an_offline_charger_and_no_more_than_the_reserve_is_taken(shop, stripe):
    async with (
        qr_charger(shop, "1.6", backdate=EARLIER) as charger,
    ):
        visitor = await charging(shop, stripe, charger, cost="3")
        await charger.go_offline()
        await visitor.stop()
        await visitor.sees("end the charge at your car")
        await charger.charge(10)
        await charger.go_online()
        payment = await visitor.reaches("paid")
        assert (payment["cost"], payment["captured"], payment["shortfall"]) == ("3.00", "3.00", "0.00")


async def test_a_provider_that_is_down_is_tried_again(shop, stripe):
    async with qr_charger(shop) as charger:
        await charger.plug_in()
        stripe.down = {"checkout"}
        await (visitor := Visitor(shop)).scan(charger.qr_url())
        assert "Nothing was taken" in words(await visitor.agree())
        stripe.down = {"read"}
        await visitor.request("POST", visitor.link)
        assert await call_back(shop, completed := stripe.pay(visitor.id)) == 503
        stripe.down = {"capture"}
        assert await call_back(shop, completed) == 204
        await visitor.reaches("charging")
        await charger.charge(10)
        await charger.unplug()

        async def complaint():
            return (await visitor.payment())["error"]

        assert "503" in await until(complaint)
        stripe.down = set()
        assert (await visitor.reaches("paid"))["error"] is None


async def test_a_visitor_is_told_of_a_power_cut_and_pays_for_what_the_queued_stop_says(shop, stripe):
    async with qr_charger(shop, "1.6", backdate=EARLIER) as charger:
        visitor = await charging(shop, stripe, charger)
        await charger.charge(4)
        await charger.power_off()
        assert "Stop charging" not in await visitor.sees("Interrupted")
        await charger.go_online()
        await visitor.reaches("paid")
        assert money(stripe, visitor) == ("succeeded", 200)
