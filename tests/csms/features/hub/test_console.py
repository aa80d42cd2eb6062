"""The hub's pages in the console."""

import pytest

from tests.support.console import signed_in
from tests.support.hub import Hub, comes_to, entry, settled, shows
from tests.support.lean import quick_retries
from tests.support.servers import until


@pytest.fixture(scope="module", autouse=True)
def _lean():
    """Unlike the other tests here, these need the console."""
    with quick_retries():
        yield


async def test_each_side_sees_what_it_owes_and_is_owed(tmp_path):
    async with Hub(tmp_path) as hub:
        home, visited = await hub.operator("NL-ONE"), await hub.operator("NL-VIS")
        card, charger = await home.card(account="Depot"), await visited.public_charger()
        await settled(home)
        await comes_to(charger, card, "Accepted")
        await charger.charge(card)
        await until(lambda: home.items("/hub/cdrs"), "the CDR")
        async with signed_in(home, "read_only") as owing, signed_in(visited, "read_only") as owed:
            assert "NL-VIS 2.50 EUR 5.0 kWh CDRs: 1 0.00 EUR" in (await owing.page("/hub")).text
            assert "NL-ONE 0.00 EUR 0.0 kWh CDRs: 0 2.50 EUR" in (await owed.page("/hub")).text
            assert f"{card} Depot" in (await owing.page("/hub/cdrs?partner=NL-VIS")).text
            assert "/sessions/1" in (await owed.page("/hub/visits")).links


async def test_a_refused_cdr_shows_its_session_and_amount_and_can_be_discarded(tmp_path):
    async with Hub(tmp_path) as hub:
        await (await hub.member("NL-ONE", "whitelist")).publish(entry("A", status="Accepted"))
        visited = await hub.operator("NL-VIS")
        charger = await visited.public_charger()
        await comes_to(charger, "A", "Accepted")
        await hub.stop()
        await charger.charge("A")
        await shows(visited, connected=False)
        async with signed_in(visited, "read_only") as user:
            assert "Hub The link to it is down" in (await user.page("/")).text
        hub.sections["member"].pop(0)
        await hub.remove("NL-ONE")
        await hub.start()
        await shows(visited, refused=1)
        async with signed_in(visited) as user:
            assert "The hub no longer has this member. 2.50 EUR Session #1" in (await user.page("/hub/messages")).text
            assert "Hub CDRs that are not delivered: 1" in (await user.page("/")).text
            page = await user.page("/sessions/1")
            assert "The partner has it" not in page.text and "/hub/messages" in page.links
            [message] = await visited.items("/hub/messages")
            assert await visited.api("POST", "/hub/replay", {"ids": [message["id"] + 1]}) == {"replayed": 0}
            assert await visited.api("POST", "/hub/discard", {"ids": [message["id"] + 1]}) == {"count": 0}
            forms = (await user.page("/hub/messages")).hidden
            [discard] = [form for form in forms if form.get("_path") == "/hub/discard"]
            assert (await user.post("/do", discard)).json() == {"message": "CDRs discarded: 1."}
        assert await visited.items("/hub/messages") == []
        assert [cdr["delivery"] for cdr in await visited.items("/cdrs")] == ["discarded"]
