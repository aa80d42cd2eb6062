"""The most energy that an EVSE can have delivered in a span of time, as real meters and clocks report it."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from csms.core.ledger.energy import Reading

# The grid's voltage may be a tenth above its rating, and a DC charger may boost its current.
_OVERLOAD = 1.25
# A sample may be older than its time says, and a clock may be set during the session.
_TIME_SLACK = timedelta(minutes=3)
# Some registers count whole kWh, and the start may repeat an old reading.
_SLACK_MWH = 5_000_000
# Some chargers date queued messages when they send them, so times that are this close tell no duration.
_NO_DURATION = timedelta(minutes=1)
_SHORT_CHARGE_MWH = 12_000_000
# An EVSE with no rating on record is taken for the fastest car charger, filling the largest battery.
_UNRATED_W = 400_000
_WHOLE_BATTERY_MWH = 350_000_000


class Excess(NamedTuple):
    """More energy than an EVSE with this rating can deliver in this span."""

    mwh: int
    span: timedelta
    max_power_w: int | None


def deliverable_mwh(max_power_w: int | None, span: timedelta) -> int:
    """Return the most that is believed of an EVSE with this rating, or of one with none on record."""
    seconds = (max(span, timedelta()) + _TIME_SLACK).total_seconds()
    most = round((max_power_w or _UNRATED_W) * _OVERLOAD * seconds / 3.6) + _SLACK_MWH
    if span < _NO_DURATION:
        most = max(most, _SHORT_CHARGE_MWH)
    return most if max_power_w else min(most, _WHOLE_BATTERY_MWH)


def excess_in_all(mwh: int, span: timedelta, max_power_w: int | None, timed: bool) -> Excess | None:
    """Judge a whole session, so that the slack counts once. If it is not `timed`, it may have filled a battery."""
    most = max(deliverable_mwh(max_power_w, span), 0 if timed else _WHOLE_BATTERY_MWH)
    return Excess(mwh, span, max_power_w) if mwh > most else None


def excess_in_step(readings: Sequence[Reading], max_power_w: int | None) -> Excess | None:
    """Find a leap of the register, which a long session has the time to hide."""
    since = None
    for earlier, later in pairwise(readings):
        # A register that stood still may only have been read late.
        since = since or earlier.at
        if step := later.register - earlier.register:
            span, since = later.at - since, None
            # Samples that all bear the time of their message say nothing of the pace.
            if step > _SLACK_MWH and span > timedelta() and step > deliverable_mwh(max_power_w, span):
                return Excess(step, span, max_power_w)
    return None
