import asyncio
import contextlib
from datetime import UTC, datetime
from functools import partial

import pytest
from sqlalchemy import select

from chassis.database import Database
from chassis.errors import UserError
from chassis.nodes import Membership, Terms, forget_nodes, load_api_key
from chassis.settings import HttpSettings, StorageSettings
from roaming.hub.tables import MIGRATIONS, nodes
from tests.support.emsp import Emsp
from tests.support.hub import Hub
from tests.support.servers import until

ALONE, SHARING, OTHER_KEY = Terms(alone=True, timeout=2), *(Terms(key_fingerprint=key, timeout=2) for key in "ab")


@pytest.fixture
async def join(postgres_url):
    """Starts a node with connections of its own. `join.db` is one more."""
    async with contextlib.AsyncExitStack() as stack:

        async def connect():
            return await stack.enter_async_context(closing(await Database.open(postgres_url, MIGRATIONS)))

        async def join(name, terms):
            await stack.enter_async_context(Membership(await connect(), nodes, name, terms).held())

        async def members():
            return [row.id for row in await join.db.all(select(nodes).order_by(nodes.c.id))]

        join.db, join.members = await connect(), members
        yield join


@contextlib.asynccontextmanager
async def closing(db):
    try:
        yield db
    finally:
        await db.close()


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [(ALONE, SHARING, "another server"), (SHARING, ALONE, "another server"), (SHARING, OTHER_KEY, "stop all nodes")],
)
async def test_a_node_does_not_start_beside_one_that_it_would_harm(join, first, second, cause):
    await join("first", first)
    # After a failover, a living node's heartbeat is old.
    await join.db.write(lambda tx: tx.execute(nodes.update().values(heard_at=datetime(2020, 1, 1, tzinfo=UTC))))
    with pytest.raises(UserError, match=cause):
        await join("second", second)
    assert await join.members() == ["first"]


async def test_of_those_that_start_at_the_same_moment_one_runs(join):
    outcomes = await asyncio.gather(*(join(name, ALONE) for name in "abc"), return_exceptions=True)
    assert [isinstance(each, UserError) for each in outcomes].count(True) == 2 and len(await join.members()) == 1


async def test_a_crashed_node_on_another_machine_is_waited_out(join):
    at = datetime.now(UTC)
    crashed = {"id": "crashed", "host": "h", "started_at": at, "heard_at": at, "timeout": 0.5, "key_fingerprint": "a"}
    await join.db.write(lambda tx: tx.insert_new(nodes, crashed))
    await join("new", OTHER_KEY)
    await join("other", OTHER_KEY)
    assert await join.members() == ["new", "other"]


async def test_a_missing_api_key_is_made_once_the_nodes_that_had_another_are_dead(join, tmp_path):
    at, storage = datetime.now(UTC), StorageSettings(data_dir=tmp_path)
    crashed = {"id": "crashed", "host": "h", "started_at": at, "heard_at": at, "timeout": 0.25}
    await join.db.write(lambda tx: tx.insert_new(nodes, crashed))
    assert await load_api_key(join.db, nodes, HttpSettings(), storage) in storage.key_path("api").read_text()
    assert await join.members() == []


async def test_a_node_with_a_long_timeout_soon_shows_that_it_is_alive(join):
    await join("first", Terms(alone=True, timeout=3600))
    with pytest.raises(UserError, match="another server"):
        await asyncio.wait_for(join("second", ALONE), 60)


async def test_a_node_whose_row_a_failover_lost_joins_again(join):
    await join("first", ALONE)
    await join.db.write(partial(forget_nodes, nodes))
    assert await until(join.members) == ["first"]


async def test_a_second_hub_or_an_emsp_with_another_api_key_is_refused(tmp_path, empty_database_url):
    url = empty_database_url
    async with Hub(tmp_path, url), Emsp(tmp_path, database_url=None if "sqlite" in url else url) as emsp:
        other = Emsp(
            tmp_path, key=emsp.key, storage=emsp.settings["storage"], http={"api_key": "another-key-0123456789"}
        )
        errors = await asyncio.gather(Hub(tmp_path, url).start(), other.start(), return_exceptions=True)
        assert "another server" in str(errors[0])
        assert ("another server" if "sqlite" in url else "API key") in str(errors[1])
