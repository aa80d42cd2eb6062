"""Estimates from a car's meter values how much current it would use."""

import math
from datetime import timedelta

HEADROOM = 2
# A car that draws within this of its limit may be held back by it. Cars stay a little under what they are offered.
_CLOSE_AMPS, _CLOSE_PART = 1.0, 0.06
_TRICKLE = 1.0
RAMP = timedelta(seconds=60)


def estimate_demand(wants: int | None, drawn: float, limit: int, before: int, since_change: timedelta) -> int | None:
    """Return what a car wants after a reading of `drawn` amps, or None for all it can get.

    `wants` is the last estimate. The car's limit went from `before` to `limit`, `since_change` ago.
    """
    if limit == 0:
        return wants
    if drawn >= limit - _close(limit):
        return None
    if before < limit and since_change < RAMP and abs(drawn - before) <= _close(before):
        return wants  # it has not followed the raise yet
    if drawn < _TRICKLE:
        return 0
    enough = math.ceil(drawn * (1 + _CLOSE_PART)) + HEADROOM
    # A reading that wavers by an amp must not cost every station of the location a new profile.
    return wants if wants and enough <= wants <= enough + 1 else enough


def _close(limit: int) -> float:
    return max(_CLOSE_AMPS, limit * _CLOSE_PART)
