"""The transaction ids that we give on 1.6: across nodes, an upgrade, a restore and a move to PostgreSQL."""

import asyncio
import shutil
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from sqlalchemy import text

from chassis.backup import sealed
from chassis.backup.counters import skip_ids, skipped_to
from chassis.database import Database
from csms.assembly import MIGRATIONS
from csms.cli import main
from csms.core.errors import InvalidError
from csms.store.transaction_ids import MAX_TRANSACTION_ID, next_transaction_id, raise_floor
from tests.support.csms import Csms


@pytest.fixture
async def db(empty_database_url):
    opened = await Database.open(empty_database_url, MIGRATIONS)
    yield opened
    await opened.close()


async def command(*words):
    def run():
        with pytest.raises(SystemExit) as ended:
            main([str(word) for word in words])
        assert ended.value.code == 0

    await asyncio.to_thread(run)


async def new_id(csms):
    return (await (await csms.charger()).start("CARD")).id


async def test_a_session_is_metered_stopped_and_billed_under_an_id_that_is_not_its_own(csms):
    await csms.app.db.write(lambda tx: raise_floor(tx, 70_000))
    charger = await csms.public_charger()
    transaction = await charger.start(await csms.card())
    await charger.meter(transaction, 2000)
    await csms.api("POST", f"/stations/{charger.id}/commands/stop", {"session": 1})
    assert charger.got("RemoteStopTransaction") == [{"transactionId": 70_001}]
    await charger.stop(transaction, 3000)
    session = await csms.session(charger)
    assert [session[name] for name in ("id", "transaction", "energy_wh", "billing")] == [1, "70001", 2000, "billed"]


async def test_the_floor_only_rises(db):
    ids = []
    for floor in (0, 2, 50, 7, -1):
        await db.write(lambda tx, floor=floor: raise_floor(tx, floor))
        ids.append(await db.write(next_transaction_id))
    assert ids == [1, 3, 51, 52, 53]


async def test_ids_stay_within_32_bits(db):
    with pytest.raises(InvalidError, match="fits OCPP"):
        await db.write(lambda tx: raise_floor(tx, MAX_TRANSACTION_ID))
    await db.write(lambda tx: raise_floor(tx, MAX_TRANSACTION_ID - 1))
    await db.write(lambda tx: skip_ids(tx, timedelta(days=3650)))
    assert [await db.write(next_transaction_id) for _ in range(2)] == [MAX_TRANSACTION_ID, 1]


@pytest.mark.parametrize(("restores", "days"), [(300, 1), (50, 30), (5, 36_500)])
def test_many_restores_leave_room_within_32_bits(restores, days):
    last = 0
    for _ in range(restores):
        before, last = last, skipped_to(last, timedelta(days=days))
        assert before + 1_000_000 < last < MAX_TRANSACTION_ID - 500_000_000


async def test_nodes_share_no_id_even_while_the_floor_is_raised(postgres_url):
    nodes = [await Database.open(postgres_url, MIGRATIONS) for _ in range(2)]

    async def draw(node):
        ids = []
        for _ in range(50):
            ids.append(await node.write(next_transaction_id))
            await node.write(lambda tx: raise_floor(tx, ids[-1] + 2))
        return ids

    first, second = await asyncio.gather(*map(draw, nodes))
    for node in nodes:
        await node.close()
    assert len({*first, *second}) == 100


async def test_an_upgrade_goes_on_above_the_id_of_a_deleted_session(tmp_path, empty_database_url):
    first = tmp_path / "store/migrations"
    first.mkdir(parents=True)
    shutil.copy(MIGRATIONS / "0001_first_tables.py", first)
    released = await Database.open(empty_database_url, first)
    counted = (
        "SELECT setval('sessions_id_seq', 41)"
        if released.shared
        else "INSERT INTO sqlite_sequence VALUES ('sessions', 41)"
    )
    await released.write(lambda tx: tx.execute(text(counted)))
    await released.close()
    async with Csms(tmp_path, empty_database_url) as csms:
        assert await new_id(csms) == 42


async def test_each_restore_of_a_backup_passes_the_ids_given_since(tmp_path, empty_database_url, monkeypatch):
    monkeypatch.setenv("CSMS_PASSPHRASE", "a long enough passphrase")
    monkeypatch.setattr(sealed, "SCRYPT_COST", 2)
    config, backup = tmp_path / "csms.toml", tmp_path / "backup"
    url = empty_database_url if empty_database_url.startswith("postgres") else None
    config.write_text(f'[storage]\nurl = "{url}"\n' if url else "")

    async def give_ids(count):
        async with Csms(tmp_path, url) as csms:
            first = await new_id(csms)
            await csms.app.db.write(lambda tx: raise_floor(tx, first + count))
            return first, await new_id(csms)

    async def restore():
        shutil.rmtree(tmp_path / "data")
        if url:
            db = await Database.open(url, MIGRATIONS)
            for statement in ("DROP SCHEMA public CASCADE", "CREATE SCHEMA public"):
                await db.write(lambda tx, statement=statement: tx.execute(text(statement)))
            await db.close()
        await command("restore", backup, "--config", config)

    ids = [*await give_ids(10)]
    await command("backup", backup, "--config", config)
    ids += await give_ids(5_000_000)
    for days in (7, 8):
        with time_machine.travel(datetime.now(UTC) + timedelta(days=days)):
            await restore()
        ids += await give_ids(500_000)
    assert ids == sorted(set(ids)) and ids[-1] < 20_000_000


async def test_the_move_to_postgresql_carries_the_sequence(tmp_path, postgres_url):
    (tmp_path / "csms.toml").write_text(f'[storage]\nurl = "{postgres_url}"\n')
    async with Csms(tmp_path) as csms:
        await csms.app.db.write(lambda tx: raise_floor(tx, 9000))
        assert await new_id(csms) == 9001
    await command("migrate", "--config", tmp_path / "csms.toml")
    async with Csms(tmp_path, postgres_url) as csms:
        assert await new_id(csms) == 9002
