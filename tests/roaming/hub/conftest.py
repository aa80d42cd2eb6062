import pytest

from tests.support.hub import Hub


@pytest.fixture
async def hub(tmp_path, database_url):
    async with Hub(tmp_path, database_url) as server:
        yield server
