from dataclasses import replace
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


def status(minute, hours):
    return Fact(Kind.UPDATE, at(minute + 60 * hours), at(minute + 0.001))


def stored(facts, zone=None, known=0, after=()):
    clock = StationClock(timedelta(hours=known))
    for fact in after:
        clock.correct(fact, zone)
    return [decode(encode(TransactionMessage(clock.correct(fact, zone)))[1]) for fact in facts]


def assert_true_times(summary, flags):
    assert (summary.energy.mwh, summary.flags) == (12_000_000, flags)
    assert len(summary.energy.readings) >= 13
    for reading in summary.energy.readings:
        assert abs(reading.at - at((reading.register - 1_000_000) / 100_000)) < timedelta(seconds=2)
    assert abs(summary.started_at - at(0)) + abs(summary.last_at - at(120)) < timedelta(seconds=4)


@both
@pytest.mark.parametrize(("zone", "hours"), [*ZONES.items(), ("America/New_York", -5), (None, 2), (None, 0.85)])
def test_local_time_and_any_clock_that_is_ahead_are_moved_to_the_true_time(zone, hours, numbered):
    assert_true_times(summarize(stored(sent(lambda _: hours, numbered), zone)), {CORRECTED})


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
@pytest.mark.parametrize("hours", [-0.6, -1, -5])
@pytest.mark.parametrize(("since", "flags"), [(0, {WRONG}), (30, set())], ids=["throughout", "after an outage"])
def test_a_queue_that_never_catches_up_is_not_moved_though_it_may_be_a_slow_clock(hours, since, flags, numbered):
    facts = [
        replace(fact, received=fact.received - timedelta(hours=hours)) if fact.at >= at(since) else fact
        for fact in sent(lambda _: 0, numbered)
    ]
    assert_true_times(summarize(stored(facts, "Europe/Amsterdam")), flags)


@both
@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/New_York"])
def test_messages_that_a_script_backdates_alike_set_no_clock(zone, numbered):
    facts = [replace(fact, offline=False) for fact in sent(lambda _: 0, numbered, online_from=240)]
    assert stored(facts, zone, after=[status(239.9, -4), status(239.95, -4)]) == facts


@both
@pytest.mark.parametrize("kind", [Kind.UPDATE, Kind.STOP])
def test_one_stray_time_moves_no_queue_even_if_it_is_sent_twice(kind, numbered):
    stray = replace(status(-10, 2), kind=kind)
    after = [stray, replace(stray, received=at(-9.5))]
    facts = stored(sent(lambda _: 0, numbered, online_from=300), "Europe/Amsterdam", after=after)
    assert_true_times(summarize(facts), {WRONG})


@both
@pytest.mark.parametrize(("live", "flag"), [(status(299.9, 2), WRONG), (sent(lambda _: 2, True)[0], CORRECTED)])
def test_a_queue_is_doubted_if_only_statuses_tell_its_clock(live, flag, numbered):
    after = [status(-1, 2), status(-0.5, 2), live]
    facts = stored(sent(lambda _: 2, numbered, online_from=300), "Europe/Amsterdam", after=after)
    assert_true_times(summarize(facts), {flag})


@both
def test_a_stray_reading_does_not_move_a_queued_session(numbered):
    facts = sent(lambda minute: 9 * (minute == 50), numbered, online_from=300)
    summary = summarize(stored(facts))
    assert (summary.started_at, summary.last_at, summary.flags) == (at(0), at(120), {WRONG})


@pytest.mark.parametrize(("length", "online_from"), [(60, 120), (60, 180)], ids=["the start", "the stop"])
def test_a_message_that_waited_as_long_as_its_clock_is_ahead_is_not_billed_as_live(length, online_from):
    start, stop = sent(lambda _: 2, False, online_from, step=length, length=length)
    if online_from > 120:
        start = replace(start, received=at(0))
    assert summarize(stored([start, stop], "Europe/Amsterdam", known=2)).flags == {WRONG}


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
