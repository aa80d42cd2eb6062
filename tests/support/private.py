"""PostgreSQL, PgBouncer and NATS servers of a test's own, which it may stop and start."""

import asyncio
import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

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

    def _serves(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Nats(_Server):
    def __init__(self, *options):
        self._options = options

    @property
    def url(self):
        return f"nats://127.0.0.1:{self.port}"

    def _launch(self):
        words = [_program("nats-server", "/usr/sbin"), "-a", "127.0.0.1", "-p", str(self.port)]
        return subprocess.Popen([*words, *self._options], stderr=subprocess.DEVNULL)


class _InFolder(_Server):
    """Neither PostgreSQL nor PgBouncer will run as root, so root runs them as nobody."""

    def __init__(self, files):
        self._files = files or {}

    async def __aenter__(self):
        self.folder = Path(tempfile.mkdtemp())
        self._as = {"cwd": self.folder} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        self._hand_over(self.folder)
        try:
            for name, text in self._files.items():
                self.write(name, text)
            await self._prepare()
            return await super().__aenter__()
        except BaseException:
            await self.__aexit__()
            raise

    async def __aexit__(self, *_):
        if self.process:
            await self.stop()
        shutil.rmtree(self.folder)

    def write(self, name, text):
        """Write a file that only the server can read."""
        (path := self.folder / name).write_text(text)
        path.chmod(0o600)
        self._hand_over(path)

    def _hand_over(self, path):
        if "user" in self._as:
            shutil.chown(path, "nobody")

    async def _prepare(self):
        pass


class Postgres(_InFolder):
    """`async with Postgres(max_connections=20) as server`. Stopping it is a crash: it can write nothing out.

    `files` are written to its `folder`, where a setting finds them as ../NAME. `programs` is the folder of initdb.
    """

    def __init__(self, *, standby_of=None, files=None, programs=None, **settings):
        super().__init__(files)
        self._primary, self._settings = standby_of, settings
        newest_first = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self.programs = Path(programs or Path(_program("initdb", *newest_first)).resolve().parent)

    @property
    def url(self):
        return f"postgresql://postgres@127.0.0.1:{self.port}/postgres"

    async def sql(self, statement):
        """Run one statement as the superuser, and return its first value."""
        connection = await asyncpg.connect(host=str(self.folder), port=self.port, user="postgres")
        try:
            return await connection.fetchval(statement)
        finally:
            await connection.close()

    async def _prepare(self):
        if self._primary:
            words = ["pg_basebackup", f"--dbname={self._primary.url}", "--write-recovery-conf", "--checkpoint=fast"]
        else:
            words = ["initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8"]
        words = [self.programs / words[0], *words[1:], "--no-sync", "--pgdata=data"]
        await asyncio.to_thread(subprocess.run, words, check=True, capture_output=True, **self._as)

    def _launch(self):
        # The machine stays up, so what was handed to its cache survives without a sync.
        words = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", self.folder]
        settings = [f"--{name}={value}" for name, value in self._settings.items()]
        return subprocess.Popen([*words, "-F", *settings], stderr=subprocess.DEVNULL, **self._as)

    async def _serves(self):
        with contextlib.suppress(OSError, asyncpg.PostgresError):
            return await self.sql("SELECT true")
        return False


class PgBouncer(_InFolder):
    """`async with PgBouncer(url, pool_mode="transaction") as pool`: the database at `url` is then at `pool.url`."""

    def __init__(self, url, **settings):
        self._target, self._settings, self._program = urlsplit(url), settings, _program("pgbouncer", "/usr/sbin")
        super().__init__({"users": f'"{self._target.username}" "{self._target.password or ""}"'})

    @property
    def url(self):
        return f"postgresql://{self._target.username}@127.0.0.1:{self.port}{self._target.path}"

    def _launch(self):
        own = {"listen_addr": "127.0.0.1", "listen_port": self.port, "unix_socket_dir": ""}
        settings = own | {"auth_type": "trust", "auth_file": "users"} | self._settings
        lines = ["[databases]", f"* = host={self._target.hostname} port={self._target.port}", "[pgbouncer]"]
        self.write("pgbouncer.ini", "\n".join([*lines, *(f"{name} = {value}" for name, value in settings.items()), ""]))
        return subprocess.Popen([self._program, "pgbouncer.ini"], stderr=subprocess.DEVNULL, **self._as)
