from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import accumulate
from random import Random

import pytest

from csms.core.ledger.facts import Fact, Kind, ReadingContext, Sample
from csms.core.ledger.meter_summary import summarize
from csms.core.ledger.pricing_points import points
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
        pytest.param(0, [3000, 4000, 100], 1200, 1200, {Flag.SAMPLES_DISAGREE}, id="a reset of the meter"),
        pytest.param(361, [362_000, 365_000, 368_000], 368, 7, {Flag.SAMPLES_DISAGREE}, id="start and end in kWh"),
        pytest.param(0, [900, 30_000, 30_000], 1700, 1700, set(), id="a small spike"),
        pytest.param(0, [1700, 1800, 1900], 1000, 1000, set(), id="an end rounded down"),
        pytest.param(None, [300, 700], None, 400, {START, END}, id="samples alone"),
    ],
)
def test_energy(start, samples, stop, wh, flags):
    summary = summarize(session(start, samples, stop))
    assert (summary.energy.mwh, summary.flags) == (wh * 1000, flags)


@pytest.mark.parametrize(
    ("start", "samples", "stop", "course"),
    [
        pytest.param(0, [7000, 1000, 4000, 4000], 9000, [0, 1000, 4000, 4000, 9000], id="the last session's reading"),
        pytest.param(0, [900, 0, 0, 0, 1300], 1700, [0, 900, 1300, 1700], id="dropouts"),
        pytest.param(700_000, [400, 1200, 1200], 701_200, [0, 400, 1200, 1200, 1200], id="counted from zero"),
        pytest.param(1000, [1000, 1000], 9000, [0, 8000], id="frozen"),
        pytest.param(0, [3, 6], 9000, [0, 9000], id="kWh called Wh"),
        pytest.param(361_000, [363, 367], 369_000, [0, 8000], id="lifetime kWh called Wh"),
        pytest.param(1000, [1000, 1000], 2500, [0, 0, 0, 1500], id="a late beginning"),
    ],
)
def test_only_believable_samples_tell_when_the_energy_flowed(start, samples, stop, course):
    readings = summarize(session(start, samples, stop), max_power_w=11_000).energy.readings
    assert [each.register // 1000 - start for each in readings] == course


@pytest.mark.parametrize("stated", [0, None])
def test_a_mark_that_every_sample_bears_does_not_move_the_start(stated):
    start, stop = session(stated, [], 5000, step=60)
    marked = [update(minutes, 100 * minutes, ReadingContext.BEGIN) for minutes in (0, 10, 20)]
    assert summarize([start, *marked[stated is not None :], stop]).energy.mwh == 5_000_000


def test_a_begin_of_zero_gives_way_to_a_reading_of_the_same_moment():
    start, stop = session(None, [], 32_000)
    summary = summarize([start, update(0, 0, ReadingContext.BEGIN), update(0, 30_000, ReadingContext.BEGIN), stop])
    assert (summary.energy.mwh, summary.flags) == (2_000_000, set())


@pytest.mark.parametrize(
    ("off", "flags"),
    [
        (timedelta(hours=1), set()),
        (timedelta(seconds=-20), set()),
        (EPOCH - BEGAN, set()),
        (timedelta(hours=-1), {END}),
    ],
)
def test_a_meter_with_a_clock_of_its_own_gives_the_same_energy(off, flags):
    events = ((Kind.START, 0, 1000), (Kind.UPDATE, 30, 2000), (Kind.STOP, 60, 3000))
    facts = [
        Fact(kind, at(minutes), RECEIVED, (Sample(at(minutes) + off, mwh(wh)),), seq)
        for seq, (kind, minutes, wh) in enumerate(events)
    ]
    summary = summarize(facts)
    assert (summary.energy.mwh, summary.flags) == (2_000_000, flags)


def test_a_start_of_zero_is_seen_through_however_long_the_session_runs():
    facts = session(0, [600_000 + 100 * number for number in range(30)], 603_500)
    assert summarize(facts).energy.mwh == 3_500_000


def test_a_begin_sample_is_the_start_wherever_it_arrives():
    start, stop = session(None, [], 4000)
    summary = summarize([start, replace(stop, samples=(Sample(BEGAN, mwh(1500), edge=ReadingContext.BEGIN),))])
    assert (summary.energy.mwh, summary.flags) == (2_500_000, set())


def test_a_begin_sample_with_the_time_of_the_stop_replaces_an_impossible_start():
    *facts, stop = session(900_000, [2000], 3000)
    summary = summarize([*facts, replace(stop, samples=(Sample(stop.at, mwh(1000), edge=ReadingContext.BEGIN),))])
    assert (summary.energy.mwh, summary.flags) == (2_000_000, {START})


def test_samples_dated_after_the_stop_stand_in_for_its_reading_if_they_came_before_it():
    start, stop = session(1000, [], None)
    after = replace(update(80, 9000), received=RECEIVED + timedelta(seconds=1))
    summary = summarize([start, update(65, 2500), stop, after])
    assert (summary.energy.mwh, summary.last_at) == (1_500_000, stop.at)


def test_the_first_stop_is_final():
    facts = session(0, [500], 900)
    summary = summarize([*facts, Fact(Kind.STOP, at(90), RECEIVED, register=mwh(5000))])
    assert (summary.energy.mwh, summary.last_at, summary.flags) == (900_000, at(20), {Flag.SECOND_STOP})


def test_a_clock_that_was_never_set_still_gives_the_duration():
    start = Fact(Kind.START, EPOCH, RECEIVED, register=0)
    stop = Fact(Kind.STOP, EPOCH + timedelta(hours=2), RECEIVED + timedelta(seconds=1), register=mwh(80_000))
    summary = summarize([start, stop])
    assert (summary.last_at, summary.last_at - summary.started_at) == (stop.received, timedelta(hours=2))
    assert (summary.energy.mwh, summary.flags) == (80_000_000, {Flag.CLOCK_WRONG})


def test_a_stop_before_its_start_gives_no_negative_duration():
    start, stop = session(0, [], 900)
    summary = summarize([start, replace(stop, at=at(-60))])
    assert summary.started_at <= summary.last_at and summary.flags == {Flag.CLOCK_WRONG}


def test_a_gap_in_the_numbers_is_flagged():
    start, stop = session(0, [], 900)
    facts = [replace(start, seq=7), update(5, 400, seq=8), replace(stop, seq=10)]
    assert summarize(facts).flags == {Flag.MESSAGES_MISSING}
    assert summarize([*facts, update(6, 500, seq=9)]).flags == set()


def test_energy_flows_while_the_car_charges():
    states = [
        Fact(Kind.UPDATE, at(0), RECEIVED, state=State.CHARGING),
        Fact(Kind.UPDATE, at(20), RECEIVED, state=State.PARKING),
    ]
    curve = points(summarize([*session(0, [], 3000, step=60), *states]), at(0), at(60), Decimal(3000))
    assert [(point.at, point.energy_wh, point.state) for point in curve[:2]] == [
        (at(0), 0, State.CHARGING),
        (at(20), 3000, State.PARKING),
    ]


def test_a_lost_status_does_not_turn_charging_into_parking():
    paused = Fact(Kind.UPDATE, at(0), RECEIVED, state=State.PARKING)
    curve = points(summarize([*session(0, [0, 2000], 2000), paused]), at(0), at(30), Decimal(2000))
    assert [point.state for point in curve[:3]] == [State.PARKING, State.CHARGING, State.PARKING]


def test_order_repetition_and_lost_samples_change_no_total():
    for seed in range(200):
        dice = Random(seed)
        steps = [dice.choice([0, dice.randint(0, 3000)]) for _ in range(dice.randint(1, 12))]
        first = dice.choice([0, dice.randint(0, 10**8)])
        *samples, last = accumulate(steps, initial=first)
        start, *middle, stop = session(first, samples[1:], last)
        facts = [start, stop, *dice.choices([start, stop, *middle], k=len(middle) * 2)]
        dice.shuffle(facts)
        summary = summarize(facts)
        assert (summary.energy.mwh, summary.flags) == (sum(steps) * 1000, set()), seed
        assert (summary.started_at, summary.last_at) == (start.at, stop.at), seed


def any_facts(dice):
    def time():
        return dice.choice(
            [at(dice.randint(-100, 500)), at(dice.randrange(3)), EPOCH + timedelta(dice.randrange(375_000))]
        )

    def register():
        return dice.choice([None, 0, dice.randint(0, 5000), dice.randint(0, 10**7), dice.randint(0, 10**12)])

    def fact():
        samples = (
            Sample(time(), register(), edge=dice.choice([None, None, *ReadingContext]))
            for _ in range(dice.randint(0, 3))
        )
        seq, state = dice.choice([None, dice.randrange(9)]), dice.choice([None, *State])
        return Fact(dice.choice(list(Kind)), time(), RECEIVED, tuple(samples), seq, state, register())

    return [fact() for _ in range(dice.randint(1, 8))]


def test_any_facts_give_a_session_that_can_be_priced():
    for seed in range(500):
        can_be_priced(any_facts(Random(seed)))


def can_be_priced(facts):
    summary = summarize(facts)
    assert summary.energy.mwh >= 0 and timedelta() <= summary.last_at - summary.started_at <= timedelta(days=60)
    energy = Decimal(summary.energy.mwh) / 1000
    curve = points(summary, summary.started_at, summary.last_at, energy)
    assert (curve[0].energy_wh, curve[-1].energy_wh) == (0, energy)


def unread(*samples, carried=(), states=()):
    """An hour whose start and stop state no reading. Samples are (seconds, Wh, mark), and states (seconds, state)."""

    def sample(seconds, wh, edge=None):
        return Sample(at(seconds / 60), mwh(wh), edge=edge)

    return [
        Fact(Kind.START, BEGAN, RECEIVED),
        *(Fact(Kind.UPDATE, at(each[0] / 60), RECEIVED, (sample(*each),)) for each in samples),
        *(Fact(Kind.UPDATE, at(seconds / 60), RECEIVED, state=state) for seconds, state in states),
        Fact(Kind.STOP, at(60), RECEIVED, tuple(sample(*each) for each in carried)),
    ]


@pytest.mark.parametrize(
    ("facts", "flags"),
    [
        pytest.param(unread((0, 100), (3600, 900)), set(), id="at both"),
        pytest.param(unread((1, 100), (3599, 900)), set(), id="rounded to the second"),
        pytest.param(unread((5, 100), (3600, 900)), {START}, id="just after the start"),
        pytest.param(unread((0, 100), (3595, 900)), {END}, id="just before the end"),
        pytest.param(unread((5, 100), (3595, 900)), {START, END}, id="only in between"),
        pytest.param(unread((0, 100), carried=[(3580, 900)]), set(), id="the stop's own"),
        pytest.param(unread((0, 100), (3580, 900), carried=[(3580, 900)]), {END}, id="the stop repeats a sample"),
        pytest.param(unread(carried=[(0, 100), (1800, 500), (3580, 900)]), {END}, id="the stop carries a series"),
        pytest.param(
            unread((5, 100, ReadingContext.BEGIN), (900, 400, ReadingContext.BEGIN), (3600, 900)),
            {START},
            id="all marked as the beginning",
        ),
        pytest.param(
            unread((0, 100), (900, 400, ReadingContext.END), (3500, 900, ReadingContext.END)),
            {END},
            id="all marked as the end",
        ),
        pytest.param(
            unread((5, 100), (3595, 900), states=[(0, State.WITHHELD), (5, State.CHARGING), (3595, State.PARKING)]),
            set(),
            id="nothing flowed outside them",
        ),
    ],
)
def test_only_a_reading_at_the_start_or_the_end_stands_for_it(facts, flags):
    summary = summarize(facts)
    assert (summary.energy.mwh, summary.flags) == (800_000, flags)
