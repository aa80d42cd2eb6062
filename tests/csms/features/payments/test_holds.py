from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from csms.features.payments.holds import LONGEST_RUN, REST, extend

AT = datetime(2026, 3, 1, tzinfo=UTC)


def test_scanning_for_an_hour_holds_the_evse_for_half_of_it():
    run, held = None, []
    for minute in range(60):
        at = AT + timedelta(minutes=minute)
        run = extend(run, at, 120) or run
        held.append(at < run.until)
    assert held == ([True] * 10 + [False] * 10) * 3


@given(st.lists(st.integers(0, 700), max_size=40), st.integers(1, 300))
def test_no_rhythm_of_scans_avoids_the_rest(gaps, seconds):
    run, at = None, AT
    for gap in gaps:
        at += timedelta(seconds=gap)
        if new := extend(run, at, seconds):
            assert at < new.until <= min(at + timedelta(seconds=seconds), new.since + LONGEST_RUN)
            assert run is None or new.since == run.since or new.since >= run.until + REST
            run = new
