"""`GET /readyz` against servers that fail, and the docs' scrape configuration against Prometheus."""

import asyncio
import contextlib
import os
import re
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import httpx

from chassis import health
from tests.support.csms import API_KEY, Csms
from tests.support.emsp import Emsp
from tests.support.private import Nats, Postgres
from tests.support.processes import Process
from tests.support.servers import free_port, missing, until


async def comes_to(csms, status, words):
    async def says():
        response = await csms.client.get("/readyz")
        assert "127.0.0.1" not in response.text and "/" not in response.text
        return response.status_code == status and words in response.text

    await until(says, f"/readyz to say {words}", 40)


async def test_sqlite_that_cannot_grow_and_then_can(tmp_path):
    async with Process(tmp_path) as csms:
        limits = resource.prlimit(csms.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(csms.process.pid, resource.RLIMIT_FSIZE, (1024, limits[1]))
        await comes_to(csms, 503, "disk is full")
        assert (await csms.request("PUT", "/tokens/04AA", {})).status_code == 503
        assert (await csms.client.get("/healthz")).status_code == 200
        resource.prlimit(csms.process.pid, resource.RLIMIT_FSIZE, limits)
        await comes_to(csms, 200, "ok")
        await csms.card()


async def test_postgresql_and_nats_that_fail_and_return(tmp_path, monkeypatch):
    monkeypatch.setattr(health, "FRESH_SECONDS", 0.1)
    async with Postgres() as server, Nats() as nats, Csms(tmp_path, server.url, cluster={"nats_url": nats.url}) as csms:
        await comes_to(csms, 200, '"down":[]')
        await nats.stop()
        await comes_to(csms, 200, '"down":["nats"]')
        metrics = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text
        assert "csms_nats_up 0.0" in metrics
        await nats.start()

        # With no room for a temporary file, small writes still succeed, as they do on a full disk.
        for setting, value, words in (
            ("temp_file_limit", 0, "refuses"),
            ("default_transaction_read_only", "on", "read-only"),
        ):
            await server.sql(f"ALTER SYSTEM SET {setting} = {value}")
            await server.sql("SELECT pg_reload_conf()")
            await comes_to(csms, 503, words)
            await server.sql(f"ALTER SYSTEM RESET {setting}")
            await server.sql("SELECT pg_reload_conf()")
            await comes_to(csms, 200, "ok")

        backends = await server.sql("SELECT array_agg(pid) FROM pg_stat_activity WHERE client_addr IS NOT NULL")
        try:
            for pid in backends:
                os.kill(pid, signal.SIGSTOP)
            await comes_to(csms, 503, "does not answer")
        finally:
            for pid in backends:
                os.kill(pid, signal.SIGCONT)
        await comes_to(csms, 200, "ok")

        await server.stop()
        await comes_to(csms, 503, "cannot be reached")
        await server.start()
        await comes_to(csms, 200, '"down":[]')

        monkeypatch.setattr(health, "MIN_FREE_BYTES", shutil.disk_usage(tmp_path).total)
        await comes_to(csms, 503, "data folder's disk is full")


async def test_prometheus_scrapes_with_the_configuration_in_the_docs(tmp_path):
    program, port = shutil.which("prometheus") or missing("prometheus is not installed"), free_port()
    docs = (Path(__file__).parents[2] / "docs/monitoring.md").read_text()
    key = "k" * 16
    async with (
        Csms(tmp_path, http={"metrics_key": key}) as csms,
        Emsp(tmp_path / "emsp", http={"metrics_key": key}) as emsp,
    ):
        (tmp_path / "csms.key").write_text(f"{key}\n")
        (tmp_path / "emsp.key").write_text(key)
        config = re.search(r"```yaml\n(.*?)```", docs, re.S)[1].replace("/etc/prometheus", str(tmp_path))
        for written, real in (("127.0.0.1:8080", csms.url), ("127.0.0.1:8081", emsp.url)):
            config = config.replace(written, real.removeprefix("http://"))
        (tmp_path / "prometheus.yml").write_text(f"global: {{scrape_interval: 2s}}\n{config}")
        words = [
            program,
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=tsdb",
            f"--web.listen-address=127.0.0.1:{port}",
        ]

        async def both_ready():
            with contextlib.suppress(httpx.HTTPError):
                async with httpx.AsyncClient(trust_env=False, verify=False) as client:
                    answer = await client.get(
                        f"http://127.0.0.1:{port}/api/v1/query", params={"query": "csms_ready == 1"}
                    )
                return len(answer.raise_for_status().json()["data"]["result"]) == 2

        prometheus = await asyncio.create_subprocess_exec(*words, cwd=tmp_path, stderr=subprocess.DEVNULL)
        try:
            await until(both_ready, "a scrape of both", 60)
        finally:
            prometheus.kill()
            await prometheus.wait()
