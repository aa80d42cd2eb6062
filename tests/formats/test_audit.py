"""The first release's audit trail had no column for the kind of a target."""

from tests.formats.test_ownership import site  # noqa: F401


async def test_old_entries_are_found_by_their_kind(site):  # noqa: F811
    async with site.csms as csms:
        entries = await csms.items("/audit?limit=1000")
        for kind in ("stations", "users"):
            wanted = [each for each in entries if (each["target"] or "").partition("/")[0] == kind]
            assert wanted and await csms.items(f"/audit?target={kind}&limit=1000") == wanted
