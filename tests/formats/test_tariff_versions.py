"""The first release's tariffs, which had no versions."""

from sqlalchemy import select

from csms.store.tables import tariffs
from tests.formats.installation import _load
from tests.formats.test_ownership import site  # noqa: F401
from tests.support.charger import stamp
from tests.support.csms import PER_KWH

POSTDATE = """
    UPDATE tariffs SET document = replace(document, '"currency"', '"start_date_time":"2090-01-01T00:00Z","currency"')
    WHERE id != 'TIME';
    UPDATE tariffs SET document = replace(document, '"currency"', '"end_date_time":"2090-01-01T00:00Z","currency"')
    WHERE id = 'TIME';
"""


async def test_a_tariff_that_was_dated_ahead_goes_on_pricing_and_becomes_the_first_version(site):  # noqa: F811
    await _load(site.urls["csms"], POSTDATE)
    async with site.csms as csms:
        [version] = await csms.items("/tariffs/DAY/versions")
        assert version["status"] == "in_force" and "start_date_time" not in version["tariff"]
        assert await csms.app.db.scalar(select(tariffs.c.changes_at).where(tariffs.c.id == "TIME"))
        await csms.api("PATCH", "/stations/ROAMING", {"tariff_id": "TIME"})
        await csms.api("PUT", "/tariffs/NIGHT", PER_KWH | {"currency": "CHF"})
        charger = await csms.charger(id="ROAMING")
        await charger.stop(await charger.start(await csms.card(), 2, at=stamp(-3)), 1002)
        newest = max(await csms.sessions(charger), key=lambda each: each["id"])
        assert (newest["tariff_id"], newest["cost"]["currency"]) == ("NIGHT", "EUR")
