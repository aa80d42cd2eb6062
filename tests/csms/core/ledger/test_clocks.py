from datetime import timedelta
from random import Random

import pytest

from csms.core.ledger.clocks import StationClock
from csms.core.ledger.facts import Fact, Kind, Sample, TransactionMessage
from csms.core.ledger.meter_summary import summarize
from csms.core.ledger.session import Flag
from csms.store.facts import decode, encode
from tests.csms.core.ledger.test_meter_summary import at

CORRECTED, WRONG = Flag.CLOCK_CORRECTED, Flag.CLOCK_WRONG
ZONES = {
    "Europe/London": 1,
    "Europe/Amsterdam": 2,
    "Asia/Kolkata": 5.5,
    "Asia/Kathmandu": 5.75,
    "Pacific/Auckland": 12,
    "America/St_Johns": -2.5,
    "America/New_York": -4,
    "America/Los_Angeles": -7,
}
both = pytest.mark.parametrize("numbered", [False, True], ids=["1.6", "2.x"])


def sent(hours, numbered, online_from=0, step=10, length=120):
    """A session's messages from a clock that is `hours(minute)` ahead. Those before `online_from` are queued."""
    facts = []
    for number, minute in enumerate(range(0, length + 1, step)):
        kind = Kind.START if minute == 0 else Kind.STOP if minute == length else Kind.UPDATE
        shown = at(minute) + timedelta(hours=hours(minute))
        received = at(max(minute, online_from)) + timedelta(milliseconds=50 + 20 * number)
        register, offline = 1_000_000 + 100_000 * minute, numbered and minute < online_from
        if numbered or kind is Kind.UPDATE:
            samples = (Sample(shown, register),)
            facts.append(Fact(kind, shown, received, samples, number if numbered else None, offline=offline))
        else:
            facts.append(Fact(kind, shown, received, register=register))
    return facts


def stored(facts, zone=None, known=0):
    clock = StationClock(timedelta(hours=known))
    return [decode(encode(TransactionMessage(clock.correct(fact, zone)))[1]) for fact in facts]


def assert_true_times(summary, flags):
    assert (summary.energy.mwh, summary.flags) == (12_000_000, flags)
    assert len(summary.energy.readings) >= 13
    for reading in summary.energy.readings:
        assert abs(reading.at - at((reading.register - 1_000_000) / 100_000)) < timedelta(seconds=2)
    assert abs(summary.started_at - at(0)) + abs(summary.last_at - at(120)) < timedelta(seconds=4)


@both
@pytest.mark.parametrize("on_record", [True, False])
@pytest.mark.parametrize("zone", ZONES)
def test_local_time_is_moved_to_the_true_time(zone, on_record, numbered):
    facts = stored(sent(lambda _: ZONES[zone], numbered), zone if on_record else None)
    assert_true_times(summarize(facts), {CORRECTED})


@both
@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("online_from", [67, 125, 250, 3000])
def test_a_queue_is_moved_by_what_was_known_of_its_clock(zone, online_from, numbered):
    facts = stored(sent(lambda _: ZONES[zone], numbered, online_from), zone, known=ZONES[zone])
    assert_true_times(summarize(facts), {CORRECTED})


@both
@pytest.mark.parametrize("online_from", [125, 170, 200])
def test_a_queue_that_runs_into_the_future_keeps_its_duration_and_is_doubted(online_from, numbered):
    facts = stored(sent(lambda _: 2, numbered, online_from), "UTC")
    summary = summarize(facts)
    assert (summary.last_at - summary.started_at, summary.flags) == (timedelta(hours=2), {WRONG})
    assert summary.last_at <= facts[-1].received


@both
@pytest.mark.parametrize(
    ("zone", "before", "after"),
    [
        ("Europe/Amsterdam", 2, 0),
        ("Europe/Amsterdam", 0, 2),
        ("Europe/Amsterdam", 1, 2),
        ("Europe/London", 2, 1),
        ("America/New_York", -4, 0),
        ("America/New_York", -5, -4),
        ("UTC", 0.3, 0),
    ],
)
def test_a_clock_that_is_set_in_mid_session_changes_no_duration(zone, before, after, numbered):
    facts = sent(lambda minute: before if minute < 55 else after, numbered)
    assert_true_times(summarize(stored(facts, zone, known=before if before % 1 == 0 else 0)), {CORRECTED})


@both
@pytest.mark.parametrize("hours", [0.85, -0.6])
def test_a_clock_that_keeps_no_zones_time_is_known_by_its_steady_distance(hours, numbered):
    assert_true_times(summarize(stored(sent(lambda _: hours, numbered))), {CORRECTED})


def test_a_meter_that_keeps_local_time_does_not_move_the_start_or_the_stop():
    facts = stored(sent(lambda minute: 2 * (0 < minute < 120), numbered=False), "Europe/Amsterdam")
    assert_true_times(summarize(facts), {CORRECTED})


@both
@pytest.mark.parametrize("seconds", [-90, -3, 3, 40, 200])
def test_a_small_skew_is_not_flagged_and_ends_no_session_in_the_future(seconds, numbered):
    facts = stored(sent(lambda _: seconds / 3600, numbered), "Europe/Amsterdam")
    summary = summarize(facts)
    assert (summary.last_at - summary.started_at, summary.flags) == (timedelta(hours=2), set())
    assert summary.last_at <= facts[-1].received + timedelta(seconds=5)


def test_an_honest_queue_keeps_its_times():
    for seed in range(200):
        dice = Random(seed)
        online_from = dice.choice([dice.uniform(0, 900), 30 * dice.randrange(30)])
        facts = sent(lambda _: 0, dice.random() < 0.5, online_from, step=dice.choice([2, 15, 60, 120]))
        assert stored(facts, dice.choice([None, *ZONES])) == facts, seed


def test_no_clock_ends_a_session_in_the_future_or_changes_its_energy():
    for seed in range(200):
        dice = Random(seed)
        offsets, set_at = [dice.choice([0, dice.uniform(-23, 23), *ZONES.values()]) for _ in range(3)], dice.random()
        facts = sent(lambda minute: offsets[minute > 200 * set_at], seed % 2, dice.choice([0, dice.uniform(0, 300)]))  # noqa: B023
        summary = summarize(stored(facts, dice.choice([None, *ZONES]), known=round(offsets[2])))
        assert summary.started_at <= summary.last_at <= facts[-1].received + timedelta(seconds=5), seed
        assert summary.energy.mwh == 12_000_000, seed


def test_a_message_has_one_key_whatever_is_known_of_the_clock():
    [fact, *_] = sent(lambda _: 2, numbered=True)
    assert encode(TransactionMessage(fact))[0] == encode(TransactionMessage(fact.with_offset(timedelta(hours=2))))[0]


def test_a_late_sample_does_not_move_a_session_that_was_stored_with_the_chargers_times():
    start, sample, stop = sent(lambda _: 2, numbered=False, step=60)
    late = Fact(Kind.UPDATE, sample.at, at(900), sample.samples)
    assert summarize([start, stop, *stored([late], known=2)]) == summarize([start, stop, late])
