import os

import pytest_asyncio

from tests.conftest import _database
from tests.support.csms import Csms
from tests.support.stripe import running_stripe


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shared_stripe():
    async with running_stripe() as stripe:
        yield stripe


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def shop(shared_stripe, tmp_path_factory):
    """A Central System for a whole file, which takes payments through the stand-in for Stripe."""
    folder, payments = tmp_path_factory.mktemp("csms"), {"provider": "stripe", "stripe": shared_stripe.settings}
    async with (
        _database(os.environ.get("TEST_DATABASE", "sqlite"), folder) as url,
        Csms(folder, url, payments=payments) as csms,
    ):
        yield csms
