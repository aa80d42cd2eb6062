"""A node without NATS has its PostgreSQL database to itself, behind a pool and across crashes."""

import signal

import pytest

from chassis.errors import UserError
from tests.support.csms import Csms
from tests.support.private import PgBouncer
from tests.support.processes import Process
from tests.support.servers import until


async def test_it_restarts_at_once_keeps_others_out_and_stops_if_one_took_its_place(tmp_path, postgres_url):
    async with (
        PgBouncer(postgres_url, pool_mode="transaction") as pool,
        Process(tmp_path, pool.url, cluster={"node_timeout": 3600}) as first,
    ):
        await first.kill()
        await first.configure(cluster={"node_timeout": 3}).start()
        with pytest.raises(UserError, match="another server"):
            await Csms(tmp_path, pool.url).__aenter__()

        first.process.send_signal(signal.SIGSTOP)
        async with Csms(tmp_path, pool.url) as second:
            charger = await second.charger()
            first.process.send_signal(signal.SIGCONT)
            await until(first.process.poll, "the first to stop with an error", 60)
            assert "another server" in (tmp_path / "log").read_text()
            assert (await second.api("GET", f"/stations/{charger.id}"))["online"]
