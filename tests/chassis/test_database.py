import asyncio
import socket
import sqlite3
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from sqlalchemy import BigInteger, Column, Table, Text, bindparam, func, insert, select, text, type_coerce

from chassis.database import Database, Fixed, Json, StorageError, UtcDateTime, engines, new_metadata, urls
from chassis.database.bulk import Bulk
from chassis.errors import UserError

things = Table(
    "things",
    new_metadata(),
    Column("name", Text, primary_key=True),
    Column("amount", Fixed(4)),
    Column("at", UtcDateTime),
    Column("body", Json),
)
FIRST = """
import sqlalchemy as sa
from alembic import op
revision, down_revision = "0001", None
def upgrade():
    op.create_table("things", sa.Column("name", sa.Text, primary_key=True), sa.Column("amount", sa.BigInteger),
                    sa.Column("at", sa.DateTime(timezone=True)), sa.Column("body", sa.Text))
"""
SECOND = """
import sqlalchemy as sa
from alembic import op
revision, down_revision = "0002", "0001"
def upgrade():
    op.add_column("things", sa.Column("colour", sa.Text))
"""


@pytest.fixture
def migrations(tmp_path):
    folder = tmp_path / "shop" / "migrations"
    folder.mkdir(parents=True)
    (folder / "0001_first.py").write_text(FIRST)
    return folder


@pytest.fixture
async def db(empty_database_url, migrations):
    database = await Database.open(empty_database_url, migrations)
    yield database
    await database.close()


def add(name, **values):
    return lambda tx: tx.execute(insert(things).values(name=name, **values))


async def names(db):
    return [row.name for row in await db.all(select(things.c.name).order_by(things.c.name))]


async def test_values_come_back_exact(db):
    at = datetime(2026, 3, 29, 3, 30, 0, 123456, timezone(timedelta(hours=2)))
    await db.write(add("a", amount=Decimal("0.1"), at=at, body={"price": Decimal("1E+1"), "text": "Zoë\0"}))
    await db.write(add("b", amount=Decimal("0.2")))
    row = await db.one(select(things).where(things.c.at == at))
    assert (row.at, row.at.tzinfo, row.body) == (at, UTC, {"price": "10", "text": "Zoë\0"})
    assert await db.scalar(select(func.sum(things.c.amount))) == Decimal("0.3")


async def test_a_failing_write_fails_alone_and_leaves_nothing(db):
    committed = []

    async def regret(tx):
        await add("c")(tx)
        tx.after_commit(lambda: committed.append("c"))
        raise LookupError

    async def last(tx):
        await add("d")(tx)
        tx.after_commit(lambda: committed.append("d"))
        return "done"

    outcomes = await asyncio.gather(*map(db.write, (add("a"), add("a"), last, regret)), return_exceptions=True)
    assert [type(outcome) for outcome in outcomes] == [int, StorageError, str, LookupError]
    assert (await names(db), committed) == (["a", "d"], ["d"])


async def test_items_share_a_statement_and_a_bad_one_costs_only_itself(db):
    sizes = []

    async def store(tx, items):
        sizes.append(len(items))
        await tx.execute(insert(things), [{"name": item} for item in items])

    write = db.batched(store)
    outcomes = await asyncio.gather(*map(write, "abcad"), return_exceptions=True)
    assert sizes[0] == 5 and [isinstance(outcome, StorageError) for outcome in outcomes] == [0, 0, 0, 1, 0]
    assert await names(db) == list("abcd")


async def test_simultaneous_look_ups_share_a_query(db):
    queries = []

    async def find(keys):
        queries.append(sorted(keys))
        return {row.name: row.amount for row in await db.all(select(things).where(things.c.name.in_(keys)))}

    await db.write(add("a", amount=Decimal(1)))
    assert await asyncio.gather(*map(db.lookup(find), "aba")) == [1, None, 1]
    assert queries == [["a", "b"]]


async def test_insert_new_and_upsert(db):
    assert [await db.write(lambda tx: tx.insert_new(things, {"name": "a", "body": [1]})) for _ in "12"] == [True, False]
    await db.write(lambda tx: tx.upsert(things, [{"name": name, "amount": Decimal(2)} for name in "ab"]))
    await db.write(lambda tx: tx.upsert(things, {"name": "a", "amount": Decimal(1)}, where=things.c.amount < 1))
    rows = await db.all(select(things.c.amount, things.c.body).order_by(things.c.name))
    assert [tuple(row) for row in rows] == [(2, [1]), (2, None)]


async def test_a_later_revision_keeps_the_data_and_an_older_program_refuses_it(empty_database_url, migrations, db):
    await db.write(add("a"))
    (migrations / "0002_colour.py").write_text(SECOND)
    newer = await Database.open(empty_database_url, migrations)
    assert [tuple(row) for row in await newer.all(text("SELECT name, colour FROM things"))] == [("a", None)]
    await newer.close()
    (migrations / "0002_colour.py").unlink()
    with pytest.raises(UserError, match="newer release"):
        await Database.open(empty_database_url, migrations)


async def test_a_locked_database_is_an_error_until_it_is_free(tmp_path, migrations, monkeypatch):
    monkeypatch.setattr(engines, "LOCK_WAIT_MS", 50)
    db = await Database.open(f"sqlite:///{tmp_path}/a.db", migrations)
    intruder = sqlite3.connect(tmp_path / "a.db")
    intruder.execute("BEGIN IMMEDIATE")
    with pytest.raises(StorageError, match="locked"):
        await db.write(add("a"))
    intruder.close()
    await db.write(add("b"))
    assert await names(db) == ["b"]
    await db.close()


async def test_nodes_that_deadlock_both_succeed(postgres_url, migrations):
    nodes = await asyncio.gather(*(Database.open(postgres_url, migrations) for _ in "12"))
    holding = {"a": asyncio.Event(), "b": asyncio.Event()}

    def cross(first, second):
        async def work(tx):
            await tx.lock(first)
            holding[first].set()
            await holding[second].wait()
            await tx.lock(second)
            await add(first)(tx)

        return work

    await asyncio.gather(nodes[0].write(cross("a", "b")), nodes[1].write(cross("b", "a")))
    assert await names(nodes[0]) == ["a", "b"]
    await asyncio.gather(*(node.close() for node in nodes))


@pytest.mark.parametrize("url", ["nonsense", "mysql://host/db", "postgresql://user:hunter2@127.0.0.1:1/db"])
async def test_a_wrong_url_is_explained_without_its_password(url, migrations):
    with pytest.raises(UserError) as error:
        await Database.open(url, migrations)
    assert "hunter2" not in str(error.value)


async def test_a_prepared_query_reads_what_a_plain_one_does(db):
    at = datetime(2031, 5, 4, 12, tzinfo=timezone(timedelta(hours=2)))
    rows = [{"name": name, "amount": Decimal("1.5"), "at": at, "body": {"a": [name]}} for name in "abc"]
    await db.write(lambda tx: tx.execute(insert(things), [*rows, dict.fromkeys(rows[0]) | {"name": "empty"}]))
    query = select(things, (things.c.amount > Decimal(1)).label("dear")).order_by(things.c.name).limit(2)
    since, by_name = db.prepare(query.where(things.c.at >= bindparam("since"))), db.by_key(query, things.c.name)
    assert [dict(row._mapping) for row in await since(since=at)] == [row | {"dear": True} for row in rows[:2]]
    assert not await since(since=at + timedelta(microseconds=1))
    for names in (["b"], ["empty"], ["none"], ["c", "empty"]):
        plain = await db.all(query.where(things.c.name.in_(names)))
        assert [row._asdict() for row in await by_name(names)] == [row._asdict() for row in plain]
    await db.write(lambda tx: tx.execute(text("DROP TABLE things")))
    with pytest.raises(StorageError):
        await by_name(["a"])


async def test_an_appended_row_is_committed_alone_or_in_company_and_a_bad_one_fails_alone(db):
    append, row = db.appender(things), {"amount": Decimal("0.5"), "at": datetime(2031, 5, 4, tzinfo=UTC), "body": [1]}
    await append(row | {"name": "a"})
    assert [each._asdict() for each in await db.all(select(things))] == [row | {"name": "a"}]
    with pytest.raises(StorageError):
        await append(row | {"name": "a"})
    outcomes = await asyncio.gather(*(append(row | {"name": name}) for name in "bac"), return_exceptions=True)
    assert [type(outcome) for outcome in outcomes] == [type(None), StorageError, type(None)]
    assert await db.scalar(select(func.count()).select_from(things)) == 3


@pytest.mark.parametrize("count", [1, 8, 13, 250])
@pytest.mark.parametrize("alone", [True, False])
async def test_rows_in_bulk_are_added_once_and_updated_and_a_bad_one_fails_alone(db, count, alone):
    add, move = Bulk.insert_new(things, "name"), Bulk.update(things, "name", "amount", "at")

    async def fence(tx, rows):
        assert db.shared

    def plan(rows):
        if any(row[1] < 0 for row in rows):
            raise ValueError("negative")
        return [(add, [row[:1] for row in rows] * 2), (move, rows)]

    write, at = db.in_bulk(plan, fence), datetime(2031, 5, 4, tzinfo=UTC)
    rows = [(f"it's {number:03}", number, at + timedelta(milliseconds=number)) for number in range(count)]
    company = [] if alone else [db.write(lambda tx: tx.scalar(select(1)))]
    await asyncio.gather(*company, *map(write, rows))
    outcomes = await asyncio.gather(write(("bad", -1, at)), write(rows[0]), return_exceptions=True)
    assert [type(outcome) for outcome in outcomes] == [ValueError, type(None)]
    stored = await db.all(
        select(things.c.name, type_coerce(things.c.amount, BigInteger), things.c.at).order_by(things.c.name)
    )
    assert [tuple(row) for row in stored] == rows


async def test_a_connection_to_postgresql_notices_a_server_that_vanishes(postgres_url):
    engine = engines.create(urls.parse(f"{postgres_url}?keepalives_count=7"), writing=True)
    async with engine.connect() as connection:
        tcp = (await connection.get_raw_connection()).driver_connection._transport.get_extra_info("socket")
        assert tcp.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert tcp.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPCNT) == 7
    await engine.dispose()


async def test_a_commit_that_postgresql_turns_into_a_rollback_is_not_acknowledged(postgres_url, migrations):
    async def swallow_an_error(tx):
        await add("a")(tx)
        with pytest.raises(Exception, match="duplicate key"):
            await add("a")(tx)

    db = await Database.open(postgres_url, migrations)
    with pytest.raises(StorageError, match="rolled back"):
        await db.write(swallow_an_error)
    await db.close()


async def test_a_url_may_choose_the_schema(postgres_url, migrations):
    plain = await Database.open(postgres_url, migrations)
    await plain.write(lambda tx: tx.execute(text('CREATE SCHEMA "Joe\'s depot"')))
    apart = await Database.open(f"{postgres_url}?schema=Joe's%20depot", migrations)
    await apart.write(add("a"))
    assert (await names(plain), await names(apart)) == ([], ["a"])
    await asyncio.gather(plain.close(), apart.close())


async def test_a_list_may_have_more_items_than_a_statement_has_parameters(db):
    names = ["plain", 'a "quote", a \\ and {braces}', "\u00e9\U0001f697", "NULL", "12"]
    await db.write(lambda tx: tx.execute(insert(things), [{"name": name} for name in [*names, "other"]]))
    many = [*names, *(f"x{n}" for n in range(251_000))]  # Debian's SQLite takes 250,000

    assert {row.name for row in await db.all(select(things).where(things.c.name.in_(many)))} == set(names)
    assert await db.write(lambda tx: tx.execute(things.delete().where(things.c.name.not_in(many)))) == 1
    by_length = select(things.c.name).where(func.length(things.c.name, type_=BigInteger).in_(range(5, 40_000)))
    assert {row.name for row in await db.all(by_length.where(things.c.name.in_(["plain", "12"])))} == {"plain"}
