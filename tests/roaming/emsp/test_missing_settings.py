"""A start without a CPO's entry loses nothing."""

from tests.support.cpo import Cpo
from tests.support.emsp import Emsp


async def test_a_cpo_is_suspended_and_hears_of_every_change_when_its_entry_is_back(tmp_path, database_url):
    async with Cpo() as cpo:
        emsp = Emsp(tmp_path, database_url=database_url)
        cpo.pair(emsp)
        async with emsp:
            await cpo.push("locations", cpo.location())
            entries, emsp.settings["cpo"] = emsp.settings["cpo"], []
            await emsp.restart()
            card = await emsp.card()
            assert [each["status"] for each in await emsp.items("/partners")] == ["suspended"]
            assert (await cpo.send("GET", emsp.versions_url)).http == 503
            assert (await emsp.api("GET", "/partners/NL-CPO/owed"))["summary"] == "Messages in its outbox: 1."
            assert len(await emsp.items("/locations")) == 1

            emsp.settings["cpo"] = entries
            await emsp.restart()
            await cpo.told(f"tokens/DE/EMS/{card}")
