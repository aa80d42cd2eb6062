"""The hub's pages in the console."""

import pytest

from tests.support.console import signed_in
from tests.support.hub import Hub, comes_to, settled
from tests.support.servers import until


@pytest.fixture(scope="module", autouse=True)
def _lean():
    """Unlike the other tests here, these need the console."""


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
