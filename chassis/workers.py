"""Runs long computations on a message in worker processes. In a thread, a regular expression would hold the GIL.

A worker starts when it is first needed, and ends with this process. Functions and their results must be picklable.
"""

import asyncio
import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import monotonic
from typing import IO, Any, TypeVar, cast

import orjson

T = TypeVar("T")

# Below both, a message takes about 15 ms at worst to repair and mask.
HEAVY_BYTES, HEAVY_VALUES = 8192, 500
# These have a worker of their own, so that a stop with signed readings never waits for a megabyte.
HUGE_BYTES = 64 << 10


class WorkerError(Exception):
    """The work was not done, through no fault of the message."""


class _Process:
    """Makes one call at a time, and blocks meanwhile. A process that has ended is replaced."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[[bytes], T], data: bytes) -> T:
        try:
            child = self._running()
            requests, replies = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
            pickle.dump((function, data), requests)
            requests.flush()
            result, error = pickle.load(replies)
        except Exception as failure:  # whatever it was, the pipes may hold half a message
            self._end()
            raise WorkerError(f"its worker process failed ({type(failure).__name__}); is memory short?") from None
        if error:
            raise error
        return cast(T, result)

    def _running(self) -> subprocess.Popen[bytes]:
        if self._child is None or self._child.poll() is not None:
            self._end()
            self._child = subprocess.Popen(
                # It imports from where we do, and not from the working directory.
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # a traceback there would not be masked
                start_new_session=True,  # out of the reach of Ctrl-C
            )
        return self._child

    def _end(self) -> None:
        child, self._child = self._child, None
        if child:
            with contextlib.suppress(BrokenPipeError), child:
                child.kill()


class _Worker:
    """A process and its queue. Each waiting message gets an equal share of bytes, so a small one is soon served."""

    def __init__(self) -> None:
        self.process, self.thread = _Process(), ThreadPoolExecutor(1, "worker")
        self.share = 0.0
        """The bytes that a message would have been served by now, had it waited from the start."""
        self.queue: dict[asyncio.Event, tuple[float, float]] = {}
        """For each turn, the `share` at which its message is due, and when that came. The turn that is set runs."""

    def give_turn(self) -> None:
        if self.queue and not any(turn.is_set() for turn in self.queue):
            min(self.queue, key=self.queue.__getitem__).set()


_FOR_HEAVY, _FOR_HUGE = _Worker(), _Worker()


class Job:
    """The steps of the work on one message. They all have its first place in the queue, so that few messages are half
    done at once: parsed, one may take twenty times its size. `wanted` is asked when a step's turn has come.
    """

    def __init__(self, size: int, wanted: Callable[[], bool] = lambda: True) -> None:
        self._worker = _FOR_HUGE if size > HUGE_BYTES else _FOR_HEAVY
        self._place = self._worker.share + size, monotonic()
        self._uncounted, self._wanted = size, wanted

    async def run(self, function: Callable[[bytes], T], data: bytes) -> T:
        worker, turn = self._worker, asyncio.Event()
        worker.queue[turn] = self._place
        try:
            worker.give_turn()
            await turn.wait()
            if not self._wanted():
                raise WorkerError("its sender has gone")
            worker.share += self._uncounted / len(worker.queue)
            self._uncounted = 0
            return await asyncio.wrap_future(worker.thread.submit(worker.process.call, function, data))
        finally:
            del worker.queue[turn]
            # Not at once, so that a step that follows directly is in the queue by then.
            asyncio.get_running_loop().call_soon(worker.give_turn)


def is_heavy(json: bytes) -> bool:
    return len(json) > HEAVY_BYTES or json.count(b",") > HEAVY_VALUES


async def run_if_heavy(function: Callable[[Any], T], value: Any, job: Job | None = None) -> T:
    """Return `function(value)`, for a value of JSON's types."""
    json = orjson.dumps(value, float)
    if not is_heavy(json):
        return function(value)
    return await (job or Job(len(json))).run(partial(_on_json, function), json)


def _on_json(function: Callable[[Any], T], json: bytes) -> T:
    return function(orjson.loads(json))


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answer until a request cannot be read, as when the server has ended."""
    # systemd sends this to all of a service's processes, while the server still finishes its calls.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    while True:
        function, data = pickle.load(requests)
        try:
            reply = pickle.dumps((function(data), None))
        except Exception as error:
            reply = pickle.dumps((None, error))
        replies.write(reply)
        replies.flush()


if __name__ == "__main__":
    _serve(sys.stdin.buffer, sys.stdout.buffer)
