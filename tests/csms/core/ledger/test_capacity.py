from dataclasses import replace
from random import Random

import pytest

from csms.core.ledger.facts import Fact, Kind, Sample
from csms.core.ledger.meter_summary import summarize
from csms.core.ledger.reasons import explain
from csms.core.ledger.session import Flag
from tests.csms.core.ledger.test_meter_summary import BEGAN, EPOCH, RECEIVED, at, mwh, session, update

IMPOSSIBLE, AFTER = Flag.ENERGY_IMPOSSIBLE, Flag.ENERGY_AFTER_STOP


def charge(*readings):
    """From (minutes, Wh), the first of which is the start and the last the stop."""
    (began, first), *samples, (ended, last) = readings
    return [
        Fact(Kind.START, at(began), RECEIVED, register=mwh(first)),
        *(update(*each) for each in samples),
        Fact(Kind.STOP, at(ended), RECEIVED, register=mwh(last)),
    ]


def as_events(facts):
    """The same on 2.x, where the start and the stop carry their readings as samples."""
    return [
        replace(fact, seq=seq, register=None, samples=fact.samples or (Sample(fact.at, fact.register),))
        for seq, fact in enumerate(facts)
    ]


@pytest.mark.parametrize("version", [list, as_events])
@pytest.mark.parametrize(
    ("kw", "readings", "held"),
    [
        pytest.param(22, [(0, 1000), (5, 46_000)], True, id="45 kWh in five minutes"),
        pytest.param(22, [(0, 1000), (5, 11_000)], True, id="10 kWh in five minutes"),
        pytest.param(22, [(0, 1000), (0, 21_000)], True, id="20 kWh at once"),
        pytest.param(22, [(0, 1000), (5, 201_000)], True, id="200 kWh"),
        pytest.param(22, [(n, 1000 + 3000 * n) for n in range(41)], True, id="slack does not add up"),
        pytest.param(22, [(0, 0), (295, 2000), (300, 47_000), (600, 48_000)], True, id="a leap in a long session"),
        pytest.param(22, [(0, 0), (15, 37_000), (30, 74_000), (31, 76_000)], True, id="DC on record as AC"),
        pytest.param(50, [(0, 0), (10, 45_000)], True, id="too much for DC"),
        pytest.param(None, [(0, 0), (5, 90_000)], True, id="too fast for any car"),
        pytest.param(None, [(0, 0), (600, 900_000)], True, id="Wh called kWh, with no rating"),
        pytest.param(22, [(0, 0), (600, 242_000)], False, id="a high voltage"),
        pytest.param(350, [(0, 0), (10, 60_000)], False, id="fast DC"),
        pytest.param(None, [(0, 0), (20, 90_000)], False, id="fast with no rating"),
        pytest.param(3.7, [(0, 0), (1, 1000), (2, 1000), (16, 2000)], False, id="a coarse register"),
        pytest.param(22, [(0, 0), (60, 9000), (119, 9000), (120, 31_000)], False, id="a register that is read late"),
        pytest.param(22, [(0, 0), (120, 20_000), (120, 40_000), (120, 41_000)], False, id="samples dated at the stop"),
        pytest.param(22, [(0, 1000), (0.1, 11_000)], False, id="a queue dated when it is sent"),
    ],
)
def test_the_chargers_figure_stands_and_is_held_if_the_evse_cannot_have_delivered_it(version, kw, readings, held):
    summary = summarize(version(charge(*readings)), kw and int(kw * 1000))
    assert summary.energy.mwh == mwh(readings[-1][1] - readings[0][1])
    assert summary.flags == ({IMPOSSIBLE} if held else set())


@pytest.mark.parametrize("version", [list, as_events])
def test_a_figure_beyond_any_vehicle_is_only_quoted(version):
    summary = summarize(version(charge((0, 1_000_000), (60, 11_000_000))), 22_000)
    assert (summary.energy.mwh, summary.flags) == (0, {Flag.ENERGY_UNKNOWN})
    assert [each.register for each in summary.stated] == [mwh(1_000_000), mwh(11_000_000)]


def test_a_clock_that_was_never_set_bounds_the_energy_only_if_it_runs():
    start, stop = (replace(fact, at=fact.at - BEGAN + EPOCH) for fact in charge((0, 0), (5, 45_000)))
    assert summarize([start, stop], 22_000).flags == {Flag.CLOCK_WRONG, IMPOSSIBLE}
    assert summarize([start, replace(stop, at=EPOCH)], 22_000).flags == {Flag.CLOCK_WRONG}


def test_no_honest_meter_is_held_and_every_one_at_twice_the_rating_is():
    for seed in range(200):
        dice = Random(seed)
        watts, grain = dice.choice([7400, 22_000, 150_000, 350_000]), dice.choice([1, 100, 1000])
        minutes = [0, *sorted(dice.uniform(0, 90) for _ in range(dice.randrange(30))), 90]
        first = dice.randrange(10**8)
        for factor, flags in ((dice.uniform(0, 1.1), set()), (2, {IMPOSSIBLE})):
            read = [max(0, each - dice.uniform(0, 2) * (each < 90)) for each in minutes]
            registers = sorted(int(first + watts * factor * each / 60) // grain * grain for each in read)
            found = summarize(charge(*zip(minutes, registers, strict=True)), watts).flags
            assert found == flags or (flags and found), seed


@pytest.mark.parametrize(
    ("end", "later", "more"),
    [
        pytest.param(2100, [(60, 11_000), (110, 21_000), (900, 21_000)], 18_900, id="it goes on"),
        pytest.param(2100, [(10, 7000)], 4900, id="at the time of the stop"),
        pytest.param(2100, [(15, 2600)], 500, id="half a kWh"),
        pytest.param(2100, [(11, 2130), (60, 2130)], None, id="run-on"),
        pytest.param(2000, [(11, 2900)], None, id="an end rounded down"),
        pytest.param(2100, [(60 * n, 2100 + 30 * n) for n in range(1, 40)], None, id="standby"),
        pytest.param(2100, [(60, 9_000_000)], None, id="the lifetime register"),
        pytest.param(2100, [(60, 0), (70, 900)], None, id="counting from 0 again"),
    ],
)
def test_readings_after_the_stop_are_kept_apart_and_flagged_if_they_show_more_energy(end, later, more):
    facts = session(1000, [], end)
    summary = summarize([*facts, *(update(*each) for each in later)], 22_000)
    assert (summary.energy.mwh, summary.last_at) == (mwh(end - 1000), at(10))
    assert len([*summary.samples, *summary.after_stop]) == len(later)
    assert summary.flags == ({AFTER} if more else set())
    assert more is None or f"{more / 1000:g} kWh more" in explain(AFTER, summary)


def test_readings_from_the_next_start_on_are_that_sessions():
    summary = summarize([*session(1000, [], 2100), update(20, 2100), update(60, 9000)], next_start=at(30))
    assert (summary.flags, [each.at for each in summary.after_stop]) == (set(), [at(20)])
