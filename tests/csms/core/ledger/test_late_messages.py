from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from csms.core.ledger.facts import Fact, Kind
from csms.core.ledger.late_messages import after_waiting, can_wait, caught_up, counted, postponed
from csms.core.ledger.session import Closing, Session
from csms.core.pricing import State

T0 = datetime(2030, 5, 6, tzinfo=UTC)
RUNNING = Session(1, "CP1", "7", T0, T0, T0, evse=1, state=State.CHARGING)
STOPPED = replace(RUNNING, ended_at=T0, state=None)
LOST = replace(STOPPED, closing=Closing.LOST)


def settlements(session, messages, every):
    """Return the seconds at which a session is settled whose messages come at this interval."""
    times = []
    for number in range(messages):
        heard_at = T0 + timedelta(seconds=number * every)
        if session.settle_at and session.settle_at <= heard_at:
            times.append(session.settle_at)
            session = caught_up(after_waiting(session), session)
        session = postponed(replace(session, heard_at=heard_at))
    return [(at - T0).total_seconds() for at in (*times, session.settle_at)]


def test_a_queue_is_settled_once_when_it_has_gone_quiet():
    assert settlements(STOPPED, 1201, every=0.25) == [315]


def test_a_trickle_neither_puts_it_off_for_ever_nor_has_it_settled_for_each_message():
    assert settlements(STOPPED, 100, every=10) == [600, 1050]
    assert settlements(STOPPED, 100, every=100) == [15, 160, 9800, 10_860]


def test_a_running_session_is_never_more_than_seconds_behind():
    assert settlements(RUNNING, 25, every=1) == [10, 20, 26]


@pytest.mark.parametrize(
    ("before", "seconds", "count"), [(RUNNING, 1, 51), (RUNNING, 60, 1), (STOPPED, 1, 51), (STOPPED, 60, 51)]
)
def test_a_pause_begins_a_new_count_only_while_the_session_runs(before, seconds, count):
    before = replace(before, late_messages=50)
    assert counted(replace(before, heard_at=T0 + timedelta(seconds=seconds)), before).late_messages == count


@pytest.mark.parametrize(
    ("before", "changes", "kind", "state", "waits"),
    [
        (STOPPED, {}, Kind.UPDATE, State.PARKING, True),
        (STOPPED, {}, Kind.STOP, None, True),
        (STOPPED, {}, Kind.START, None, False),
        (STOPPED, {"key": "04AA"}, Kind.UPDATE, None, False),
        (LOST, {}, Kind.UPDATE, None, True),
        (LOST, {"closing": None}, Kind.UPDATE, None, False),
        (LOST, {}, Kind.STOP, None, False),
        (RUNNING, {}, Kind.UPDATE, State.CHARGING, True),
        (RUNNING, {}, Kind.UPDATE, State.PARKING, False),
        (RUNNING, {}, Kind.STOP, None, False),
    ],
)
def test_only_what_needs_no_action_waits(before, changes, kind, state, waits):
    session = replace(before, heard_at=T0 + timedelta(seconds=1), **changes)
    assert can_wait(session, before, Fact(kind, T0, session.heard_at, state=state)) is waits
