"""Runs the benchmarks that are named, or all: `python -m benchmarks [NAME...]`. Exits 1 if a target is missed."""

import subprocess
import sys

NAMES = ("oprf", "meter", "autocharge", "memory", "storm", "lists", "hub", "large_messages", "file_limits")

if unknown := set(sys.argv[1:]) - set(NAMES):
    raise SystemExit(f"there is no benchmark {unknown.pop()}; choose from {', '.join(NAMES)}")
# Each in a process of its own, so that none inherits another's heap.
statuses = [subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) for name in sys.argv[1:] or NAMES]
raise SystemExit(1 if any(statuses) else 0)
