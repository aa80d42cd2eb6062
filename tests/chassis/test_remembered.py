from chassis.remembered import retention_days
from csms.settings.retention import RetentionSettings
from tests.support.queues import REMEMBERED, open_database


async def test_retention_is_shortened_only_by_saying_so(database_url, tmp_path):
    async with open_database(database_url, tmp_path) as db:

        async def periods(**stated):
            days = await retention_days(db, REMEMBERED, RetentionSettings(**stated))
            return days["audit_days"], days["traces_days"], days["history_days"]

        await periods(audit_days=0, traces_days=90, history_days=5)
        assert await periods() == (0, 90, 180)
        assert await periods(audit_days=10, traces_days=30) == (10, 30, 180)
        assert await periods() == (730, 30, 180)
