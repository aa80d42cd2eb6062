"""Counting what happens in a load run, in memory that does not grow with its length."""

import math
from collections import Counter, defaultdict
from typing import Any

_BUCKETS_PER_E = 100


class Latencies:
    """A histogram whose percentiles are right to 1 %."""

    def __init__(self) -> None:
        self._buckets: defaultdict[int, int] = defaultdict(int)

    def add(self, seconds: float) -> None:
        self._buckets[round(math.log(seconds + 1e-9) * _BUCKETS_PER_E)] += 1

    def summary(self) -> dict[str, float]:
        count = sum(self._buckets.values())
        shares = {"p50_ms": 0.5, "p99_ms": 0.99, "max_ms": 1} if count else {}
        return {"count": count} | {name: self._milliseconds(share * count) for name, share in shares.items()}

    def _milliseconds(self, rank: float) -> float:
        for bucket in sorted(self._buckets):
            rank -= self._buckets[bucket]
            if rank <= 0:
                break
        return round(math.exp(bucket / _BUCKETS_PER_E) * 1000, 3)


class Tally:
    def __init__(self) -> None:
        self.phase = "connect"
        self.online = 0
        self.answered = 0
        self.started = 0
        self.ended = 0
        self.energy_wh = 0
        """Of the sessions whose end was acknowledged: what the CSMS must hold."""
        self.readings = 0
        """Distinct meter values that were acknowledged."""
        self.verdicts: Counter[str] = Counter()
        self.errors: Counter[str] = Counter()
        """Failed attempts, most of which a retry made good."""
        self.failures: Counter[str] = Counter()
        """Chargers that gave up."""
        self.latencies: defaultdict[str, Latencies] = defaultdict(Latencies)
        """Of the present phase."""

    def totals(self) -> dict[str, Any]:
        return {
            "messages": self.answered,
            "sessions_started": self.started,
            "sessions_ended": self.ended,
            "meter_values": self.readings,
            "energy_wh": self.energy_wh,
            "verdicts": dict(self.verdicts),
            "errors": dict(self.errors),
            "failures": dict(self.failures),
        }
