import asyncio
import contextlib
import sqlite3

import pytest
from sqlalchemy import select

from chassis.database import Database
from csms.assembly import MIGRATIONS
from csms.cli import main
from csms.store.tables import metadata
from tests.support.charger import V201, Vehicle
from tests.support.csms import Csms


async def migrate(config):
    def run():
        with pytest.raises(SystemExit) as ended:
            main(["migrate", "--config", str(config)])
        return ended.value.code

    return await asyncio.to_thread(run)


async def everything(url):
    db = await Database.open(url, MIGRATIONS)
    rows = {name: sorted(map(repr, await db.all(select(table)))) for name, table in metadata.tables.items()}
    await db.close()
    return rows


async def test_an_installation_moves_whole_and_goes_on(tmp_path, postgres_url, capsys):
    config, car = tmp_path / "csms.toml", Vehicle()
    config.write_text(f'[storage]\nurl = "{postgres_url}"\n')
    async with Csms(tmp_path) as csms:
        charger = await csms.public_charger(V201, name="Zoë's yard")
        await csms.api("POST", "/vehicles", {"mac": car, "account": "fleet"})
        await charger.charge(car, wh=1234)
        running = await charger.start(await csms.card(), wh=5000)
        assert await migrate(config) == 1 and "another server is using" in capsys.readouterr().err

    with contextlib.closing(sqlite3.connect(tmp_path / "data/csms.db", isolation_level=None)) as source:
        source.executemany("INSERT INTO file_parts VALUES ('f', ?, ?)", [(n, bytes([n]) * 9) for n in range(120)])
        source.execute("INSERT INTO file_parts VALUES ('beyond an integer', 1 << 40, x'00')")
        assert await migrate(config) == 1 and "at the table file_parts" in capsys.readouterr().err
        source.execute("DELETE FROM file_parts WHERE number > 120")
    assert await migrate(config) == 0
    assert await everything(postgres_url) == await everything(f"sqlite:///{tmp_path}/data/csms.db")
    assert await migrate(config) == 1 and "is in use" in capsys.readouterr().err
    async with Csms(tmp_path, postgres_url) as csms:
        charger = await csms.charger(V201, charger.id)
        await charger.stop(running, 7000)
        await charger.charge(car, wh=3000)
        assert [(each["id"], each["energy_wh"]) for each in await csms.sessions(charger)] == [
            (3, 3000),
            (2, 2000),
            (1, 1234),
        ]
        assert len(await csms.items("/cdrs")) == 3
