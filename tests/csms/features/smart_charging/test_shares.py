from dataclasses import replace
from datetime import UTC, datetime, timedelta

from csms.features.smart_charging.rules.allocator import Claim
from csms.features.smart_charging.rules.plan import Grant, Member, Outlet, plan
from csms.features.smart_charging.shares import PAUSE, Dialect, Share

BOOT = datetime(2026, 1, 1, tzinfo=UTC)
AMPS = Dialect("A", 3)


def later(seconds):
    return BOOT + timedelta(seconds=seconds)


def given(*limits, **fields):
    share = Share("CP", 1, "L", 1, BOOT, **fields)
    for amps in limits:
        share = share.accepted(amps, AMPS, BOOT)
    return share


def test_an_order_whose_node_died_lapses_and_keeps_what_it_holds():
    sent = Share("CP", 1, "L", 1, BOOT, amps=10, held=20, order_id="a", wait_until=later(90))
    assert not sent.as_of(later(89), BOOT, returned=True).grant.ready
    lapsed = sent.as_of(later(90), BOOT, returned=False)
    assert (lapsed.grant.ready, lapsed.held, lapsed.order_id) == (True, 20, None)


def test_a_lowering_that_may_have_arrived_is_not_left_in_force():
    sent = replace(given(32), order_id="a", wait_until=later(90))
    outlet = Outlet(1, 32, Claim(32, 0), sent.as_of(later(90), BOOT, returned=False).grant)
    assert plan(40, 0, [Member("CP", True, [outlet], Grant(0, 0))]).orders == {("CP", 1): 32}


def test_a_restart_puts_the_profile_in_doubt_and_frees_nothing():
    share = given(20).as_of(later(5), later(4), returned=True)
    assert (share.amps, share.held) == (None, 20)


def test_a_car_gets_time_to_come_down():
    share = given(32, 20)
    assert [share.after_reading(31, later(s), later(s)).overdraw for s in (5, 40)] == [0, 31]


def test_a_reading_from_before_the_limit_is_ignored():
    assert given(20).after_reading(7, later(-60), later(100)).wants is None


def test_a_paused_car_regains_its_place():
    paused = given(0, wants=0)
    assert [paused.as_of(at, BOOT, returned=False).wants for at in (later(60), BOOT + PAUSE)] == [0, None]
