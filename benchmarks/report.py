"""One way to time work and to print a result beside its baseline and target."""

import time
from collections.abc import Callable


def row(
    work: str,
    ours: float,
    baseline: float,
    *,
    unit: str,
    against: str,
    at_most: float | None = None,
    times_better: float | None = None,
) -> bool:
    """Print two costs and their ratio, and return whether the target is met (true if there is none).

    `at_most` bounds ours / baseline from above, and `times_better` bounds baseline / ours from below.
    """
    if times_better is not None:
        ratio, target = f"{baseline / ours:.2f} times better", f"at least {times_better:g}"
        met = baseline >= ours * times_better
    else:
        ratio, target = f"{ours / baseline:.2f} times the baseline", "" if at_most is None else f"at most {at_most:g}"
        met = at_most is None or ours <= baseline * at_most
    result = f"target {target}: {'met' if met else 'NOT MET'}" if target else "no target"
    print(f"{work} | {ours:,.1f} {unit} | {against}: {baseline:,.1f} {unit} | {ratio} | {result}", flush=True)
    return met


def skipped(work: str, reason: str) -> None:
    """Print why a row was not measured."""
    print(f"{work} | skipped: {reason}", flush=True)


def cpu_microseconds(*works: Callable[[], object], calls: int = 100, rounds: int = 15) -> list[float]:
    """Return the CPU time of one call of each, from its best round. They take turns, so load hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.process_time()
            for _ in range(calls):
                work()
            best[index] = min(best[index], (time.process_time() - start) / calls * 1e6)
    return best
