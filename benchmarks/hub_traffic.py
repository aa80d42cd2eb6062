"""Keeps a visited operator busy: every charger meters a session, and asks about visitors' cards meanwhile."""

import asyncio
import itertools
import sys

from chassis import service
from tests.support.charger import V16, Charger

CHARGERS = 100
METER_SECONDS = 0.2
METERS_PER_AUTHORIZATION = 5


async def keep_busy(charger, transaction, cards, delay):
    await asyncio.sleep(delay)
    for step in itertools.count(1):
        await charger.meter(transaction, 1000 + step)
        if step % METERS_PER_AUTHORIZATION == 0 and await charger.authorize(next(cards)) != "Accepted":
            raise SystemExit("a visitor was refused under load")
        await asyncio.sleep(METER_SECONDS)


async def main(_):
    url, own, *visitors = sys.argv[1:]
    cards, work = itertools.cycle(visitors), []
    for number in range(CHARGERS):
        charger = await Charger(f"{url}/BUSY{number}", f"BUSY{number}", V16).connect()
        await charger.boot()
        work.append(keep_busy(charger, await charger.start(own), cards, number / CHARGERS))
    print("busy", flush=True)
    await asyncio.gather(*work)


if __name__ == "__main__":
    service.run(main)
