"""Backups of PostgreSQL as hosting services run it, and those that 0.1.0 made with any pg_dump."""

import asyncio
import os
import shutil
import subprocess
import sys
from datetime import timedelta
from pathlib import Path
from urllib.parse import quote

import asyncpg
import pytest
from sqlalchemy import text

from chassis.backup import archive, postgresql, restore, sealed
from chassis.backup.recovery import recover
from chassis.backup.sealed import SCRYPT_COST
from chassis.clock import now
from chassis.database import Database, StorageError
from chassis.database.migrate import UNFINISHED
from chassis.errors import UserError
from csms.cli import main as csms_main
from roaming.hub.cli import main
from roaming.hub.tables import MIGRATIONS, outbox
from tests.deployment.postgresql.test_tls import self_signed
from tests.formats.installation import PASSPHRASE, RELEASES
from tests.support.backups import PHRASE, passphrase, run, write_settings  # noqa: F401
from tests.support.csms import Csms
from tests.support.private import PgBouncer, Postgres
from tests.support.servers import missing, until

pytestmark = pytest.mark.usefixtures("passphrase")

AWKWARD = "tab\t, line\n\\.\n, \\N, é and 🔌"
HOSTED = """
CREATE EXTENSION pg_stat_statements;
CREATE SCHEMA hosting;
CREATE TABLE hosting.nap_claims (id serial);
CREATE TABLE heartbeat (id serial);
INSERT INTO heartbeat DEFAULT VALUES
"""


@pytest.fixture
def newer_programs():
    folder = os.environ.get("TEST_NEWER_POSTGRES")
    return Path(folder) if folder else missing("TEST_NEWER_POSTGRES does not name the programs of PostgreSQL 18")


async def sql(url, statement, *values):
    connection = await asyncpg.connect(url, statement_cache_size=0)
    try:
        return await (connection.fetchval if statement.startswith("SELECT") else connection.execute)(statement, *values)
    finally:
        await connection.close()


async def add_claim(url, key):
    columns = "key, member, kind, mac_shaped, round, granted_at"
    await sql(url, f"INSERT INTO nap_claims ({columns}) VALUES ($1, 'NL-ONE', 'card', false, '', now())", key)


async def with_a_claim(url):
    await (await Database.open(url, MIGRATIONS)).close()
    await add_claim(url, AWKWARD)
    return await claims(url)


async def claims(url):
    return await sql(url, "SELECT array_agg(nap_claims ORDER BY id) FROM nap_claims")


async def drop_ours(url):
    ours = "SELECT string_agg(tablename, ', ') FROM pg_tables WHERE schemaname = 'public' AND tablename ~ '^(nap|hub)_'"
    await sql(url, f"DROP TABLE {await sql(url, ours)}")


def settings(folder, url):
    return "--config", write_settings(folder / "hub.toml", storage={"url": url})


async def test_a_hosted_database_comes_back_from_the_backup_alone(tmp_path, monkeypatch):
    root, key = self_signed("localhost")
    rules = "local all all trust\nhostssl all csms 127.0.0.1/32 scram-sha-256\nhost all postgres 127.0.0.1/32 trust"
    tls = {"ssl": "on", "ssl_cert_file": "../crt", "ssl_key_file": "../key", "hba_file": "hba"}
    password, ca = "hunter2 #?/@%x", tmp_path / "root.pem"
    async with Postgres(files={"crt": root, "key": key, "hba": rules}, **tls) as server:
        await sql(
            server.url, f"{HOSTED}; CREATE USER csms PASSWORD '{password}'; GRANT CREATE ON SCHEMA public TO csms"
        )
        await sql(server.url, "ALTER USER csms SET DateStyle = 'SQL, DMY'")
        monkeypatch.setenv("PATH", "")
        place = f"localhost:{server.port}/postgres?sslmode=verify-full&sslrootcert={ca}"
        ca.write_text(root)
        before = await with_a_claim(f"postgres://csms:{quote(password, safe='')}@{place}")
        for number, url in enumerate(
            [f"postgres://csms:{password}@{place}", f"postgres://csms@{place}&password={quote(password)}"]
        ):
            ca.write_text(root)
            saved, lost = tmp_path / f"saved{number}", tmp_path / f"new{number}" / "hub.toml"
            said = await run(main, "backup", saved, *settings(tmp_path, url))
            assert "did not make them: heartbeat." in said
            ca.unlink()
            refusal = await run(main, "restore", saved, "--config", lost, status=1)
            assert "never overwrites" in refusal and not [each for each in lost.parent.rglob("*") if each.is_file()]
            await drop_ours(server.url)
            said += refusal + await run(main, "restore", saved, "--config", lost)
            assert await claims(server.url) == before and "hunter2" not in said
        await add_claim(server.url, "next")
        assert (await claims(server.url))[1]["id"] > 190_000


async def test_a_database_that_outlived_its_machine_gets_its_settings_back(postgres_url, tmp_path, monkeypatch):
    before = await with_a_claim(postgres_url)
    await run(main, "backup", tmp_path / "saved", *settings(tmp_path / "old", postgres_url))
    monkeypatch.chdir(tmp_path)
    assert "--without-database" in await run(main, "restore", "saved", status=1)
    await run(main, "restore", "saved", "--without-database")
    assert postgres_url in (tmp_path / "data/restored-settings/hub.toml").read_text()
    assert await claims(postgres_url) == before


async def test_through_pgbouncer_it_is_one_snapshot_and_leaves_nothing_in_the_pool(postgres_url, tmp_path, monkeypatch):
    before, driver = await with_a_claim(postgres_url), postgresql._driver

    async def write_meanwhile(connection):
        await add_claim(postgres_url, os.urandom(8).hex())
        return await driver(connection)

    async with PgBouncer(postgres_url, pool_mode="transaction", default_pool_size=1) as pool:
        session = "SELECT array_agg(name || setting ORDER BY name) FROM pg_settings WHERE name != 'application_name'"
        untouched, config = await sql(pool.url, session), settings(tmp_path, pool.url)
        with monkeypatch.context() as patch:
            patch.setattr(postgresql, "_driver", write_meanwhile)
            await run(main, "backup", tmp_path / "saved", *config)
        assert len(await claims(postgres_url)) > 1
        await drop_ours(postgres_url)
        await run(main, "restore", tmp_path / "saved", *config)
        assert await claims(postgres_url) == before and await sql(pool.url, session) == untouched


async def test_a_restore_that_is_cut_off_is_not_served_from(postgres_url, tmp_path, monkeypatch):
    await with_a_claim(postgres_url)
    config = settings(tmp_path, postgres_url)
    await run(main, "backup", tmp_path / "saved", *config)
    await drop_ours(postgres_url)
    with monkeypatch.context() as patch:
        patch.setattr(restore, "_recover", lambda *_: sys.exit(9))
        await run(main, "restore", tmp_path / "saved", *config, status=9)
    with pytest.raises(UserError, match="restore of this database has not finished"):
        await Database.open(postgres_url, MIGRATIONS)
    assert "has not finished" in await run(main, "backup", tmp_path / "half", *config, status=1)
    assert "has not finished" in await run(main, "restore", tmp_path / "saved", *config, status=1)
    await drop_ours(postgres_url)
    await run(main, "restore", tmp_path / "saved", *config)
    assert await sql(postgres_url, "SELECT to_regclass($1)", UNFINISHED) is None


async def test_a_restore_ends_when_its_server_goes_away_with_rows_unread(postgres_url, tmp_path, monkeypatch):
    await with_a_claim(postgres_url)
    config = settings(tmp_path, postgres_url)
    await run(main, "backup", tmp_path / "saved", *config)
    await drop_ours(postgres_url)

    async def more_than_the_socket_holds(_):
        copying = "SELECT pid FROM pg_stat_progress_copy WHERE datname = current_database()"
        session = await until(lambda: sql(postgres_url, copying), "the copy to begin")
        ending = asyncio.create_task(sql(postgres_url, "SELECT pg_terminate_backend($1)", session))
        for _ in range(16):  # one endless line, of which the server never gets the end
            yield b"x" * (32 << 20)
        await ending

    with monkeypatch.context() as patch:
        patch.setattr(postgresql, "_streamed", more_than_the_socket_holds)
        said = await run(main, "restore", tmp_path / "saved", *config, status=1)
    assert "connection was" in said
    await run(main, "restore", tmp_path / "saved", *config)


async def test_a_backup_from_a_standby_is_whole_unless_a_key_is_another(tmp_path):
    async with Postgres() as primary:
        async with Csms(tmp_path / "csms", primary.url) as csms:
            storage = csms.app.settings.storage
        async with Postgres(standby_of=primary) as standby:
            config = write_settings(
                tmp_path / "csms.toml", storage={"url": standby.url, "data_dir": str(storage.data_dir)}
            )
            await run(csms_main, "backup", tmp_path / "saved", "--config", config)
            assert "is whole" in await run(csms_main, "restore", tmp_path / "saved", "--check")
            storage.key_path("oprf").write_text("another")
            said = await run(csms_main, "backup", tmp_path / "useless", "--config", config, status=1)
            assert "oprf.key is not the one" in said


async def test_a_hosts_statement_timeout_ends_no_migration_and_no_restore(postgres_url, tmp_path):
    def slow(tx):
        return tx.scalar(text("SELECT CAST(pg_sleep(0.6) AS text)"))

    url = f"{postgres_url}?options=-c statement_timeout=500"
    migrations = shutil.copytree(MIGRATIONS, tmp_path / "hub" / "migrations")
    with max(migrations.glob("0*.py")).open("a") as last:
        last.write("    op.execute('SELECT pg_sleep(0.6)')\n")
    await recover(url, timedelta(0), migrations, outbox, [slow])
    db = await Database.open(url, migrations)
    with pytest.raises(StorageError, match="statement timeout"):
        await db.write(slow)
    await db.close()


async def test_backups_cross_versions_of_the_server_and_of_pg_dump(postgres_url, newer_programs, tmp_path, monkeypatch):
    before = await with_a_claim(postgres_url)
    await sql(postgres_url, f'{HOSTED}; ALTER TABLE nap_epoch ADD "my, own" int DEFAULT 7')
    await sql(postgres_url, "INSERT INTO nap_epoch VALUES ('now')")
    words = [newer_programs / "pg_dump", "--format=custom", "--compress=1", f"--file={tmp_path / 'dump'}", postgres_url]
    await asyncio.to_thread(subprocess.run, words, check=True)
    with monkeypatch.context() as patch, (tmp_path / "first").open("wb") as file:
        patch.setattr(sealed, "MAGIC", b"csms-backup/1\n")
        manifest = archive.Manifest("hub", "PostgreSQL", now(), [])
        archive.write(file, PHRASE, manifest, {"database": tmp_path / "dump"}, lambda file, _: file)

    async with Postgres(programs=newer_programs) as newer:
        await run(main, "restore", tmp_path / "first", *settings(tmp_path / "newer", newer.url))
        await run(main, "backup", tmp_path / "second", *settings(tmp_path / "newer", newer.url))
    for name in ("second", "first"):
        await drop_ours(postgres_url)
        said = await run(main, "restore", tmp_path / name, *settings(tmp_path / "older", postgres_url))
        assert await claims(postgres_url) == before
    assert "database.dump for pg_restore: heartbeat." in said
    assert await sql(postgres_url, 'SELECT "my, own" FROM nap_epoch') == "7"


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
async def test_a_backup_of_the_first_release_that_lacks_a_key_is_not_called_whole(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(sealed, "SCRYPT_COST", SCRYPT_COST)
    with (RELEASES / "0.1.0" / kind / "csms.backup").open("rb") as file:
        (whole := archive.Reader(file, PASSPHRASE)).unpack(tmp_path)
    monkeypatch.setattr(sealed, "SCRYPT_COST", 2)
    members = {name: tmp_path / name for name in whole.manifest.members - {"files/keys/oprf.key"}}
    with (tmp_path / "lacking").open("wb") as file:
        archive.write(file, PHRASE, whole.manifest, members, lambda file, _: file)
    monkeypatch.chdir(tmp_path)
    said = await run(csms_main, "restore", "lacking", "--check", status=1)
    assert "oprf.key is missing" in said and said.count(".key") == 1
