"""The life of a service: its event loop, signals, ports and background tasks."""

import asyncio
import contextlib
import errno
import gc
import random
import signal
import socket
import sys
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, Self, TypeVar

import structlog

from chassis.errors import UserError
from chassis.settings import Address

# Room for a fleet that reconnects at once. The system may cap it lower.
BACKLOG = 8192
# A library may lose a cancellation, as `asyncio.wait_for` can on Python 3.11.
_CANCEL_AGAIN_SECONDS = 10

log = structlog.get_logger()
_T = TypeVar("_T")


def run(main: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    """Run `main(stop)` to its end. SIGTERM or Ctrl-C sets `stop`; a second signal cancels `main`."""

    async def supervise() -> None:
        stop = asyncio.Event()
        task = asyncio.ensure_future(main(stop))
        loop = asyncio.get_running_loop()

        def on_signal() -> None:
            if stop.is_set():
                task.cancel()
            stop.set()

        for number in (signal.SIGINT, signal.SIGTERM):
            if sys.platform == "win32":
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(on_signal))
            else:
                loop.add_signal_handler(number, on_signal)
        await asyncio.wait([task])
        if not (task.cancelled() and stop.is_set()):
            task.result()

    with asyncio.Runner(loop_factory=_prepare_loop) as runner:
        runner.run(supervise())


def _prepare_loop() -> asyncio.AbstractEventLoop:
    # A message's objects live until its commit, so at the default threshold each would be searched several times.
    gc.set_threshold(10_000, 5, 100)
    # How long the database's threads wait for the interpreter's lock while the loop is busy.
    sys.setswitchinterval(0.001)
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import resource

    import uvloop

    # Each charger is an open file, and the usual soft limit is 1024.
    with contextlib.suppress(ValueError, OSError):
        hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    return uvloop.new_event_loop()


def listen(address: Address, setting: str = "listen") -> socket.socket:
    """Return a listening socket. `setting` is the key to name if the address cannot be had."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        listener = socket.create_server(
            (address.host, address.port),
            family=family,
            backlog=BACKLOG,
            dualstack_ipv6=address.host == "::" and socket.has_dualstack_ipv6(),
        )
    except OSError as error:
        cause = {
            errno.EADDRINUSE: "the port is already in use. Stop the program that has it, or change",
            errno.EACCES: "permission denied. Choose a port above 1023 in",
        }.get(error.errno or 0, "this machine has no such address. Check")
        raise UserError(f"cannot listen on {address}: {cause} the setting {setting}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.setblocking(False)
    return listener


class Tasks:
    """Owns background tasks: logs the ones that fail, and cancels the rest when closed."""

    def __init__(self) -> None:
        self._running: set[asyncio.Task[Any]] = set()
        self._closed = False

    def __len__(self) -> int:
        return len(self._running)

    def spawn(self, work: Coroutine[Any, Any, _T], *, name: str | None = None) -> asyncio.Task[_T]:
        task = asyncio.create_task(work, name=name)
        self._running.add(task)
        task.add_done_callback(self._finished)
        if self._closed:
            task.cancel()
        return task

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (error := task.exception()):
            log.error("a background task failed", task=task.get_name(), exc_info=error)

    async def wait(self) -> None:
        """Wait for those that are running now."""
        if self._running:
            await asyncio.wait(self._running)

    async def close(self) -> None:
        self._closed = True
        while running := self._running - {asyncio.current_task()}:
            for task in running:
                task.cancel()
            await asyncio.wait(running, timeout=_CANCEL_AGAIN_SECONDS)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Backoff:
    """Delays that double from `first` up to `limit` seconds, each cut by up to a quarter so that peers drift apart."""

    def __init__(self, first: float = 0.5, limit: float = 60.0) -> None:
        self._first = first
        self._limit = limit
        self.failures = 0

    def delay(self, failures: int) -> float:
        """Return the wait after so many failures in a row."""
        return min(self._first * 2.0 ** min(failures - 1, 40), self._limit) * random.uniform(0.75, 1)

    def next(self) -> float:
        """Count a failure and return the wait."""
        self.failures += 1
        return self.delay(self.failures)

    async def wait(self) -> None:
        await asyncio.sleep(self.next())

    def reset(self) -> None:
        self.failures = 0
