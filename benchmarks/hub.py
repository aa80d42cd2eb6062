"""Time to authorize a visitor in the five scenarios of the paper on cascading WebSockets, idle and under load.

Every party is a process of its own, on SQLite and loopback. A time runs from a charger's Authorize to its answer, and
includes storing the decision. The scenarios and the bare round trip take turns, so that all meet the same conditions.
"""

import asyncio
import contextlib
import itertools
import secrets
import statistics
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson
import uvloop
from websockets.asyncio.client import connect

from benchmarks import hub_traffic, report, servers
from tests.support.servers import until

PAPER_MS = {"whitelist": 2.6, "hub": 1021.0, "direct": 2032.2, "forward": 2032.8}
OUTSIDER = "not a member"
HOMES = dict(zip(PAPER_MS, ("NL-LST", "NL-HUB", "NL-DIR", "NL-FWD"), strict=True))
CARDS = 10_000
# Each turn is the paper's five attempts.
TURNS, ATTEMPTS = 100, 5
BOUND = 30


class Asker:
    """The same lean client for every row. `status` is the answer that it must get; an echo has none."""

    def __init__(self, socket, mode, status):
        self.socket, self.status = socket, status
        self._cards = itertools.cycle(card(mode, number) for number in range(CARDS))
        self._ids = itertools.count()

    async def microseconds(self):
        frame = orjson.dumps([2, str(next(self._ids)), "Authorize", {"idTag": next(self._cards)}]).decode()
        began = time.perf_counter()
        await self.socket.send(frame)
        answer = await self.socket.recv()
        taken = time.perf_counter() - began
        if self.status and orjson.loads(answer)[2]["idTagInfo"]["status"] != self.status:
            raise SystemExit(f"expected {self.status} for {frame}, and got {answer}")
        return taken * 1e6


def card(mode, number):
    return f"{mode.upper()}-{number}"


async def start_network(stack):
    """Return the visited operator and the outsider, once the cards of all four homes roam."""
    password = secrets.token_hex(16)
    folder = Path(stack.enter_context(TemporaryDirectory(prefix="csms-benchmark-")))
    members = "".join(f'[[member]]\nid = "{id}"\npassword = "{password}"\n' for id in (*HOMES.values(), "NL-VIS"))
    (folder / "hub.toml").write_text(f'[log]\nlevel = "error"\n{members}')
    launch = "import os, sys; os.environ['CSMS_HUB_OCPP__LISTEN'] = '127.0.0.1:' + sys.argv.pop(1); "
    launch += "from roaming.hub.cli import main; main()"
    hub = servers.program([sys.executable, "-c", launch], "serve", "--config", folder / "hub.toml")
    port, _ = await stack.enter_async_context(hub)

    async def operator(party, mode="forward"):
        link = {"url": f"ws://127.0.0.1:{port}", "password": password, "mode": mode}
        return await stack.enter_async_context(servers.csms(party=party, hub=link))

    visited = await operator("NL-VIS")
    for mode, party in HOMES.items():
        home = await operator(party, mode)
        table = "\n".join(["uid", *(card(mode, number) for number in range(CARDS))])
        await home.api("POST", "/imports/tokens", content=table, headers={"Content-Type": "application/octet-stream"})
        await until(lambda home=home: _shows(home, unpublished=0), "the cards to be published", 120)
    await until(lambda: _shows(visited, cards=CARDS), "the whitelist to be copied", 120)
    return visited, await operator("NL-OUT")


async def _shows(server, **wanted):
    return wanted.items() <= (await server.api("GET", "/hub")).items()


async def measure(askers):
    """Return each asker's times, sorted."""
    times = {name: [] for name in askers}
    for _ in range(TURNS):
        for name, asker in askers.items():
            times[name] += [await asker.microseconds() for _ in range(ATTEMPTS)]
    return {name: sorted(each) for name, each in times.items()}


@contextlib.asynccontextmanager
async def traffic(visited):
    words = ["-m", "benchmarks.hub_traffic", visited.ws, await visited.card(), *(card(mode, 0) for mode in HOMES)]
    process = await asyncio.create_subprocess_exec(sys.executable, *words, stdout=asyncio.subprocess.PIPE)
    try:
        await process.stdout.readline()
        await asyncio.sleep(1)
        yield
        if process.returncode is not None:
            raise SystemExit("the load ended before the measurement did")
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


def table(title, times):
    bare = statistics.median(times["bare"])
    print(f"\n{title}\nScenario | mean ms | median ms | p99 ms | median in bare round trips | the paper's mean ms")
    for name, each in times.items():
        figures = statistics.fmean(each), statistics.median(each), each[len(each) * 99 // 100]
        cells = [f"{figure / 1000:.2f}" for figure in figures]
        print(" | ".join([name, *cells, f"{figures[1] / bare:.1f}", str(PAPER_MS.get(name, "none"))]))


def slowest(work, times, at_most=None):
    medians = {name: statistics.median(each) for name, each in times.items()}
    bare, name = medians.pop("bare"), max(medians, key=medians.get)
    return report.row(
        f"{work} ({name})", medians[name], bare, unit="µs", against="a bare WebSocket round trip", at_most=at_most
    )


async def run():
    async with contextlib.AsyncExitStack() as stack:
        visited, outsider = await start_network(stack)
        echo, _ = await stack.enter_async_context(servers.module("echo"))

        async def asker(url, mode, status):
            socket = await stack.enter_async_context(
                connect(f"{url}/CP-{mode}", subprotocols=["ocpp1.6"], compression=None, proxy=None)
            )
            return Asker(socket, mode, status)

        askers = {mode: await asker(visited.ws, mode, "Accepted") for mode in HOMES}
        askers[OUTSIDER] = await asker(outsider.ws, "whitelist", "Invalid")
        askers["bare"] = await asker(f"ws://127.0.0.1:{echo}", "forward", None)
        idle = await measure(askers)
        async with traffic(visited):
            loaded = await measure(askers)
    meters = hub_traffic.CHARGERS / hub_traffic.METER_SECONDS
    table("Idle", idle)
    table(
        f"Beside {meters:.0f} meter values and {meters / hub_traffic.METERS_PER_AUTHORIZATION:.0f} visitors a second",
        loaded,
    )
    print()
    met = slowest("Slowest hub scenario, idle", idle, BOUND)
    slowest("Slowest hub scenario, under load", loaded)
    return met


def main():
    """Print the rows, and return 1 if the target is missed."""
    return 0 if uvloop.run(run()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
