"""A backup is made while nodes run. They must not be in the way of the first start after its restore."""

import asyncpg
import pytest

from csms.cli import main as csms
from roaming.emsp.cli import main as emsp
from roaming.hub.cli import main as hub
from tests.conftest import _database
from tests.support.backups import passphrase, run, write_settings  # noqa: F401
from tests.support.csms import Csms
from tests.support.emsp import Emsp
from tests.support.hub import Hub


async def count(url, table):
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetchval(f"SELECT count(*) FROM {table}")
    finally:
        await connection.close()


@pytest.mark.usefixtures("passphrase")
@pytest.mark.parametrize(
    ("main", "service", "table"), [(csms, Csms, "nodes"), (emsp, Emsp, "nodes"), (hub, Hub, "nap_nodes")]
)
async def test_a_restore_forgets_the_nodes_that_ran(tmp_path, postgres_url, main, service, table):
    async with service(tmp_path, database_url=postgres_url) as running, _database("postgresql", None) as new_url:
        settings = (
            {name: running.settings[name] for name in ("storage", "oprf")} if service is Emsp else running.sections
        )
        old = write_settings(tmp_path / "old.toml", **settings)
        await run(main, "backup", tmp_path / "saved", "--config", old)
        new = write_settings(tmp_path / "new/new.toml", storage={"url": new_url})
        await run(main, "restore", tmp_path / "saved", "--config", new)
        assert [await count(url, table) for url in (postgres_url, new_url)] == [1, 0]
