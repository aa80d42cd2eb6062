"""All chargers reconnect at once, with passwords, and send their queues. How does a driver's Authorize fare?"""

import contextlib
import sqlite3

from benchmarks import report, servers
from simulators.load.plan import Plan

CHARGERS, QUEUED = 10_000, 5
# Before the storm each charger sends one meter value in this time, as real ones do.
INTERVAL = 30


async def measure(chargers=CHARGERS):
    async with servers.csms() as csms:
        plan = Plan(
            urls=(csms.ws,),
            chargers=chargers,
            password="the password of {id}",
            seconds=INTERVAL,
            interval=INTERVAL,
            storm=QUEUED,
        )
        await servers.register(csms, plan)
        result, _ = await servers.load(plan)
        await csms.stop()
        with contextlib.closing(sqlite3.connect(csms.folder / "data/csms.db")) as db:
            stored = db.execute(
                "SELECT count(*), sum(energy_wh) / 1000, (SELECT count(*) FROM cdrs),"
                " (SELECT count(*) FROM facts WHERE body LIKE '[[\"update\"%' AND body NOT LIKE '%,[]],%')"
                " FROM sessions"
            ).fetchone()
    before, storm = result["phases"]["steady"], result["phases"]["storm"]
    whole = stored == (chargers, result["energy_wh"], chargers, result["meter_values"]) and storm["online"] == chargers
    print(
        f"Reconnect storm | {storm['online']:,} of {chargers:,} back, with {storm['messages']:,} messages, in"
        f" {storm['seconds']:.0f} s and {sum(result['errors'].values()):,} retries"
        f" | {'nothing lost or doubled' if whole else f'LOST OR DOUBLED: {stored}'}"
    )
    p99 = storm["probe"]["p99_ms"], before["probe"]["p99_ms"]
    return report.row("p99 of Authorize in the storm", *p99, unit="ms", against="before it", at_most=20) and whole


def main():
    """Print the rows, and return 1 if a target is missed."""
    return 0 if servers.run(measure()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
