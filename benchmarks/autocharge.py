"""CPU and time per Autocharge decision, by the number of eMSPs and by the size of the history."""

import asyncio
import contextlib
import statistics
import time

import aiohttp
from cryptography.hazmat.primitives.asymmetric import ec

from benchmarks import history, report, servers
from benchmarks.emsps import MACS
from roaming.oprf import blind
from tests.support.charger import Vehicle
from tests.support.servers import until

ROUNDS, SMALL, LARGE = 3, 1000, 1_000_000


@contextlib.asynccontextmanager
async def emsps(count):
    async with servers.module("emsps", count) as (port, _), aiohttp.request("GET", f"http://127.0.0.1:{port}") as reply:
        yield await reply.json()


async def ready(csms):
    """Return a charger, once every eMSP has been found and the whitelist read."""

    async def connected():
        return all(partner["status"] == "ok" for partner in await csms.items("/partners"))

    async def accepted():
        await asyncio.sleep(0.3)
        return await charger.authorize(Vehicle(MACS[-1].hex())) == "Accepted"

    charger = await csms.public_charger()
    await until(connected, "the eMSPs", 60)
    await until(accepted, "the whitelist", 60)
    return charger


async def decide(csms, charger):
    """Return the server's CPU per decision in µs, and each one's milliseconds as the charger saw them."""
    meter, times = servers.Meter(csms.process.pid), []
    before = meter.cpu()
    for mac in MACS:
        began = time.perf_counter()
        if await charger.authorize(Vehicle(mac.hex())) != "Accepted":
            raise SystemExit("a granted vehicle was refused")
        times.append((time.perf_counter() - began) * 1e3)
    return (meter.cpu() - before) / len(MACS) * 1e6, times


async def bare(client, entries):
    """The same requests and nothing else, with the two ECDH operations that unblinding an answer takes."""
    bases, body = (
        [each["versions_url"].removesuffix("/versions") for each in entries],
        {"blinded_element": blind(b"a").element.hex()},
    )
    private, public = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1()).public_key()

    async def post(url):
        async with client.post(url, json=body, headers={"Authorization": "Token abc"}) as response:
            await response.json()

    async def sign(base):
        await post(f"{base}/oprf/sign")
        private.exchange(ec.ECDH(), public)
        private.exchange(ec.ECDH(), public)

    before = time.process_time()
    for _ in MACS:
        await asyncio.gather(*map(sign, bases))
        await post(f"{bases[0]}/tokens/vid/authorize")
    return (time.process_time() - before) / len(MACS) * 1e6


async def by_partners(count):
    async with emsps(count) as entries, servers.csms(emsp=entries) as csms, aiohttp.ClientSession() as client:
        charger = await ready(csms)
        rounds = [(*await decide(csms, charger), await bare(client, entries)) for _ in range(ROUNDS)]
    cuts = statistics.quantiles([each for _, times, _ in rounds for each in times], n=100)
    work = f"CPU per Autocharge decision, eMSPs: {count} (p50 {cuts[49]:.1f} ms, p99 {cuts[98]:.1f} ms)"
    ours, baseline = (min(each[index] for each in rounds) for index in (0, 2))
    return report.row(
        work, ours, baseline, unit="µs", against="bare aiohttp and ECDH", at_most=2.5 if count == 50 else None
    )


async def by_history():
    async with emsps(50) as entries, servers.csms(emsp=entries) as small, servers.csms(emsp=entries) as large:
        for csms, count in ((small, SMALL), (large, LARGE)):
            await ready(csms)
            await history.one_session(csms)
            await csms.stop()
            history.multiply(csms, count, partner=True)
            await csms.start()
        pairs = [(csms, await ready(csms)) for csms in (large, small)]
        rounds = [[(await decide(*pair))[0] for pair in pairs] for _ in range(ROUNDS)]
    work = f"That decision with {LARGE:,} vehicles and past sessions"
    return report.row(work, *map(min, zip(*rounds, strict=True)), unit="µs", against=f"with {SMALL:,}", at_most=1.3)


def main():
    """Print the rows, and return 1 if a target is missed."""
    met = [*(servers.run(by_partners(count)) for count in (1, 10, 50)), servers.run(by_history())]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
