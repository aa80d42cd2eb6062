"""How long a driver's Authorize waits while another sender's large or costly messages are handled."""

import asyncio
import statistics
import sys
import time
from functools import partial

from benchmarks import report, servers
from tests.support import large_frames
from tests.support.charger import V16, V201
from tests.support.csms import API_KEY

SIZE, ROUNDS = 1_000_000, 3
FLOOD_SIZES, FLOOD_BYTES = (1000, 7000, 16_000, SIZE), 200_000


async def timed(work):
    start = time.perf_counter()
    await work
    return (time.perf_counter() - start) * 1000


async def connected(csms, version, compression=None):
    charger = await csms.offline_charger(version).connect(compression=compression, max_size=None)
    await charger.boot()
    return charger


async def send(csms, version, action, payload, count=1, compression=None):
    """Return the work of sending it `count` times, without waiting for an answer in between."""
    charger = await connected(csms, version, compression)
    texts = {str(id): large_frames.frame(id, action, payload) for id in range(count)}
    return lambda: asyncio.gather(*(charger.exchange(id, text) for id, text in texts.items()))


async def ask(csms, version, action, request, answer):
    charger = await connected(csms, version)
    charger.answers[action] = answer
    return partial(csms.api, "POST", f"/stations/{charger.id}/ocpp/{action}", request, timeout=120)


async def post(csms, path, body):
    headers = {"Authorization": f"Bearer {API_KEY}", "Content-Type": "application/json"}
    return partial(csms.client.put, f"/api/v1{path}", content=body, headers=headers)


def senders(size):
    for name, *request in large_frames.requests(size):
        yield name, lambda csms, request=request: send(csms, *request)
    for name, *call in large_frames.answers(size):
        yield name, lambda csms, call=call: ask(csms, *call)
    for name, item in {"tiny items": "{}", "wrong items": '{"a":1.5,"b":2.5,"c":3.5}', "numbers": "9" * 99}.items():
        body = '{"currency":"EUR","elements":[' + ",".join([item] * (size // (len(item) + 1))) + "]}"
        yield f"a body of {name}", partial(post, path="/tariffs/T", body=body)


def floods():
    for size in FLOOD_SIZES:
        payload = {"vendorId": "v", "data": large_frames.repeated("0 ", size)}
        options = {"action": "DataTransfer", "payload": payload, "count": max(3, FLOOD_BYTES // size)}
        yield f"{size:,} bytes back to back", partial(send, version=V16, **options)
    yield "the same, compressed", partial(send, version=V201, compression="deflate", **options)


async def measure(csms, authorize, prepare):
    """Return the time that the work takes and the longest Authorize meanwhile, each from its best round."""
    rounds = []
    for _ in range(ROUNDS):
        work = asyncio.create_task(timed((await prepare(csms))()))
        waits = []
        while not work.done():
            waits.append(await timed(authorize()))
            await asyncio.sleep(0.002)
        rounds.append((await work, max(waits)))
    return map(min, zip(*rounds, strict=True))


async def measure_all(wanted):
    async with servers.csms() as csms:
        authorize = partial((await csms.charger()).authorize, await csms.card())
        idle = statistics.median([await timed(authorize()) for _ in range(200)])
        quarters, met = dict(senders(SIZE // 4)), []
        for name, prepare in (*senders(SIZE), *floods()):
            if wanted and name not in wanted:
                continue
            took, wait = await measure(csms, authorize, prepare)
            met.append(
                report.row(f"Longest Authorize beside {name}", wait, idle, unit="ms", against="idle", at_most=100)
            )
            if name in quarters:
                quarter, _ = await measure(csms, authorize, quarters[name])
                met.append(report.row(f"Time for {name}", took, quarter, unit="ms", against="a quarter", at_most=8))
        return met


def main():
    """Print the rows that are named, or all, and return 1 if a target is missed."""
    return 0 if all(servers.run(measure_all(sys.argv[1:]))) else 1


if __name__ == "__main__":
    raise SystemExit(main())
