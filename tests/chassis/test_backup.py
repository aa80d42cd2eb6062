"""Backups of databases in use, and restores that are whole or leave nothing."""

import contextlib
import dataclasses
import gzip
import io
import json
import os
import random
import shutil
import sqlite3
import stat
import tarfile
import tracemalloc

import pytest
from sqlalchemy import create_engine

from chassis.backup import archive, commands, create, restore, sealed
from chassis.database import migrate
from chassis.errors import UserError
from roaming.hub.backup import SERVICE as HUB
from tests.support.backups import PHRASE, passphrase, write_settings  # noqa: F401

pytestmark = pytest.mark.usefixtures("passphrase")

# The service with the fewest tables.
SERVICE = dataclasses.replace(HUB, has_keys=True)
FIRMWARE = random.Random(1).randbytes(3 * sealed.CHUNK)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "hub.db"
    engine = create_engine(f"sqlite:///{path}")
    with engine.begin() as connection:
        migrate.upgrade_to(connection, SERVICE.migrations, "head")
    engine.dispose()
    return path


@pytest.fixture
def live(tmp_path, tables):
    """The settings of a data folder whose database is open, with one row only in its log and another not committed."""
    data = tmp_path / "live" / "data"
    (data / "keys").mkdir(parents=True)
    (data / "keys" / "oprf.key").write_text("the secret key")
    (data / "firmware.bin").write_bytes(FIRMWARE)
    with contextlib.closing(sqlite3.connect(shutil.copy(tables, data), isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode=WAL; CREATE TABLE t (x); INSERT INTO t VALUES ('kept')")
        db.execute("BEGIN IMMEDIATE")
        db.execute("INSERT INTO t VALUES ('not committed')")
        yield write_settings(data.with_name("hub.toml"))


@pytest.fixture
def saved(live, tmp_path):
    back_up(live, tmp_path / "saved")
    return tmp_path / "saved"


@pytest.fixture
def fresh(tmp_path):
    return write_settings(tmp_path / "fresh" / "hub.toml")


def back_up(config, target, phrase=PHRASE, **options):
    return create.back_up(SERVICE, SERVICE.load(config), target, phrase, **options)[0]


def put_back(source, config, *, check=False, service=SERVICE, phrase=PHRASE, **options):
    with restore.opened(service, source, phrase) as backup:
        return (restore.check if check else restore.restore)(service, backup, config, **options)


def files(config):
    data = config.with_name("data")
    return sorted(path.relative_to(data).as_posix() for path in data.rglob("*") if path.is_file())


def test_a_database_in_use_comes_back_with_its_keys_and_files(saved, fresh):
    put_back(saved, fresh)
    data = fresh.with_name("data")
    assert [name for name in files(fresh) if "settings" not in name] == ["firmware.bin", "hub.db", "keys/oprf.key"]
    with contextlib.closing(sqlite3.connect(data / "hub.db")) as db:
        assert db.execute("SELECT x FROM t").fetchall() == [("kept",)]
    assert (data / "firmware.bin").read_bytes() == FIRMWARE
    assert (data / "keys" / "oprf.key").read_text() == "the secret key"
    assert {stat.S_IMODE(path.stat().st_mode) for path in [saved, data, *data.rglob("*")]} == {0o600, 0o700}
    assert FIRMWARE[:32] not in saved.read_bytes()


def test_nothing_is_overwritten(live, saved, fresh):
    with pytest.raises(UserError, match="never overwrites"):
        back_up(live, saved)
    with pytest.raises(UserError, match=r"hub\.db exists"):
        put_back(saved, live)
    (key := fresh.with_name("data") / "keys" / "oprf.key").parent.mkdir(parents=True)
    key.write_text("another key")
    with pytest.raises(UserError, match=r"oprf\.key exists and differs"):
        put_back(saved, fresh)
    assert key.read_text() == "another key" and files(fresh) == ["keys/oprf.key"]


def test_a_lost_settings_file_comes_back_as_it_was(live, saved, tmp_path):
    put_back(saved, lost := tmp_path / "new" / "hub.toml")
    assert lost.read_bytes() == live.read_bytes() and "hub.db" in files(lost)
    assert stat.S_IMODE(lost.stat().st_mode) == 0o600


def test_a_settings_file_in_the_data_folder_comes_back_once(live, tmp_path, monkeypatch):
    monkeypatch.setenv("CSMS_HUB_STORAGE__DATA_DIR", str(live.with_name("data")))
    back_up(write_settings(live.with_name("data") / "hub.toml"), tmp_path / "saved")
    monkeypatch.setenv("CSMS_HUB_STORAGE__DATA_DIR", str(tmp_path / "new"))
    put_back(tmp_path / "saved", lost := tmp_path / "new" / "hub.toml")
    assert str(tmp_path / "new") in lost.read_text()


def test_settings_come_back_with_the_environment_and_the_files_that_they_name(live, tmp_path, monkeypatch):
    (tmp_path / "chain.pem").write_text("the certificate")
    (tmp_path / "tls.key").write_text("its key")
    write_settings(live, ocpp={"tls_cert": "../chain.pem"}, member=[{"id": "NL-ONE"}])
    with monkeypatch.context() as then:
        then.setenv("CSMS_HUB_MEMBER__0__PASSWORD", 'it\'s "quoted" $here')
        then.setenv("CSMS_HUB_OCPP__TLS_KEY", str(tmp_path / "tls.key"))
        then.setenv("FORWARDED_ALLOW_IPS", "10.0.0.1")
        back_up(live, tmp_path / "saved")
    (tmp_path / "chain.pem").unlink()
    (tmp_path / "tls.key").write_text("the key of another")
    (new := tmp_path / "new").mkdir()
    monkeypatch.chdir(new)

    notes = "\n".join(put_back(tmp_path / "saved", None))
    monkeypatch.chdir(tmp_path)
    config = new / "data" / "restored-settings" / "hub.toml"
    settings = SERVICE.load(config).settings
    assert f"csms-hub serve --config {config}" in notes and "CSMS_HUB_OCPP__TLS_KEY" in notes and "$here" not in notes
    assert settings.storage.data_dir == new / "data"
    assert settings.member[0].password.get_secret_value() == 'it\'s "quoted" $here'
    assert [settings.ocpp.tls_cert.read_text(), settings.ocpp.tls_key.read_text()] == ["the certificate", "its key"]
    environment = config.with_name("environment").read_text()
    assert "FORWARDED_ALLOW_IPS=10.0.0.1\n" in environment and PHRASE not in environment

    # A server that was restored can be lost too.
    back_up(config, tmp_path / "later")
    shutil.rmtree(new)
    put_back(tmp_path / "later", config)
    assert SERVICE.load(config).settings.ocpp.tls_key.read_text() == "its key"


def test_a_backup_that_lacks_a_named_file_saves_the_data_and_is_never_called_whole(live, fresh, tmp_path):
    loaded = SERVICE.load(write_settings(live, ocpp={"tls_cert": "gone.pem"}))
    fault = r"ocpp.tls_cert: .*gone.pem cannot be read"
    assert "gone.pem" in create.obstacles(SERVICE, loaded.settings)[0]
    with pytest.raises(UserError, match=fault):
        commands.run_backup(SERVICE, loaded, tmp_path / "saved", None)
    with pytest.raises(UserError, match=fault):
        put_back(tmp_path / "saved", fresh, check=True)
    assert "gone.pem" in put_back(tmp_path / "saved", fresh)[-1] and "hub.db" in files(fresh)


@pytest.mark.parametrize("check", [False, True])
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
def test_a_damaged_backup_restores_nothing(saved, fresh, change, message, check):
    saved.write_bytes(change(saved.read_bytes()))
    with pytest.raises(UserError, match=message):
        put_back(saved, fresh, check=check)
    assert files(fresh) == []


def made_by_hand(path, members):
    """Each member is a name, a content and perhaps a type of tar's."""
    with path.open("wb") as file:
        sealer = sealed.Sealer(file, PHRASE)
        with gzip.GzipFile("", "wb", 1, sealer) as packed:
            for name, content, *kind in members:
                header = tarfile.TarInfo(name)
                header.size, [header.type] = len(content), kind or [tarfile.REGTYPE]
                packed.writelines([header.tobuf(), content, bytes(-len(content) % 512)])
        sealer.finish()
    return path


def manifest(**fields):
    given = {"service": "hub", "database": "SQLite", "made_at": "2030-01-01T00:00:00+00:00", "files": []}
    return "manifest", json.dumps(given | fields).encode()


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (lambda: [("manifest", bytes(archive.MAX_MANIFEST_BYTES + 1))], "at most 8 MiB"),
        (lambda: [("header", bytes(8 << 20), tarfile.XHDTYPE)], "not that of a backup"),
        (lambda: [("manifest", b"[" * 100_000)], "not that of a backup"),
        (lambda: [manifest(made_at="yesterday")], "not that of a backup"),
        (lambda: [manifest(files=["../outside"])], "no file of the data folder"),
        (lambda: [manifest(), ("files/extra", b"")], "does not list"),
        (lambda: [manifest()], "lacks 'database'"),
        (lambda: [manifest(), ("database", b"", tarfile.SYMTYPE)], "no plain file"),
        (lambda: [manifest(), ("database", FIRMWARE)], "database is damaged"),
        (lambda: [manifest(database="PostgreSQL"), ("database", FIRMWARE)], "database in the backup is damaged"),
        (lambda: [manifest(database="PostgreSQL"), ("database", b"PGDMP\1\20\0\4\10\1")], "is damaged"),
    ],
)
def test_what_opens_but_cannot_be_restored_is_not_called_whole(tmp_path, fresh, members, message):
    source = made_by_hand(tmp_path / "odd", members())
    tracemalloc.start()
    try:
        with pytest.raises(UserError, match=message):
            put_back(source, fresh, check=True)
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


def test_a_backup_from_a_newer_release_is_not_called_whole(tmp_path, tables, fresh):
    with contextlib.closing(
        sqlite3.connect(copy := shutil.copy(tables, tmp_path / "copy"), isolation_level=None)
    ) as db:
        db.execute("UPDATE hub_revision SET version_num = '9999'")
    with pytest.raises(UserError, match="from a newer release"):
        put_back(made_by_hand(tmp_path / "new", [manifest(), ("database", copy.read_bytes())]), fresh, check=True)


def test_mistakes_are_named(live, saved, fresh, tmp_path):
    with pytest.raises(UserError, match="passphrase is wrong"):
        put_back(saved, fresh, phrase="another passphrase")
    with pytest.raises(UserError, match="backup of hub, not of emsp"):
        put_back(saved, fresh, service=dataclasses.replace(SERVICE, name="emsp"))
    with pytest.raises(UserError, match="at least 12"):
        back_up(live, tmp_path / "other", "short")
    with pytest.raises(UserError, match="no database"):
        back_up(fresh, tmp_path / "other")
    with pytest.raises(UserError, match="backup of SQLite"):
        put_back(saved, write_settings(fresh, storage={"url": "postgresql://127.0.0.1/unused"}))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fresh", "live", "saved"]


def test_earlier_backups_and_the_open_database_of_another_service_stay_out(live):
    data = live.with_name("data")
    (data / "emsp.db").touch()
    (data / "emsp.db-wal").touch()
    back_up(live, data / "first")
    second = back_up(live, data / "second", keys={"api": b"from the settings"})
    assert second.files == ["firmware.bin", "keys/api.key", "keys/oprf.key"]


def test_what_a_killed_backup_left_is_removed_once_it_is_old(live, tmp_path):
    old, running = live.with_name("data") / ".backup-12345678", live.with_name("data") / ".backup-abcdefgh"
    for path in (old, running):
        path.mkdir()
    (draft := tmp_path / ".draft-12345678").touch()
    for path in (old, draft):
        os.utime(path, (0, 0))
    back_up(live, tmp_path / "saved")
    assert [path.exists() for path in (old, draft, running)] == [False, False, True]


@pytest.mark.parametrize("size", [0, 1, sealed.CHUNK - 1, sealed.CHUNK, 2 * sealed.CHUNK + 1])
def test_a_stream_of_any_length_opens(size):
    file = io.BytesIO()
    sealer = sealed.Sealer(file, "caf\u00e9")
    sealer.write(FIRMWARE[:size])
    sealer.finish()
    assert sealed.Opener(io.BytesIO(file.getvalue()), "cafe\u0301").read() == FIRMWARE[:size]


def test_the_commands_take_the_passphrase_from_a_file_or_the_environment(live, fresh, tmp_path, monkeypatch, capsys):
    (tmp_path / "phrase").write_bytes(f"\ufeff{PHRASE}\r\n".encode())
    with monkeypatch.context() as without:
        without.delenv(commands.VARIABLE)
        with pytest.raises(UserError, match="--passphrase-file"):
            commands.run_backup(SERVICE, SERVICE.load(live), tmp_path, None)
        commands.run_backup(SERVICE, SERVICE.load(live), tmp_path, tmp_path / "phrase")
    [saved] = tmp_path.glob("hub-20*.backup")
    commands.run_restore(SERVICE, fresh, saved, None, check=True, without_database=False)
    assert "is whole: the SQLite database" in capsys.readouterr().out and not fresh.with_name("data").exists()
