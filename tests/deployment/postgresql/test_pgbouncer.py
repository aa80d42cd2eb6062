"""Behind a PgBouncer with its default settings."""

import asyncio

import asyncpg
import pytest
from sqlalchemy import text

from tests.support.csms import Csms
from tests.support.private import PgBouncer
from tests.support.servers import until

SETTINGS = """SELECT current_setting('synchronous_commit'), current_setting('idle_in_transaction_session_timeout'),
    current_setting('transaction_isolation'), current_setting('lock_timeout')"""
OPTIONS = "?options=-c%20lock_timeout%3D7s%20-c%20synchronous_commit%3Doff"
WAITING = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()"


@pytest.fixture
async def careless_url(postgres_url):
    connection, name = await asyncpg.connect(postgres_url), postgres_url.rpartition("/")[2]
    for setting in ("synchronous_commit = off", "default_transaction_isolation = serializable"):
        await connection.execute(f"ALTER DATABASE {name} SET {setting}")
    await connection.close()
    return postgres_url


@pytest.mark.parametrize("mode", [None, "session", "transaction"])
async def test_the_safeguards_hold_inside_our_transactions(careless_url, open_database, mode):
    async with PgBouncer(careless_url, pool_mode=mode or "session") as pool:
        url = (pool.url if mode else careless_url) + OPTIONS
        one, two = await asyncio.gather(open_database(url), open_database(url))
        assert await one.write(lambda tx: tx.one(text(SETTINGS))) == ("on", "30s", "read committed", "7s")
        assert await one.scalar(text("SHOW lock_timeout")) == "7s"

        async def hold(tx):
            await tx.lock("card")
            rival = asyncio.create_task(two.write(follow))
            await until(lambda: one.scalar(text(WAITING)), "the other node to wait for the lock")
            await tx.execute(text("INSERT INTO cards VALUES ('first')"))
            return rival

        async def follow(tx):
            await tx.lock("card")
            return await tx.scalar(text("SELECT uid FROM cards"))

        assert await (await one.write(hold)) == "first"


async def test_the_pools_other_clients_find_nothing_of_ours(careless_url, open_database):
    async with PgBouncer(careless_url, pool_mode="transaction", default_pool_size=1) as pool:
        db = await open_database(pool.url + OPTIONS)
        await db.write(lambda tx: tx.execute(text("INSERT INTO cards VALUES (:uid)"), [{"uid": "a"}, {"uid": "b"}]))
        await db.write(lambda tx: tx.lock("card"))
        session = await db.scalar(text("SELECT pg_backend_pid()"))
        other = await asyncpg.connect(pool.url, statement_cache_size=0)
        assert await other.fetchval("SELECT pg_backend_pid()") == session
        assert tuple(await other.fetchrow(SETTINGS)) == ("off", "0", "serializable", "0")
        assert await other.fetch("SELECT name FROM pg_prepared_statements") == []
        assert await other.fetch("SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()") == []
        await other.close()


async def test_the_server_migrates_and_bills_when_each_transaction_has_another_session(postgres_url, tmp_path):
    settings = {"pool_mode": "transaction", "default_pool_size": 3, "server_round_robin": 1}
    async with PgBouncer(postgres_url, **settings) as pool, Csms(tmp_path, pool.url) as csms:
        chargers = [(await csms.public_charger(), await csms.card()) for _ in range(4)]
        await asyncio.gather(*(charger.charge(card) for charger, card in chargers))

        async def all_billed():
            return len(await csms.items("/cdrs")) == len(chargers)

        await until(all_billed, "the bills")
