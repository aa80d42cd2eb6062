"""The first release kept firmware updates only as reports."""

from tests.formats.installation import _load
from tests.formats.test_ownership import site  # noqa: F401

REPORTS = "".join(
    f"""INSERT INTO station_reports (id, station_id, kind, action, summary, payload, at)
    SELECT {9000 + number}, id, 'firmware', 'FirmwareStatusNotification', '{status}', '{{}}', updated_at
    FROM stations WHERE id = 'CP16';"""
    for number, status in enumerate(("Installed", "DownloadFailed", "Idle"))
)


async def test_a_stations_latest_result_is_taken_from_its_reports(site):  # noqa: F811
    await _load(site.urls["csms"], REPORTS)
    async with site.csms as csms:
        [update] = await csms.items("/firmware-updates?station=CP16")
        assert (update["state"], update["failing"]) == ("failed", True)
