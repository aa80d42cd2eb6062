import pytest

from tests.support.central import VERSIONS, Central


@pytest.fixture
async def central():
    async with Central().serving() as central:
        yield central


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
async def charger(central, version):
    async with central.charger(version) as charger:
        yield charger
