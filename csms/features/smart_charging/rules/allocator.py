"""Divides a supply among the sessions that want it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

# IEC 61851 cannot signal less, so a smaller share would stop the car or be ignored.
FLOOR = 6

K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Claim:
    """What one session can take of the supply."""

    most: int
    """What the EVSE can deliver."""
    arrival: int
    """Its place in the order of arrival. Stations' clocks are no guide to that."""
    priority: int = 0
    wants: int | None = None
    """What the car would use, if that is known to be less. 0: it takes nothing at present."""
    least: int = 0
    """What is set aside for the EVSE in any case: 0, or from the floor up to `most`."""


def allocate(supply: int, claims: Mapping[K, Claim]) -> dict[K, int]:
    """Return each claim's amps: 0 for one that must queue, else from the floor up to its `most`.

    The total stays within `supply`, unless the claims' `least` alone exceed it.
    """
    shares = {key: claim.least for key, claim in claims.items()}
    left = supply - sum(shares.values())
    # A car that takes nothing must not keep another waiting, whatever its priority.
    queue = sorted(claims, key=lambda key: (claims[key].wants == 0, -claims[key].priority, claims[key].arrival))
    for key in queue:
        if shares[key] < FLOOR <= claims[key].most and left >= FLOOR - shares[key]:
            left -= FLOOR - shares[key]
            shares[key] = FLOOR

    served = sorted((key for key in queue if shares[key]), key=lambda key: -claims[key].priority)
    tiers = [list(tier) for _, tier in groupby(served, key=lambda key: claims[key].priority)]
    most = {key: claim.most for key, claim in claims.items()}
    wanted = {key: claim.most if claim.wants is None else min(claim.wants, claim.most) for key, claim in claims.items()}
    # What nobody wants is handed out too, so that a car is only ever held back for another's sake.
    for ceilings in (wanted, most):
        for tier in tiers:
            left = _level(shares, tier, ceilings, left)
    return shares


def _level(shares: dict[K, int], tier: Sequence[K], ceilings: Mapping[K, int], left: int) -> int:
    """Raise the lowest shares first, each up to its ceiling, and return what is left."""
    rising = list(tier)
    while left > 0 and (rising := [key for key in rising if shares[key] < ceilings[key]]):
        lowest = min(shares[key] for key in rising)
        for key in [key for key in rising if shares[key] == lowest][:left]:
            shares[key] += 1
            left -= 1
    return left
