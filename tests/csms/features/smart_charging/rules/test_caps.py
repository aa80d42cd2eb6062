from datetime import UTC, datetime, timedelta

from csms.features.smart_charging.rules.caps import Cap
from csms.features.smart_charging.rules.wiring import Wiring

START = datetime(2026, 1, 1, tzinfo=UTC)
THREE_PHASE = Wiring(32, 690, 3)


def at(cap, seconds):
    amps, change = cap.at(START + timedelta(seconds=seconds), THREE_PHASE)
    return amps, change and (change - START).total_seconds()


def test_a_cap_follows_its_steps_and_ends():
    cap = Cap(1, 0, True, START, ((0, 11_000), (60, 6900)), duration=100)
    assert [at(cap, seconds) for seconds in (-5, 0, 60, 100)] == [(None, 0), (15, 60), (10, 100), (None, None)]


def test_a_cap_repeats_while_it_is_valid():
    cap = Cap(1, 0, False, START, ((0, 8.9),), 60, repeats_after=1000, valid_to=START + timedelta(seconds=2030))
    assert [at(cap, seconds) for seconds in (500, 1000, 2000)] == [(None, 1000), (8, 1060), (8, 2030)]
    assert at(cap, 2030)[0] is None
