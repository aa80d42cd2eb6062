from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.core.ledger.curve import points
from csms.core.ledger.facts import Edge, Fact, Kind, Sample
from csms.core.ledger.reckoning import reckon
from csms.core.ledger.session import Flag
from csms.core.pricing import State

BEGAN = datetime(2026, 5, 4, 8, tzinfo=UTC)
RECEIVED = BEGAN + timedelta(days=1)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
START, END, UNKNOWN = Flag.START_READING_GUESSED, Flag.END_READING_GUESSED, Flag.ENERGY_UNKNOWN


def at(minutes):
    return BEGAN + timedelta(minutes=minutes)


def mwh(wh):
    return None if wh is None else wh * 1000


def update(minutes, wh, edge=None, seq=None):
    return Fact(Kind.UPDATE, at(minutes), RECEIVED, (Sample(at(minutes), mwh(wh), edge=edge),), seq)


def session(start, samples, stop, step=10):
    """A start, a sample every `step` minutes, and a stop."""
    middle = [update(step * number, wh) for number, wh in enumerate(samples, 1)]
    ended = at(step * (len(samples) + 1))
    return [
        Fact(Kind.START, BEGAN, RECEIVED, register=mwh(start)),
        *middle,
        Fact(Kind.STOP, ended, RECEIVED, register=mwh(stop)),
    ]


@pytest.mark.parametrize(
    ("start", "samples", "stop", "wh", "flags"),
    [
        pytest.param(200, [900], 1700, 1500, set(), id="plain"),
        pytest.param(200, [], 200, 0, set(), id="nothing taken"),
        pytest.param(200, [900, 0, 1300], 1700, 1500, set(), id="a sample of zero"),
        pytest.param(200, [900, 9_000_000, 1300], 1700, 1500, set(), id="a spike"),
        pytest.param(700_000, [400, 800], 701_200, 1200, set(), id="samples count from zero"),
        pytest.param(200, [900_000_000, 950_000_000], 1700, 1500, set(), id="samples in the wrong unit"),
        pytest.param(200, [900, 1300], None, 1100, {END}, id="no end reading"),
        pytest.param(200, [900, 1300], 0, 1100, {END}, id="an end of zero"),
        pytest.param(200, [900, 1300], 200, 1100, {END}, id="the end repeats the start"),
        pytest.param(200, [900, 1300], 2_000_000_000, 1100, {END}, id="an end beyond belief"),
        pytest.param(0, [600_000, 600_400], 600_900, 900, {START}, id="a start of zero"),
        pytest.param(None, [300, 700], 1000, 700, {START}, id="no start reading"),
        pytest.param(5000, [], 100, 0, {UNKNOWN}, id="backwards with no samples"),
        pytest.param(None, [300, 700], None, 400, {START, END}, id="samples alone"),
    ],
)
def test_energy(start, samples, stop, wh, flags):
    reckoning = reckon(session(start, samples, stop))
    assert (reckoning.energy.mwh, reckoning.flags) == (wh * 1000, flags)


def test_a_start_of_zero_is_seen_through_however_long_the_session_runs():
    facts = session(0, [600_000 + 100 * number for number in range(30)], 603_500)
    assert reckon(facts).energy.mwh == 3_500_000


def test_what_the_evse_can_deliver_bounds_a_step():
    facts = session(0, [], 90_000, step=60)
    assert reckon(facts).energy.mwh == 90_000_000
    assert reckon(facts, max_power_w=22_000).flags == {UNKNOWN}


def test_a_begin_sample_is_the_start_wherever_it_arrives():
    start, stop = session(None, [], 4000)
    reckoning = reckon([start, stop._replace(samples=(Sample(BEGAN, mwh(1500), edge=Edge.BEGIN),))])
    assert (reckoning.energy.mwh, reckoning.flags) == (2_500_000, set())


def test_a_begin_sample_with_the_time_of_the_stop_replaces_an_impossible_start():
    *facts, stop = session(900_000, [2000], 3000)
    reckoning = reckon([*facts, stop._replace(samples=(Sample(stop.at, mwh(1000), edge=Edge.BEGIN),))])
    assert (reckoning.energy.mwh, reckoning.flags) == (2_000_000, {START})


def test_samples_dated_after_the_stop_stand_in_for_its_reading_if_they_came_before_it():
    start, stop = session(1000, [], None)
    after = update(80, 9000)._replace(received=RECEIVED + timedelta(seconds=1))
    reckoning = reckon([start, update(65, 2500), stop, after])
    assert (reckoning.energy.mwh, reckoning.last_at) == (1_500_000, stop.at)


def test_the_first_stop_is_final():
    facts = session(0, [500], 900)
    reckoning = reckon([*facts, Fact(Kind.STOP, at(90), RECEIVED, register=mwh(5000))])
    assert (reckoning.energy.mwh, reckoning.last_at, reckoning.flags) == (900_000, at(20), {Flag.SECOND_STOP})


def test_a_clock_that_was_never_set_still_gives_the_duration():
    start = Fact(Kind.START, EPOCH, RECEIVED, register=0)
    stop = Fact(Kind.STOP, EPOCH + timedelta(hours=2), RECEIVED + timedelta(seconds=1), register=mwh(80_000))
    reckoning = reckon([start, stop])
    assert (reckoning.last_at, reckoning.last_at - reckoning.started_at) == (stop.received, timedelta(hours=2))
    assert (reckoning.energy.mwh, reckoning.flags) == (80_000_000, {Flag.CLOCK_WRONG})


def test_a_stop_before_its_start_gives_no_negative_duration():
    start, stop = session(0, [], 900)
    reckoning = reckon([start, stop._replace(at=at(-60))])
    assert reckoning.started_at <= reckoning.last_at and reckoning.flags == {Flag.CLOCK_WRONG}


def test_a_gap_in_the_numbers_is_flagged():
    start, stop = session(0, [], 900)
    facts = [start._replace(seq=7), update(5, 400, seq=8), stop._replace(seq=10)]
    assert reckon(facts).flags == {Flag.MESSAGES_MISSING}
    assert reckon([*facts, update(6, 500, seq=9)]).flags == set()


def test_energy_flows_while_the_car_charges():
    states = [
        Fact(Kind.UPDATE, at(0), RECEIVED, state=State.CHARGING),
        Fact(Kind.UPDATE, at(20), RECEIVED, state=State.PARKING),
    ]
    curve = points(reckon([*session(0, [], 3000, step=60), *states]), at(0), at(60), Decimal(3000))
    assert [(point.at, point.energy_wh, point.state) for point in curve[:2]] == [
        (at(0), 0, State.CHARGING),
        (at(20), 3000, State.PARKING),
    ]


def test_a_lost_status_does_not_turn_charging_into_parking():
    paused = Fact(Kind.UPDATE, at(0), RECEIVED, state=State.PARKING)
    curve = points(reckon([*session(0, [0, 2000], 2000), paused]), at(0), at(30), Decimal(2000))
    assert [point.state for point in curve[:3]] == [State.PARKING, State.CHARGING, State.PARKING]


@given(st.lists(st.integers(0, 3000), min_size=1, max_size=12), st.integers(0, 10**8), st.randoms())
def test_order_repetition_and_lost_samples_change_no_total(steps, first, random):
    *samples, last = accumulate(steps, initial=first)
    start, *middle, stop = session(first, samples[1:], last)
    facts = [start, stop, *random.choices([start, stop, *middle], k=len(middle) * 2)]
    random.shuffle(facts)
    reckoning = reckon(facts)
    assert (reckoning.energy.mwh, reckoning.flags) == (sum(steps) * 1000, set())
    assert (reckoning.started_at, reckoning.last_at) == (start.at, stop.at)


registers = st.one_of(st.none(), st.integers(0, 5000), st.integers(0, 10**12))
times = st.one_of(st.integers(-100, 500).map(at), st.integers(0, 375_000).map(lambda days: EPOCH + timedelta(days)))
samples = st.builds(Sample, times, registers, edge=st.sampled_from([None, None, *Edge]))
any_fact = st.builds(
    Fact,
    st.sampled_from(Kind),
    times,
    st.just(RECEIVED),
    st.lists(samples, max_size=3).map(tuple),
    state=st.sampled_from([None, *State]),
    register=registers,
)


@given(st.lists(any_fact, min_size=1, max_size=8))
def test_any_facts_give_a_session_that_can_be_priced(facts):
    reckoning = reckon(facts)
    assert reckoning.energy.mwh >= 0 and timedelta() <= reckoning.last_at - reckoning.started_at <= timedelta(days=60)
    energy = Decimal(reckoning.energy.mwh) / 1000
    curve = points(reckoning, reckoning.started_at, reckoning.last_at, energy)
    assert (curve[0].energy_wh, curve[-1].energy_wh) == (0, energy)
