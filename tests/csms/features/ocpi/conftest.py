import os

import pytest
import pytest_asyncio

from tests.conftest import _database
from tests.support.lean import roaming_only
from tests.support.scripted_emsp import ScriptedEmsp, roaming


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def _network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roaming")
    home, other = ScriptedEmsp("DE-AAA"), ScriptedEmsp("DE-BBB", announce_autocharge=False)
    sections = {"ocpi": {"session_interval": 0}, "autocharge": {"timeout": 20}}
    async with (
        _database(os.environ.get("TEST_DATABASE", "sqlite"), folder) as url,
        roaming(folder, url, home, other, **sections) as csms,
    ):
        yield csms, home, other


@pytest.fixture
def network(_network):
    """A Central System and two eMSPs that all these tests share. They run on the session's loop."""
    yield _network
    for emsp in _network[1:]:
        emsp.reset()


@pytest.fixture
def lean():
    with roaming_only():
        yield
