import asyncio

import pytest

from csms.cli import main
from tests.support.csms import API_KEY
from tests.support.emsp import Emsp
from tests.support.lean import roaming_only


@pytest.fixture(autouse=True)
def _lean():
    with roaming_only():
        yield


async def test_a_connection_is_made_checked_changed_and_ended_from_the_command_line(csms, tmp_path, capsys):
    config = tmp_path / "csms.toml"
    config.write_text(f'[http]\nlisten = "{csms.url.removeprefix("http://")}"\napi_key = "{API_KEY}"\n')

    def run(words):
        with pytest.raises(SystemExit) as ending:
            main(["partners", *words, "--config", str(config)])
        return ending.value.code

    async def partners(*words, status=0):
        capsys.readouterr()
        assert await asyncio.to_thread(run, words) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    async with Emsp(tmp_path / "emsp") as emsp:
        invitation = await emsp.api("POST", "/partners/invitations")
        assert "DE-EMS" in await partners("register", invitation["versions_url"], "--token", invitation["token"])
        assert "it signs" in await partners("test", "de-ems")
        assert '"ask_unknown_cards": false' in await partners("set", "DE-EMS", "ask_unknown_cards=false", "--json")
        assert "oprf_input" in await partners("set", "DE-EMS", "oprf_input=morse", status=1)
        assert "replaced" in await partners("rotate", "DE-EMS")
        assert "has begun" in await partners("resync", "DE-EMS")
        assert "Queued again: 0" in await partners("replay", "DE-EMS")
        assert "[]" in await partners("outbox", "DE-EMS", "--refused", "--json")
        assert "The connection has ended.\n" in await partners("end", "DE-EMS", "--yes")
    assert "ended" in await partners("list")
    assert "no such partner" in await partners("show", "DE-XXX", status=1)
    assert csms.versions_url in await partners("invite")
