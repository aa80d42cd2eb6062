"""What the passing of time does to payments and QR codes."""

import asyncio
from datetime import timedelta
from functools import partial

import pytest
import time_machine

from chassis.clock import now
from csms.features.payments import evse_holds, totp
from csms.features.payments.displays import MAX_TRIES
from simulators import Charger, Faults
from tests.support.csms import Csms
from tests.support.jobs import station_jobs_done
from tests.support.servers import until
from tests.support.visitor import (
    EARLIER,
    Visitor,
    at_checkout,
    charging,
    display_status,
    finished,
    in_totals,
    money,
    paid,
    qr_charger,
    starts,
)

pytestmark = pytest.mark.asyncio(loop_scope="module")
SECRET = "WebPaymentsCtrlr.SharedSecret"


@pytest.fixture(scope="module", autouse=True)
def quick_jobs():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("csms.features.payments.DEADLINE_SECONDS", 0.2)
        patch.setattr("csms.features.payments.POLL_SECONDS", 0.5)
        patch.setattr("csms.features.session_limits.forecast.CHECK_EVERY", 0.1)
        patch.setattr("csms.features.session_limits.forecast.READING_TAKES", 0.1)
        yield


@pytest.fixture(scope="module", autouse=True)
def skip_ahead():
    """The clock never goes back while the file's server runs, or its jobs would wait for their time to come again."""
    with time_machine.travel(now()) as clock:
        yield lambda **time: clock.shift(timedelta(**time))


@pytest.fixture
def stripe(shared_stripe):
    return shared_stripe


async def opens(csms, url):
    return (await Visitor(csms).scan(url)).status_code == 200


async def test_the_reserve_is_released_if_no_car_comes(shop, stripe, skip_ahead):
    async with qr_charger(shop) as charger:
        visitor = await paid(shop, stripe, charger)
        await charger.until(lambda: starts(charger))
        skip_ahead(minutes=4)
        assert (await visitor.reaches("released"))["reason"] == "not_started"
        assert money(stripe, visitor) == ("canceled", 0)


async def test_a_station_that_ignores_the_check_does_not_keep_the_reserve(shop, stripe, skip_ahead, monkeypatch):
    monkeypatch.setattr(shop.app.links, "call", partial(shop.app.links.call, timeout=0.5))
    async with qr_charger(shop, faults=Faults(unanswered=["TriggerMessage"])) as charger:
        visitor = await paid(shop, stripe, charger)
        await charger.until(lambda: starts(charger))
        await visitor.stop()
        await charger.until(lambda: len(charger.received("TriggerMessage")) == 2)
        assert (await visitor.payment())["state"] == "checking"
        skip_ahead(minutes=5)
        await visitor.reaches("released")


async def test_the_reserve_is_released_if_the_charger_went_offline_before_it_was_asked(shop, stripe, skip_ahead):
    async with qr_charger(shop) as charger:
        visitor = await at_checkout(shop, charger)
        await charger.go_offline()
        await until(lambda: not shop.app.links.get(charger.id))
        stripe.pay(visitor.id)  # and no callback comes
        await visitor.reaches("starting")
        skip_ahead(minutes=4)
        await visitor.reaches("released")
        await charger.go_online()
        assert money(stripe, visitor) == ("canceled", 0) and not starts(charger)


async def test_a_reserve_that_lapses_pays_for_no_impossible_energy(shop, stripe, skip_ahead):
    async with qr_charger(shop, backdate=EARLIER, faults=Faults(meter_factor=10)) as charger:
        visitor = await finished(shop, stripe, charger, kwh=4)
        assert "kWh" not in await visitor.sees("50.00 EUR stays reserved")
        skip_ahead(days=5, minutes=1)
        assert "kWh" not in await visitor.sees("You paid 0.00 EUR The charger's readings are still being checked")
        held = await shop.session(charger)
        assert (held["billing"], held["flags"], money(stripe, visitor)) == (
            "review",
            ["energy_impossible"],
            ("canceled", 0),
        )


async def test_deadlines_close_what_visitors_and_chargers_left_open(shop, stripe, skip_ahead):
    async with (
        qr_charger(shop, "1.6") as gone,
        qr_charger(shop) as idle,
    ):
        driver = await charging(shop, stripe, gone)
        await gone.charge(4)
        await gone.go_offline()
        await (looker := Visitor(shop)).scan(idle.qr_url())
        leaver = await at_checkout(shop, idle)

        skip_ahead(days=5, minutes=1)
        assert (await driver.reaches("paid"))["captured"] == "2.00"
        assert (await leaver.reaches("released"))["reason"] == "not_paid"
        assert stripe.session(leaver.id)["status"] == "expired"
        await looker.sees("This page has expired")
        await shop.api("POST", f"/payments/{driver.id}/refunds", {"amount": "0.50"})
        assert (await in_totals(shop, driver))[:2] == ["0.00", "0.50"]


@pytest.mark.parametrize("version", ["1.6", "2.0.1"])
async def test_a_quiet_station_is_asked_for_readings(shop, stripe, skip_ahead, version):
    async with qr_charger(shop, version, backdate=EARLIER, meter_seconds=0) as charger:
        visitor = await charging(shop, stripe, charger, cost="3")
        await charger.charge(7)
        skip_ahead(seconds=70)
        payment = await visitor.reaches("paid")
        assert payment["captured"] == "3.00"


async def test_a_station_that_gives_no_readings_is_stopped_before_it_could_use_up_the_reserve(shop, stripe, skip_ahead):
    faults = Faults(unsupported=["TriggerMessage"])
    async with qr_charger(shop, "1.6", backdate=EARLIER, meter_seconds=0, faults=faults) as charger:
        visitor = await charging(shop, stripe, charger, cost="3")
        await charger.charge(minutes=10)
        # At 22 kW, 3 EUR last for 16 minutes.
        skip_ahead(minutes=16)
        await charger.until(lambda: charger.received("TriggerMessage"))
        assert not charger.received("RemoteStopTransaction")
        skip_ahead(seconds=30)
        assert (await visitor.reaches("paid"))["captured"] == "1.84"


async def test_scanning_again_and_again_does_not_hold_an_evse_for_ever(shop, skip_ahead):
    async with qr_charger(shop, "2.1") as charger:
        began, pause_ends = now(), (evse_holds.LONGEST_PERIOD + evse_holds.PAUSE).total_seconds()
        for seconds in (0, 550, 601, 1100, pause_ends):
            with time_machine.travel(began + timedelta(seconds=seconds), tick=False):
                assert await opens(shop, charger.qr_url())
                await until(lambda: all(task.get_name() != "holding an EVSE" for task in asyncio.all_tasks()))
        skip_ahead(seconds=pause_ends)
        assert [each["timeout"] for each in charger.received("NotifyWebPaymentStarted")] == [120, 50, 120]


async def test_after_a_rotation_the_old_secret_lasts_for_one_more_code(shop, skip_ahead):
    async with qr_charger(shop) as charger:
        old, old_url = charger.setting(SECRET), charger.qr_url()
        await shop.api("POST", f"/stations/{charger.id}/web-payment/rotate")
        await display_status(shop, charger.id, "active")
        new = charger.setting(SECRET)
        assert new != old and await opens(shop, old_url) and await opens(shop, charger.qr_url())

        skip_ahead(seconds=61)
        for secret, good in ((old, False), (new, True)):
            assert await opens(shop, f"{shop.url}/pay/{charger.id}/1/{totp.code(secret, now(), 30)}/v1") == good


async def test_secrets_rotate_by_themselves_and_are_kept_nowhere(tmp_path, skip_ahead):
    async with (
        Csms(tmp_path, payments={"provider": "demo", "rotate_days": 0.0003}) as csms,
        qr_charger(csms, "1.6") as charger,
    ):
        first = charger.setting(SECRET)
        skip_ahead(days=1)
        await until(lambda: charger.setting(SECRET) != first)
        await csms.app.links.flush()
        assert "SharedSecret" in (await csms.request("GET", f"/stations/{charger.id}/messages")).text
        assert first.encode() not in csms.written()


async def test_a_station_that_never_answers_its_settings_is_left_alone(shop, skip_ahead, monkeypatch):
    monkeypatch.setattr(shop.app.links, "call", partial(shop.app.links.call, timeout=0.1))
    id = await shop.station()
    async with Charger(shop.ws, id, faults=Faults(unanswered=["SetVariables"])) as charger:
        await shop.api("PATCH", f"/stations/{id}", {"web_payment": True})

        async def given_up():
            skip_ahead(seconds=1)
            return (await shop.api("GET", f"/stations/{id}/web-payment"))["detail"]

        assert await until(given_up) == "The station does not answer."
        await station_jobs_done(shop, id)
        assert len(charger.received("SetVariables")) == MAX_TRIES
