"""A start without a member's entry loses nothing."""

import asyncio
import re

import pytest
from typer.testing import CliRunner

from roaming.hub.cli import app
from tests.support.hub import Hub, Refused, entry, paper_cdr
from tests.support.servers import until

CARD = "04AABBCCDD0011"


@pytest.fixture
async def without_home(tmp_path, database_url):
    """A hub that has started without NL-ONE, whose card NL-TWO claims too. Gives all the entries as well."""
    async with Hub(tmp_path, database_url) as hub:
        for party in ("NL-ONE", "NL-TWO"):
            await (await hub.member(party, "whitelist")).publish(entry(CARD, status="Accepted"))
        await hub.stop()
        entries = hub.sections["member"]
        hub.sections["member"] = entries[1:]
        await hub.start()
        yield hub, entries


async def homes(visitor):
    return [each["homeOperatorId"] for each in (await visitor.listed()).values()]


async def test_a_member_is_suspended_and_keeps_its_cards_and_cdrs(without_home):
    hub, hub.sections["member"] = without_home
    visitor = await hub.member("NL-VIS", "forward")
    assert (await homes(visitor), await visitor.authorize(CARD)) == ([], "Invalid")
    assert await visitor.say("locate", {"homeOperatorId": "NL-ONE"}) == {}
    await visitor.say("cdr", paper_cdr("NL-VIS", CARD))

    await hub.stop()
    await hub.start()
    visitor, home = await hub.member("NL-VIS", "forward"), await hub.member("NL-ONE", "whitelist")
    assert (await homes(visitor), await visitor.authorize(CARD)) == (["NL-ONE"], "Accepted")
    await until(lambda: home.heard("cdr"), "the CDR")


async def test_removing_a_member_says_what_it_is_owed_and_frees_its_cards(without_home, database_url):
    hub, _ = without_home
    visitor = await hub.member("NL-VIS", "forward")
    await visitor.say("cdr", paper_cdr("NL-VIS", CARD))
    settings = {"STORAGE__URL": database_url, "MEMBER__0__ID": "NL-VIS", "MEMBER__0__PASSWORD": "x" * 16}

    async def run(*words):
        environment = {f"CSMS_HUB_{name}": value for name, value in settings.items()}
        return await asyncio.to_thread(CliRunner().invoke, app, words, env=environment)

    assert "NL-TWO is not suspended" in str((await run("remove", "NL-TWO", "--yes")).exception)
    assert "CDRs that NL-ONE has not taken: 1." in (await run("remove", "nl-one", "--yes")).output
    assert re.search(r"NL-ONE +removed", (await run("members")).output)
    assert await homes(visitor) == ["NL-TWO"]
    with pytest.raises(Refused, match="no other member"):
        await visitor.say("cdr", paper_cdr("NL-VIS", CARD, homeOperatorId="NL-ONE"))
