import pytest

from tests.support.hub import Hub


@pytest.fixture
async def hub(tmp_path):
    async with Hub(tmp_path) as server:
        yield server
