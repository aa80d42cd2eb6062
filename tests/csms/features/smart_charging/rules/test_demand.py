from datetime import timedelta

from hypothesis import given
from hypothesis import strategies as st

from csms.features.smart_charging.rules.demand import estimate_demand

SOON, LATER = timedelta(seconds=5), timedelta(minutes=5)


def test_a_car_at_its_limit_wants_all_it_can_get():
    assert estimate_demand(13, 12.4, 13, 20, LATER) is None


def test_a_car_that_takes_nothing_wants_nothing_once_it_has_had_time_to_start():
    assert estimate_demand(None, 0, 20, 0, SOON) is None
    assert estimate_demand(None, 0, 20, 0, LATER) == 0


def test_a_car_still_at_its_old_limit_is_given_time():
    assert estimate_demand(None, 8, 20, 8, SOON) is None
    assert estimate_demand(None, 8, 20, 8, LATER) == 11


def test_a_paused_car_tells_nothing():
    assert estimate_demand(None, 0, 0, 6, LATER) is None
    assert estimate_demand(0, 0, 0, 6, LATER) == 0


@given(st.floats(1, 400))
def test_a_steady_car_keeps_the_limit_that_it_was_judged_to_want(drawn):
    wants = estimate_demand(None, drawn, 500, 500, LATER)
    assert drawn < wants <= drawn * 1.06 + 3
    assert estimate_demand(wants, drawn, wants, 500, LATER) == wants
