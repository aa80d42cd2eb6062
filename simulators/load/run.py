"""A load run, phase by phase: connect, start, steady, storm, stop."""

import asyncio
import contextlib
import sys
import time
from collections.abc import Awaitable, Callable
from typing import Any

from simulators.errors import SimulatorError
from simulators.load.member import Member
from simulators.load.plan import Plan
from simulators.load.probe import Probe, probing
from simulators.load.tally import Tally
from simulators.options import tls_context

_SPARE_FILES = 100


class LoadRun:
    """`between` is awaited with each phase's name before it begins, and with "end", for taking measurements."""

    def __init__(self, plan: Plan, between: Callable[[str], Awaitable[None]] | None = None) -> None:
        self.tally = Tally()
        self._plan = plan
        self._between = between
        self._probe: Probe | None = None
        self._members: list[Member] = []
        self._failed: set[Member] = set()
        self._began = 0.0
        self._phases: dict[str, dict[str, Any]] = {}

    async def run(self) -> dict[str, Any]:
        plan = self._plan
        _allow_open_files(plan.chargers + _SPARE_FILES)
        tls = await asyncio.to_thread(tls_context, plan.tls)
        self._members = [Member(plan, number, self.tally, tls) for number in range(1, plan.chargers + 1)]
        async with contextlib.AsyncExitStack() as stack:
            stack.push_async_callback(self._hang_up)
            # One goes first, so that a wrong URL or password is one message and not thousands of retries.
            await self._members[0].boot(patient=False)
            if plan.probe:
                self._probe = await stack.enter_async_context(probing(plan))
            await self._run_phases()
            probed = await self._probe.finish() if self._probe else {}
        for name, phase in self._phases.items():
            phase["probe"] = probed.get(name)
        return {"ok": not self._failed, "chargers": plan.chargers, **self.tally.totals(), "phases": self._phases}

    async def _run_phases(self) -> None:
        plan, everyone = self._plan, self._members
        busy = [member for member in everyone if member.busy]
        await self._phase("connect", Member.boot, everyone[1:], plan.handshakes)
        await self._phase("start", Member.start, busy, plan.handshakes)
        timed = plan.seconds if plan.messages is None else 0
        await self._phase("steady", lambda member: member.keep_going(self._began + timed), everyone, at_least=timed)
        if plan.storm is not None:
            await self._each(Member.drop, everyone)
            await self._phase("storm", Member.come_back, everyone)
        await self._phase("stop", Member.stop, busy, plan.handshakes)
        if self._between:
            await self._between("end")

    async def _phase(
        self,
        name: str,
        act: Callable[[Member], Awaitable[None]],
        members: list[Member],
        width: int | None = None,
        at_least: float = 0,
    ) -> None:
        tally = self.tally
        if self._between:
            await self._between(name)
        tally.phase = name
        tally.latencies.clear()
        if self._probe:
            self._probe.enter(name)
        self._began, cpu, before = time.monotonic(), time.process_time(), tally.answered
        await asyncio.gather(self._each(act, members, width), asyncio.sleep(at_least))
        seconds, messages = time.monotonic() - self._began, tally.answered - before
        if self._probe:
            self._probe.enter("between")
        self._phases[name] = {
            "seconds": round(seconds, 3),
            "messages": messages,
            "per_second": round(messages / max(seconds, 1e-6), 1),
            "online": tally.online,
            "generator_cpu_seconds": round(time.process_time() - cpu, 3),
            "latency": {action: latencies.summary() for action, latencies in tally.latencies.items()},
        }

    async def _each(
        self, act: Callable[[Member], Awaitable[None]], members: list[Member], width: int | None = None
    ) -> None:
        waiting = (member for member in members if member not in self._failed)

        async def attempt(member: Member) -> None:
            try:
                await act(member)
            except SimulatorError as error:
                self._failed.add(member)
                self.tally.failures[str(error)] += 1

        async def work() -> None:
            # When a whole batch has run out of patience and nobody is connected, the CSMS is gone.
            for member in waiting:
                if width and len(self._failed) >= width and not self.tally.online:
                    self._failed.add(member)
                    self.tally.failures["not tried, since the CSMS was gone"] += 1
                else:
                    await attempt(member)

        async with asyncio.TaskGroup() as tasks:
            for job in (work() for _ in range(width)) if width else map(attempt, waiting):
                tasks.create_task(job)

    async def _hang_up(self) -> None:
        await asyncio.gather(*(member.wire.close() for member in self._members))


def _allow_open_files(count: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < count:
        raise SimulatorError(f"this run needs {count} open files, and the limit is {hard}: raise it (ulimit -Hn)")
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count, hard))
