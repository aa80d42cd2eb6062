"""The servers under measurement, each in a process of its own."""

import asyncio
import contextlib
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import uvloop

from simulators.load.run import LoadRun
from tests.support.csms import PER_KWH, SOCKET
from tests.support.processes import Process
from tests.support.servers import free_port, until

run = uvloop.run


class Meter:
    """Reads a process's CPU time, of all its threads, and its memory."""

    def __init__(self, pid):
        self._process = psutil.Process(pid)

    def cpu(self):
        times = self._process.cpu_times()
        return times.user + times.system

    def memory(self):
        return self._process.memory_info().rss


@contextlib.asynccontextmanager
async def csms(**sections):
    """`csms serve` on SQLite, as a user runs it."""
    with tempfile.TemporaryDirectory(prefix="csms-benchmark-") as folder:
        async with Process(Path(folder), **sections) as server:
            yield server


@contextlib.asynccontextmanager
async def program(command, *arguments):
    """Run a server that takes its port as its first argument. Yield the port and a Meter."""
    port = free_port()
    with subprocess.Popen([*command, str(port), *map(str, arguments)], stdout=subprocess.DEVNULL) as process:
        try:
            await until(lambda: _listens(port), "the server to start", 60)
            yield port, Meter(process.pid)
        finally:
            process.kill()


def module(name, *arguments):
    return program([sys.executable, "-m", f"benchmarks.{name}"], *arguments)


async def register(server, plan):
    """Give the server the plan's stations, each with a location, a tariff and any password, and its cards."""
    await server.api("PUT", "/tariffs/T", PER_KWH)
    sites = [await server.location() for _ in range(max(1, plan.chargers // 20))]

    async def add(numbers):
        for number in numbers:
            setup = {"location_id": sites[number % len(sites)], "tariff_id": "T", "password": plan.password_of(number)}
            await server.api(
                "PUT", f"/stations/{plan.id_of(number)}", setup | {"evses": [{"id": 1, "connectors": [SOCKET]}]}
            )

    numbers = iter(plan.numbers)
    await asyncio.gather(*(add(numbers) for _ in range(16)))
    table = "\n".join(["uid", *(plan.token_of(number) for number in plan.numbers)])
    await server.api("POST", "/imports/tokens", content=table, headers={"Content-Type": "application/octet-stream"})


async def load(plan, read=None, at_steady=None):
    """Run the plan. Return its result, and what `read()` gave before each phase."""
    readings = {}

    async def between(phase):
        readings[phase] = read and read()
        if at_steady and phase == "steady":
            at_steady()

    result = await LoadRun(plan, between).run()
    if not result["ok"]:
        raise SystemExit(f"the load run failed: {result['failures']}")
    return result, readings


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
