"""Runs long computations on a message in worker processes. In a thread, a regular expression would hold the GIL.

A worker starts when it is first needed, and ends with this process. Functions and their results must be picklable.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import orjson
from anyio import CapacityLimiter, to_process

T = TypeVar("T")

# Below both, a message takes about 15 ms at worst to repair and mask.
HEAVY_BYTES, HEAVY_VALUES = 8192, 500
# Each size has a worker, so that a stop with signed readings never waits behind a flood of megabytes.
_HUGE_BYTES = 128 << 10
_FOR_HEAVY, _FOR_HUGE = CapacityLimiter(1), CapacityLimiter(1)


def is_heavy(json: bytes) -> bool:
    return len(json) > HEAVY_BYTES or json.count(b",") > HEAVY_VALUES


async def run(function: Callable[[bytes], T], data: bytes) -> T:
    limiter = _FOR_HUGE if len(data) > _HUGE_BYTES else _FOR_HEAVY
    return await to_process.run_sync(function, data, limiter=limiter)


async def run_if_heavy(function: Callable[[Any], T], value: Any) -> T:
    """Return `function(value)`, for a value of JSON's types."""
    json = orjson.dumps(value, float)
    return await run(partial(_on_json, function), json) if is_heavy(json) else function(value)


def _on_json(function: Callable[[Any], T], json: bytes) -> T:
    return function(orjson.loads(json))
