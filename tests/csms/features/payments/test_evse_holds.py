from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from csms.features.payments.evse_holds import LONGEST_PERIOD, PAUSE, extend

AT = datetime(2026, 3, 1, tzinfo=UTC)


def test_scanning_for_an_hour_holds_the_evse_for_half_of_it():
    period, held = None, []
    for minute in range(60):
        at = AT + timedelta(minutes=minute)
        period = extend(period, at, 120) or period
        held.append(at < period.until)
    assert held == ([True] * 10 + [False] * 10) * 3


@given(st.lists(st.integers(0, 700), max_size=40), st.integers(1, 300))
def test_no_rhythm_of_scans_avoids_the_pause(gaps, seconds):
    period, at = None, AT
    for gap in gaps:
        at += timedelta(seconds=gap)
        if new := extend(period, at, seconds):
            assert at < new.until <= min(at + timedelta(seconds=seconds), new.since + LONGEST_PERIOD)
            assert period is None or new.since == period.since or new.since >= period.until + PAUSE
            period = new
