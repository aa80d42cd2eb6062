"""A driver who keeps asking to be authorized. It has a process of its own, or it would measure the generator's lag."""

import asyncio
import contextlib
import json
import pickle
import sys
import time
from collections import defaultdict
from collections.abc import AsyncIterator

from simulators.errors import SimulatorError
from simulators.load.member import Member
from simulators.load.plan import Plan
from simulators.load.tally import Latencies, Tally
from simulators.options import tls_context

_PAUSE_SECONDS = 0.02


class Probe:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self._orders, self._replies = process.stdin, process.stdout

    async def send_plan(self, plan: Plan) -> None:
        self._orders.write(pickle.dumps(plan))
        await self._reply()

    def enter(self, phase: str) -> None:
        self._orders.write(f"{phase}\n".encode())

    async def finish(self) -> dict[str, dict[str, float]]:
        """The latencies, by the phase in which each request was sent."""
        self._orders.close()
        return await self._reply()

    async def _reply(self) -> dict[str, dict[str, float]]:
        reply = json.loads(await self._replies.readline() or '"it ended unexpectedly"')
        if not isinstance(reply, dict):
            raise SimulatorError(f"the probe failed: {reply}")
        return reply


@contextlib.asynccontextmanager
async def probing(plan: Plan) -> AsyncIterator[Probe]:
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, start_new_session=True
    )
    try:
        probe = Probe(process)
        await probe.send_plan(plan)
        yield probe
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def _measure(plan: Plan) -> dict[str, dict[str, float]]:
    tally = Tally()
    latencies: defaultdict[str, Latencies] = defaultdict(Latencies)

    def follow_phases() -> None:
        for line in sys.stdin.buffer:
            tally.phase = line.decode().strip()

    member = Member(plan, 0, tally, tls_context(plan.tls))
    await member.boot(patient=False)
    print("{}", flush=True)
    following = asyncio.create_task(asyncio.to_thread(follow_phases))
    try:
        while not following.done():
            phase, began = tally.phase, time.perf_counter()
            with contextlib.suppress(SimulatorError):
                await member.authorize()
            latencies[phase].add(time.perf_counter() - began)
            await asyncio.sleep(_PAUSE_SECONDS)
    finally:
        await member.wire.close()
    return {phase: measured.summary() for phase, measured in latencies.items()}


if __name__ == "__main__":
    try:
        print(json.dumps(asyncio.run(_measure(pickle.load(sys.stdin.buffer)))), flush=True)
    except SimulatorError as error:
        print(json.dumps(str(error)), flush=True)
