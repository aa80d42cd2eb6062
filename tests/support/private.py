"""A PostgreSQL and a NATS server of a test's own, which it may stop and start."""

import asyncio
import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import asyncpg

from tests.support.servers import free_port, missing, until


def _program(name, *folders):
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)]))
    return path or missing(f"{name} is not installed")


class _Server:
    process = None

    async def __aenter__(self):
        self.port = free_port()
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()

    async def start(self):
        self.process = self._launch()
        await until(self._serves, f"{type(self).__name__} to start", 60)

    async def stop(self):
        self.process.send_signal(signal.SIGQUIT if isinstance(self, Postgres) else signal.SIGKILL)
        await until(lambda: self.process.poll() is not None, f"{type(self).__name__} to stop", 60)


class Nats(_Server):
    @property
    def url(self):
        return f"nats://127.0.0.1:{self.port}"

    def _launch(self):
        words = [_program("nats-server", "/usr/sbin"), "-a", "127.0.0.1", "-p", str(self.port)]
        return subprocess.Popen(words, stderr=subprocess.DEVNULL)

    def _serves(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Postgres(_Server):
    """Stopping it is a crash: it gets no time to write anything out."""

    @property
    def url(self):
        return f"postgresql://postgres@127.0.0.1:{self.port}/postgres"

    async def __aenter__(self):
        self._programs = Path(
            _program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))
        ).parent
        self._folder = tempfile.mkdtemp()
        # PostgreSQL refuses to run as root.
        self._as = {"cwd": self._folder} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        if "user" in self._as:
            shutil.chown(self._folder, "nobody")
        words = [
            self._programs / "initdb",
            "--no-sync",
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "data",
        ]
        await asyncio.to_thread(subprocess.run, words, check=True, capture_output=True, **self._as)
        return await super().__aenter__()

    async def __aexit__(self, *_):
        await self.stop()
        shutil.rmtree(self._folder)

    def _launch(self):
        # The machine stays up, so what was handed to its cache survives without a sync.
        words = [self._programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        return subprocess.Popen(words, stderr=subprocess.DEVNULL, **self._as)

    async def _serves(self):
        with contextlib.suppress(OSError, asyncpg.PostgresError):
            await (await asyncpg.connect(self.url)).close()
            return True
        return False
