"""Backups of databases in use, and restores that are whole or leave nothing."""

import asyncio
import contextlib
import io
import random
import sqlite3
import stat
import sys

import asyncpg
import pytest

from chassis.backup import commands, sealed
from chassis.backup.archive import back_up, restore
from chassis.database import Database
from chassis.database.migrate import UNFINISHED
from chassis.errors import UserError
from chassis.settings import StorageSettings
from csms.assembly import MIGRATIONS

PHRASE = "correct horse battery"
FIRMWARE = random.Random(1).randbytes(3 * sealed.CHUNK)


@pytest.fixture(autouse=True)
def quick_key(monkeypatch, request):
    if "commands" not in request.node.name:
        monkeypatch.setattr(sealed, "SCRYPT_COST", 16)


def with_files(storage):
    storage.key_path("oprf").parent.mkdir(parents=True)
    storage.key_path("oprf").write_text("the secret key")
    (storage.data_dir / "firmware.bin").write_bytes(FIRMWARE)
    return storage


@pytest.fixture
def live(tmp_path):
    """A data folder whose database is open, with one row only in its log and another not committed."""
    storage = with_files(StorageSettings(data_dir=tmp_path / "live"))
    with contextlib.closing(sqlite3.connect(storage.data_dir / "csms.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode=WAL; CREATE TABLE t (x); INSERT INTO t VALUES ('kept')")
        db.execute("BEGIN IMMEDIATE")
        db.execute("INSERT INTO t VALUES ('not committed')")
        yield storage


@pytest.fixture
def saved(live, tmp_path):
    back_up(live, "csms", tmp_path / "saved", PHRASE)
    return tmp_path / "saved"


@pytest.fixture
def fresh(tmp_path):
    return StorageSettings(data_dir=tmp_path / "fresh")


def files(storage):
    return sorted(p.relative_to(storage.data_dir).as_posix() for p in storage.data_dir.rglob("*") if p.is_file())


def test_a_database_in_use_comes_back_with_its_keys_and_files(saved, fresh):
    restore(fresh, "csms", saved, PHRASE)
    assert files(fresh) == ["csms.db", "firmware.bin", "keys/oprf.key"]
    with contextlib.closing(sqlite3.connect(fresh.data_dir / "csms.db")) as db:
        assert db.execute("SELECT x FROM t").fetchall() == [("kept",)]
    assert (fresh.data_dir / "firmware.bin").read_bytes() == FIRMWARE
    assert fresh.key_path("oprf").read_text() == "the secret key"
    assert {stat.S_IMODE(p.stat().st_mode) for p in [saved, *fresh.data_dir.rglob("*")]} == {0o600, 0o700}
    assert FIRMWARE[:32] not in saved.read_bytes()


def test_nothing_is_overwritten(live, saved, fresh):
    with pytest.raises(UserError, match="never overwrites"):
        back_up(live, "csms", saved, PHRASE)
    with pytest.raises(UserError, match=r"csms\.db exists"):
        restore(live, "csms", saved, PHRASE)
    with_files(fresh).key_path("oprf").write_text("another key")
    with pytest.raises(UserError, match=r"oprf\.key exists and differs"):
        restore(fresh, "csms", saved, PHRASE)
    assert fresh.key_path("oprf").read_text() == "another key" and "csms.db" not in files(fresh)


@pytest.mark.parametrize("check_only", [False, True])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda raw: raw[:-1], "damaged"),
        (lambda raw: raw[: 30 + 2 * (sealed.CHUNK + 16)], "cut short"),
        (lambda raw: raw + b"x", "damaged"),
        (lambda raw: raw[:100_000] + bytes([raw[100_000] ^ 1]) + raw[100_001:], "damaged"),
        (lambda raw: b"", "not a backup"),
    ],
)
def test_a_damaged_backup_restores_nothing(saved, fresh, change, message, check_only):
    saved.write_bytes(change(saved.read_bytes()))
    with pytest.raises(UserError, match=message):
        restore(fresh, "csms", saved, PHRASE, check_only=check_only)
    assert files(fresh) == []


def test_mistakes_are_named(live, saved, fresh, tmp_path):
    with pytest.raises(UserError, match="passphrase is wrong"):
        restore(fresh, "csms", saved, "another passphrase")
    with pytest.raises(UserError, match="backup of csms, not of emsp"):
        restore(fresh, "emsp", saved, PHRASE)
    with pytest.raises(UserError, match="at least 12"):
        back_up(live, "csms", tmp_path / "other", "short")
    with pytest.raises(UserError, match="no database"):
        back_up(fresh, "csms", tmp_path / "other", PHRASE)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fresh", "live", "saved"]


def test_backups_kept_in_the_data_folder_do_not_nest(live):
    back_up(live, "csms", live.data_dir / "first", PHRASE)
    second = back_up(live, "csms", live.data_dir / "second", PHRASE, keys={"api": b"from the settings"})
    assert second.files == ["firmware.bin", "keys/api.key", "keys/oprf.key"]


@pytest.mark.parametrize("size", [0, 1, sealed.CHUNK - 1, sealed.CHUNK, 2 * sealed.CHUNK + 1])
def test_a_stream_of_any_length_opens(size):
    file = io.BytesIO()
    sealer = sealed.Sealer(file, "caf\u00e9")
    sealer.write(FIRMWARE[:size])
    sealer.finish()
    assert sealed.Opener(io.BytesIO(file.getvalue()), "cafe\u0301").read() == FIRMWARE[:size]


async def test_postgresql_comes_back_with_its_sequences(postgres_url, saved, tmp_path):
    old = with_files(StorageSettings(data_dir=tmp_path / "old", url=postgres_url))
    new = StorageSettings(data_dir=tmp_path / "new", url=postgres_url)
    db = await asyncpg.connect(postgres_url)
    try:
        await db.execute("CREATE TABLE t (id serial, x text); INSERT INTO t (x) VALUES ('kept')")
        await asyncio.to_thread(back_up, old, "csms", tmp_path / "pg", PHRASE)
        with pytest.raises(UserError, match="has tables"):
            restore(new, "csms", tmp_path / "pg", PHRASE)
        await db.execute("DROP TABLE t")
        with pytest.raises(UserError, match="backup of SQLite"):
            restore(new, "csms", saved, PHRASE)
        with pytest.raises(SystemExit):
            restore(new, "csms", tmp_path / "pg", PHRASE, adjust=lambda url, age: sys.exit())
        with pytest.raises(UserError, match="restore of this database has not finished"):
            await Database.open(postgres_url, MIGRATIONS)
        # As after a kill before the data was in.
        await db.execute("DROP TABLE t")
        restore(new, "csms", tmp_path / "pg", PHRASE)
        assert await db.fetchval("SELECT to_regclass($1)", UNFINISHED) is None
        await db.execute("INSERT INTO t (x) VALUES ('next')")
        assert [tuple(row) for row in await db.fetch("SELECT * FROM t ORDER BY id")] == [(1, "kept"), (2, "next")]
    finally:
        await db.close()
    assert files(new) == ["firmware.bin", "keys/oprf.key"]


def test_the_commands_take_the_passphrase_from_a_file_or_the_environment(live, fresh, tmp_path, monkeypatch, capsys):
    with pytest.raises(UserError, match="--passphrase-file"):
        commands.run_backup(live, "csms", tmp_path, None)
    (tmp_path / "phrase").write_bytes(f"\ufeff{PHRASE}\r\n".encode())
    commands.run_backup(live, "csms", tmp_path, tmp_path / "phrase")
    [saved] = tmp_path.glob("csms-20*.backup")
    monkeypatch.setenv(commands.VARIABLE, PHRASE)
    commands.run_restore(fresh, "csms", saved, None, check=True, recover=None)
    assert "is whole: the SQLite database" in capsys.readouterr().out and not fresh.data_dir.exists()
