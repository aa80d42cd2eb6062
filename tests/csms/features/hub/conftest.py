import pytest

from tests.support.hub import Hub
from tests.support.lean import quick_retries, roaming_only


@pytest.fixture(scope="module", autouse=True)
def _lean():
    with roaming_only(), quick_retries():
        yield


@pytest.fixture
async def hub(tmp_path):
    async with Hub(tmp_path) as server:
        yield server
