"""Chargers that do not start or stop as they are asked to, and why a charge ended."""

from datetime import timedelta
from functools import partial

import pytest
import time_machine

from chassis.clock import now
from simulators import Faults
from tests.support.console import signed_in
from tests.support.csms import API_KEY
from tests.support.visitor import EARLIER, charging, paid, qr_charger

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture(scope="module", autouse=True)
def skip_ahead():
    with time_machine.travel(now()) as clock:
        yield lambda **time: clock.shift(timedelta(**time))


async def problems(csms):
    return {each["id"]: each["error"] for each in await csms.items("/payments?problem=true")}


def stops_sent(charger):
    return len(charger.received("RemoteStopTransaction") + charger.received("RequestStopTransaction"))


async def test_a_refused_stop_is_told_to_both_until_the_car_is_unplugged(shop, shared_stripe, monkeypatch):
    async with qr_charger(shop, "1.6", backdate=EARLIER, faults=Faults(remote_stop="rejected")) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await charger.charge(2)
        await visitor.stop()
        page = await visitor.sees("We asked the charger to stop, but it refused")
        assert "unplug the cable" in page and "Try again" in page and "For help, contact" in page
        problem = (await problems(shop))[visitor.id]
        assert "asked by the visitor, but refused" in problem
        metrics = (await shop.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text
        assert 'csms_payment_station_problems{command="stop"} 1' in metrics and "csms_payment_problems 1" in metrics
        session = f"/sessions/{(await visitor.payment())['session']}"
        async with signed_in(shop, "read_only") as user:
            for path in ("/", "/payments?problem=true", f"/payments/{visitor.id}", session):
                assert problem in (await user.page(path)).text, path
            assert "/payments?problem=true" not in (await user.page("/")).links
            monkeypatch.setattr("csms.features.payments.console._PROBLEMS_SHOWN", 0)
            assert "/payments?problem=true" in (await user.page("/")).links

            await charger.unplug()
            await visitor.sees("Why it ended The car was unplugged")
            assert await problems(shop) == {}
            assert "Why it ended The car was unplugged" in (await user.page(session)).text


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ({"unsupported": ["RequestStopTransaction"]}, "answered with an error"),
        ({"unanswered": ["RequestStopTransaction"]}, "does not answer"),
        ({"remote_stop": "ignored"}, "has carried on"),
    ],
)
async def test_a_stop_that_had_no_effect_can_be_tried_again(shop, shared_stripe, skip_ahead, monkeypatch, fault, told):
    async with qr_charger(shop, backdate=EARLIER, faults=Faults(**fault)) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await charger.charge(2)
        if "unanswered" in fault:
            monkeypatch.setattr(shop.app.links, "call", partial(shop.app.links.call, timeout=0.1))
        await visitor.stop()
        await charger.until(lambda: stops_sent(charger))
        if "remote_stop" in fault:
            await visitor.sees("Stopping")
            assert await problems(shop) == {}
            skip_ahead(seconds=21)
        await visitor.sees(told)
        assert told in (await problems(shop))[visitor.id]

        charger.faults.remote_stop, charger.faults.unsupported, charger.faults.unanswered = None, (), ()
        await visitor.stop()
        await visitor.sees("Why it ended Stopped by the driver, on the payment page")
        assert await problems(shop) == {}


async def test_a_transaction_that_stays_open_without_power_is_no_problem(shop, shared_stripe, skip_ahead):
    async with qr_charger(shop, backdate=EARLIER, faults=Faults(remote_stop="ignored")) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await visitor.stop()
        info = {"transactionId": (await shop.session(charger))["transaction"], "chargingState": "EVConnected"}
        event = {"eventType": "Updated", "timestamp": now().isoformat(), "triggerReason": "RemoteStop", "seqNo": 9}
        await charger.call("TransactionEvent", event | {"transactionInfo": info})
        await visitor.sees("Charging has stopped")
        skip_ahead(seconds=21)
        await visitor.sees("Unplug your car to end the session")
        assert await problems(shop) == {}
        await charger.unplug()


async def test_a_stop_at_a_limit_that_is_refused_is_told_too(shop, shared_stripe):
    async with qr_charger(shop, "1.6", backdate=EARLIER, faults=Faults(remote_stop="rejected")) as charger:
        visitor = await charging(shop, shared_stripe, charger, cost="3")
        await charger.charge(7)
        await visitor.sees("The reserved amount is reached. We asked the charger to stop, but it refused")
        assert "at the cost limit" in (await problems(shop))[visitor.id]
        charger.faults.remote_stop = None
        await visitor.stop()
        await visitor.sees("Why it ended The maximum amount was reached")


async def test_a_time_limit_that_passes_offline_is_a_problem(shop, shared_stripe, skip_ahead):
    async with qr_charger(shop, "1.6") as charger:
        visitor = await charging(shop, shared_stripe, charger, minutes="1")
        await charger.go_offline()
        skip_ahead(seconds=61)
        await visitor.sees("Your time limit is reached. The charger is offline")
        assert "at the time limit, but is offline" in (await problems(shop))[visitor.id]
        await charger.go_online()
        await visitor.sees("The time limit was reached")


@pytest.mark.parametrize("route", ["payment", "station"])
async def test_the_receipt_does_not_put_the_operators_stop_down_to_the_visitor(shop, shared_stripe, route):
    async with qr_charger(shop, backdate=EARLIER) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        await charger.charge(2)
        if route == "payment":
            assert "not stopped yet" in (await shop.api("POST", f"/payments/{visitor.id}/stop"))["result"]
        else:
            body = {"session": (await visitor.payment())["session"]}
            await shop.api("POST", f"/stations/{charger.id}/commands/stop", body)
        await visitor.sees("Why it ended Stopped by the operator")
        assert "nothing was stopped" in (await shop.api("POST", f"/payments/{visitor.id}/stop"))["result"]


async def test_a_start_that_gets_no_answer_is_told_to_both(shop, shared_stripe, monkeypatch):
    async with qr_charger(shop, "1.6", faults=Faults(unanswered=["RemoteStartTransaction"])) as charger:
        monkeypatch.setattr(shop.app.links, "call", partial(shop.app.links.call, timeout=0.1))
        visitor = await paid(shop, shared_stripe, charger)
        await visitor.sees("The charger has not started: it does not answer")
        assert "the station does not answer" in (await problems(shop))[visitor.id]
        charger.faults.unanswered, charger.faults.unsupported = (), ["RemoteStartTransaction"]
        assert "We keep trying" not in await visitor.sees("We asked the charger again, and it answered with an error")
        await charger.go_offline()
        await visitor.sees("we cannot see whether it has started")


async def test_cancel_on_a_page_that_was_left_open_stops_no_charge(shop, shared_stripe):
    async with qr_charger(shop) as charger:
        visitor = await charging(shop, shared_stripe, charger)
        assert "Stop charging" in (await visitor.request("POST", f"{visitor.link}/stop?unpaid")).text
        assert not stops_sent(charger)
