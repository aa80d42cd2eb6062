"""`GET /readyz` of the three services. tests/deployment has full disks, and a PostgreSQL that hangs."""

import asyncio
import contextlib
import sqlite3

import httpx
import pytest
from sqlalchemy import select, text

from chassis import health as health_module
from chassis.database import StorageError
from chassis.health import Health
from chassis.outbox import Outbox
from chassis.service import Tasks
from tests.support.csms import Csms
from tests.support.emsp import Emsp
from tests.support.hub import Hub
from tests.support.queues import OUTBOX, open_database
from tests.support.servers import until


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(health_module, "FRESH_SECONDS", 0)
    monkeypatch.setattr(health_module, "WAIT_SECONDS", 0.05)


@pytest.fixture
async def db(database_url, tmp_path):
    async with open_database(database_url, tmp_path) as db:
        yield db


@pytest.fixture
async def health(db, tmp_path):
    async with Tasks() as tasks:
        yield Health(db, Outbox(db, OUTBOX), tmp_path, tasks)


@pytest.mark.parametrize("service", [Csms, Emsp, Hub])
async def test_a_service_is_not_ready_while_its_database_is_locked_or_gone(service, tmp_path, impatient):
    async with service(tmp_path) as server, httpx.AsyncClient(trust_env=False, verify=False) as client:
        url, [file] = server.url.replace("ws:", "http:"), tmp_path.rglob("*.db")

        async def says(status, words):
            response = await client.get(f"{url}/readyz")
            assert str(tmp_path) not in response.text
            return response.status_code == status and words in response.text

        await until(lambda: says(200, "ok"))
        with contextlib.closing(sqlite3.connect(file, check_same_thread=False)) as other:
            await asyncio.to_thread(other.execute, "BEGIN IMMEDIATE")
            await until(lambda: says(503, "is locked"))
            assert (await client.get(f"{url}/healthz")).status_code == 200
        await until(lambda: says(200, "ok"))

        moved = file.rename(tmp_path / "moved")
        await until(lambda: says(503, "file is gone"))
        moved.rename(file)
        await until(lambda: says(200, "ok"))


async def test_all_who_ask_share_one_write_which_leaves_nothing(db, health, monkeypatch):
    monkeypatch.setattr(health_module, "FRESH_SECONDS", 600)
    monkeypatch.setattr(health_module, "WAIT_SECONDS", 600)
    for _ in range(3):
        assert await asyncio.gather(*(health.fault() for _ in range(50))) == [None] * 50
    outbox = Outbox(db, OUTBOX)
    await db.write(lambda tx: outbox.add(tx, "somebody", "topic", "kind", {}))
    assert [message.id for message in await outbox.messages()] == [2]


async def test_a_long_write_is_no_fault_until_it_hangs(db, health, impatient, monkeypatch):
    begun, finish = asyncio.Event(), asyncio.Event()

    async def work(tx):
        await tx.all(select(OUTBOX))
        begun.set()
        await finish.wait()

    importing = asyncio.create_task(db.write_long(work))
    await begun.wait()
    try:
        assert [await health.fault(), await health.fault()] == [None, None]
        monkeypatch.setattr(health_module, "LONG_STATEMENT_SECONDS", 0.1)
        assert await health.fault() == "The database does not answer, or is locked."
    finally:
        finish.set()
        await importing


async def test_a_real_write_that_found_no_room_counts_though_a_tiny_one_fits(tmp_path, impatient, monkeypatch):
    async with open_database(f"sqlite:///{tmp_path}/small.db", tmp_path) as db, Tasks() as tasks:
        outbox = Outbox(db, OUTBOX)
        health = Health(db, outbox, tmp_path, tasks)
        monkeypatch.setattr(health_module, "WAIT_SECONDS", 600)
        await db.write(lambda tx: tx.scalar(text("PRAGMA max_page_count = 1")))
        assert await health.fault() is None
        with pytest.raises(StorageError):
            await db.write(lambda tx: outbox.add(tx, "somebody", "topic", "kind", "x" * 100_000))
        assert await health.fault() == "The database's disk is full."
        monkeypatch.setattr(health_module, "NO_ROOM_SECONDS", 0)
        assert await health.fault() is None


async def test_a_node_that_is_stopping_is_not_ready(health):
    health.stop()
    assert await health.fault() == "This node is stopping."
