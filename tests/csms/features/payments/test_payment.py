from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from csms.features.payments import payment as rules
from csms.features.payments.payment import Payment, Reason, State

AT = datetime(2026, 3, 1, tzinfo=UTC)
WAIT = timedelta(minutes=3)
PAYING = Payment("P", "CP", 1, "demo", "EUR", {}, "WP1", AT, AT + WAIT, State.PAYING, reserve=Decimal(50), checkout="c")
STARTING = rules.reserved(PAYING, "r", AT, WAIT, None)
SENT = replace(STARTING, start_sent=True)
CHARGING = rules.follow(SENT, 7, active=True, cost=None)


@pytest.mark.parametrize(
    ("cost", "taken", "short"), [("4.205", "4.21", "0"), ("50", "50", "0"), ("61.5", "50", "11.5")]
)
def test_the_cost_is_captured_to_the_cent_and_never_beyond_the_reserve(cost, taken, short):
    ended = rules.follow(CHARGING, 7, active=False, cost=Decimal(cost))
    paid = rules.captured(ended, ended.to_capture)
    assert (paid.state, paid.captured, paid.shortfall) == (State.PAID, Decimal(taken), Decimal(short))


def test_a_session_that_cost_nothing_releases_the_reserve():
    ended = rules.follow(SENT, 7, active=False, cost=Decimal("0.004"))
    assert (ended.state, ended.reason, ended.session_id) == (State.RELEASING, Reason.NOTHING_DUE, 7)


def test_the_reserve_is_kept_while_the_station_may_have_started():
    assert rules.stop(STARTING, AT).state is State.RELEASING
    checking = rules.stop(SENT, AT)
    assert checking.state is State.CHECKING
    late = rules.follow(checking, 7, active=True, cost=None)
    assert (late.state, late.stop_wanted, late.reason) == (State.CHARGING, True, None)
    assert rules.overdue(checking, AT + timedelta(hours=23), Decimal(0)) == checking
    assert rules.overdue(checking, AT + timedelta(hours=24), Decimal(0)).state is State.RELEASING


def test_the_cost_so_far_is_captured_before_the_reservation_lapses_and_corrected_later():
    forced = rules.overdue(CHARGING, AT + timedelta(days=5), Decimal(9))
    assert (forced.state, forced.to_capture, forced.stop_wanted) == (State.CAPTURING, 9, True)
    corrected = rules.follow(forced, 7, active=False, cost=Decimal(6))
    assert rules.captured(corrected, corrected.to_capture).overpaid == 3


STEPS = st.one_of(
    st.sampled_from([None, Reason.TAKEN]).map(lambda obstacle: lambda p: rules.reserved(p, "r", AT, WAIT, obstacle)),
    st.builds(
        lambda id, active, cost: lambda p: rules.follow(p, id, active=active, cost=cost),
        st.sampled_from([7, 8]),
        st.booleans(),
        st.none() | st.decimals(0, 99, places=4),
    ),
    st.integers(0, 200).map(lambda hours: lambda p: rules.overdue(p, AT + timedelta(hours=hours), Decimal(3))),
    st.sampled_from(
        [
            lambda p: replace(p, start_sent=p.start_sent or p.state is State.STARTING),
            lambda p: rules.stop(p, AT),
            lambda p: rules.captured(p, p.to_capture),
            lambda p: rules.declined(p, "no"),
            rules.nothing_started,
            rules.too_small,
            rules.released,
        ]
    ),
)


@settings(max_examples=200)
@given(st.sampled_from([PAYING, SENT]), st.lists(STEPS, min_size=5, max_size=20))
def test_no_order_of_events_takes_money_twice_or_leaves_it_reserved(payment, steps):
    for step in steps:
        before, payment = payment, step(payment)
        assert 0 <= payment.captured <= payment.to_capture <= payment.reserve
        assert before.to_capture in (0, payment.to_capture)
        assert before.session_id in (None, payment.session_id)
        assert payment.session_id or not payment.to_capture
        assert not before.state.final or (payment.state, payment.captured) == (before.state, before.captured)
        assert before.state is not State.RELEASING or payment.state in (State.RELEASING, State.RELEASED, State.FAILED)
        # Each state is the last, has a deadline, or has a call to the provider under way.
        assert payment.state.final or payment.due_at or payment.state in (State.CAPTURING, State.RELEASING)
