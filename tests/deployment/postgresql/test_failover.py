"""A real primary gives way to its standby."""

import asyncio
import contextlib
import os
import signal
import socket

import pytest
from sqlalchemy import text

from chassis.database import StorageError, engines, urls
from chassis.database.postgresql import failover
from chassis.errors import UserError
from tests.support.csms import Csms
from tests.support.private import PgBouncer, Postgres
from tests.support.servers import until


class MovingAddress:
    """Like a name in DNS: new connections go to `port`, and open ones stay where they are."""

    def __init__(self, port):
        self.port = port

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._relay, "127.0.0.1", 0)
        self.url = f"postgresql://postgres@127.0.0.1:{self._server.sockets[0].getsockname()[1]}/postgres"
        return self

    async def __aexit__(self, *_):
        self._server.close()

    async def _relay(self, reader, writer):
        async def copy(source, target):
            with contextlib.closing(target), contextlib.suppress(OSError):
                while data := await source.read(65536):
                    target.write(data)

        with contextlib.closing(writer), contextlib.suppress(OSError):
            answers, requests = await asyncio.open_connection("127.0.0.1", self.port)
            await asyncio.gather(copy(reader, requests), copy(answers, writer))


@pytest.fixture
async def servers():
    async with Postgres() as old, Postgres(standby_of=old) as new:
        yield old, new


def both(*servers):
    return f"postgresql://postgres@{','.join(f'127.0.0.1:{each.port}' for each in servers)}/postgres"


async def promote(old, new):
    written = await old.sql("SELECT pg_current_wal_flush_lsn()::text")
    await until(lambda: new.sql(f"SELECT pg_last_wal_replay_lsn() >= '{written}'"), "the standby to catch up")
    assert await new.sql("SELECT pg_promote()")


async def make_read_only(server):
    await server.sql("ALTER SYSTEM SET default_transaction_read_only = on")
    await server.sql("SELECT pg_reload_conf()")
    await until(lambda: server.sql("SELECT current_setting('transaction_read_only') = 'on'"), "the reload")


async def cards(db):
    with contextlib.suppress(StorageError):
        return await db.scalar(text("SELECT string_agg(uid, ' ' ORDER BY uid) FROM cards"))


async def adds(db, uid):
    with contextlib.suppress(StorageError):
        return await db.write(lambda tx: tx.execute(text("INSERT INTO cards VALUES (:uid)"), {"uid": uid}))


async def test_nobody_uses_a_primary_that_was_made_read_only_and_kept_its_connections(servers, open_database):
    old, new = servers
    async with MovingAddress(old.port) as address, PgBouncer(address.url, pool_mode="transaction") as pool:
        with pytest.raises(UserError, match="standby or read-only"):
            await open_database(new.url)
        for url, on_standby in ((new.url, True), (both(new, old), False)):
            for_backups = engines.create(urls.parse(url), writing=False, standby_too=True)
            async with for_backups.connect() as connection:
                assert await connection.scalar(text("SELECT pg_is_in_recovery()")) is on_standby
            await for_backups.dispose()
        nodes = [await open_database(url) for url in (both(old, new), address.url, pool.url)]
        assert await adds(nodes[0], "stolen")
        for db in nodes:
            assert await asyncio.gather(*(cards(db) for _ in range(8))) == ["stolen"] * 8

        await make_read_only(old)
        for db in nodes:
            assert (await cards(db), await adds(db, "lost")) == (None, None)
        await promote(old, new)
        await new.sql("UPDATE cards SET uid = 'blocked'")
        address.port = new.port

        for db in nodes:
            assert set(await asyncio.gather(*(cards(db) for _ in range(8)))) <= {"blocked", None}
        for number, db in enumerate(nodes):
            await until(lambda: adds(db, str(number)), "a write")  # noqa: B023
        assert [await cards(db) for db in nodes] == ["0 1 2 blocked"] * 3


async def test_a_primary_that_hangs_or_stays_writable_is_left_once_the_address_has_moved(
    servers, open_database, monkeypatch
):
    monkeypatch.setattr(failover, "CHECK_SECONDS", 0.2)
    old, new = servers
    async with MovingAddress(old.port) as address:
        hung, unfenced = await open_database(address.url), await open_database(address.url)
        assert await cards(unfenced) is None
        await promote(old, new)
        await new.sql("INSERT INTO cards VALUES ('new')")
        session = await hung.write(lambda tx: tx.scalar(text("SELECT pg_backend_pid()")))
        os.kill(session, signal.SIGSTOP)
        try:
            waiting = asyncio.create_task(adds(hung, "waited"))
            address.port = new.port
            await until(waiting.done, "the writer to give its connection up")
        finally:
            os.kill(session, signal.SIGCONT)
        assert waiting.result()
        await until(lambda: unfenced.write(lambda tx: tx.scalar(text("SELECT uid FROM cards"))), "the writer to follow")
        assert await until(lambda: cards(unfenced), "the readers to follow") == "new waited"


async def test_a_silent_host_does_not_hide_the_next(postgres_url, open_database):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = postgres_url.replace("@", f"@127.0.0.1:{silent.getsockname()[1]},")
        assert await adds(await open_database(f"{url}?connect_timeout=2"), "a")


async def test_a_session_goes_on_after_the_primary_crashes(servers, tmp_path):
    old, new = servers
    async with Csms(tmp_path, both(old, new)) as csms:
        charger, card = await csms.public_charger(), await csms.card()
        transaction = await charger.start(card, wh=1000)
        await promote(old, new)
        await old.stop()
        await charger.stop(transaction, 6000)
        assert await charger.authorize(card) == "Accepted"
        assert len(await until(lambda: csms.items("/cdrs"), "the bill")) == 1
