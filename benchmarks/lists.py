"""Lists and pages with a million sessions, CDRs, decisions and vehicles, against a thousand.

`python -m benchmarks.lists COUNT` takes another number than a million.
"""

import contextlib
import sqlite3
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from benchmarks import history
from benchmarks.report import row
from benchmarks.servers import run
from chassis import logs
from chassis.clock import now
from chassis.settings import LogSettings
from tests.support.console import signed_in
from tests.support.csms import Csms

FEW, MANY, ROUNDS = 1000, 1_000_000, 7

# Filters that match nearly all, few or nothing: without an index, the last walk the whole table.
LISTS = (
    *("/sessions?", "/sessions?station={station}", "/sessions?location={location}", "/sessions?account=account 7"),
    *("/sessions?status=active", "/sessions?status=completed", "/sessions?billing=review", "/sessions?method=free"),
    *("/sessions?token={token}", "/sessions?contract=none", "/sessions?partner=none", "/sessions?since={spring}"),
    *("/sessions?until={spring}", "/sessions?station={station}&status=completed"),
    *("/sessions?station={station}&billing=review", "/sessions?location={location}&status=active"),
    *("/sessions?location={location}&billing=review", "/sessions?station=none&billing=billed"),
    *("/sessions?station={station}&until={spring}", "/sessions?location={location}&until={spring}"),
    *("/sessions?billing=review&since={spring}", "/sessions?status=completed&since={spring}"),
    *("/cdrs?", "/cdrs?account=account 7", "/cdrs?partner=none", "/cdrs?until={spring}"),
    *("/decisions?", "/decisions?station={station}", "/decisions?token={token}"),
    *("/decisions?kind=card", "/decisions?outcome=blocked", "/decisions?kind=vehicle&outcome=blocked"),
    *("/vehicles?", "/vehicles?status=seen", "/vehicles?account=account 7"),
)
PAGES = (
    *("/", "/sessions", "/sessions?to={day}", "/sessions/1", "/review", "/plug-ins", "/vehicles"),
    *("/stations", "/stations/{station}", "/accounts/fleet", "/search?q={token}", "/search?q=nothing"),
)
_TOTALS = """
    INSERT INTO session_totals SELECT strftime('%s', ended_at) / 900, currency, 'past', count(*), sum(energy_wh),
    sum(excl_vat) FROM sessions GROUP BY 1, 2
"""


@contextlib.asynccontextmanager
async def with_past(count):
    """Yield a function that fetches a list or a page, from a server with so many sessions."""
    with tempfile.TemporaryDirectory(prefix="csms-benchmark-") as folder:
        async with Csms(Path(folder)) as csms:
            station = await csms.api("GET", f"/stations/{(await history.one_session(csms)).id}")
        with contextlib.closing(sqlite3.connect(csms.folder / "data/csms.db")) as db, db:
            # A write-ahead log would hold a second copy of the 6 GB. The server turns it on again.
            db.execute("PRAGMA journal_mode = DELETE")
            history.multiply(csms, count)
            db.execute(_TOTALS)
        spring = now() - timedelta(days=270)
        names = {"station": station["id"], "location": station["location_id"], "token": f"{7:064x}"}
        names |= {"spring": f"{spring:%Y-%m-%dT%H:%M:%SZ}", "day": spring.date()}
        async with csms, signed_in(csms) as user:

            async def fetch(path):
                if path in PAGES:
                    (await user.client.get(path.format(**names))).raise_for_status()
                else:
                    # As many rows from the short past as from the long.
                    await csms.api("GET", f"{path.format(**names)}&limit=2")

            yield fetch


async def main():
    many = int(sys.argv[1]) if sys.argv[1:] else MANY
    logs.configure(LogSettings(level="error"))
    met = True
    async with with_past(many) as long, with_past(FEW) as short:
        for path in (*LISTS, *PAGES):
            best = {long: float("inf"), short: float("inf")}
            for _ in range(ROUNDS):
                for fetch in best:
                    start = time.process_time()
                    await fetch(path)
                    best[fetch] = min(best[fetch], (time.process_time() - start) * 1000)
            work = f"{'Page' if path in PAGES else 'List'} {path.rstrip('?')} at {many:,}"
            met &= row(work, best[long], best[short], unit="ms of CPU", against=f"at {FEW:,}", at_most=2)
    return met


if __name__ == "__main__":
    sys.exit(0 if run(main()) else 1)
