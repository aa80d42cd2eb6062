"""A Central System in a process of its own, for tests that kill it."""

import contextlib
import json
import os
import subprocess
import sys

import httpx

from tests.support.csms import Csms
from tests.support.servers import until


class Process(Csms):
    """Its log is the file `log` in its folder."""

    process = None

    async def __aenter__(self):
        self.client = httpx.AsyncClient(base_url=self.url, verify=False, trust_env=False, timeout=60)
        try:
            await self.start()
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_):
        await self.kill()
        await super().__aexit__()
        await self.client.aclose()

    async def start(self):
        self.folder.mkdir(exist_ok=True)
        (self.folder / "csms.toml").write_text("\n".join(_lines(self.sections)))
        words = [
            sys.executable,
            "-c",
            "from csms.cli import main; main()",
            "serve",
            "--config",
            self.folder / "csms.toml",
        ]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("CSMS_")}
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(words, env=environment, stdout=log, stderr=log)
        await until(self._serves, "the server to start", 90)

    async def stop(self):
        self.process.terminate()
        await until(lambda: self.process.poll() is not None, "the server to stop", 60)

    async def kill(self):
        if self.process:
            self.process.kill()
            await until(lambda: self.process.poll() is not None, "the server to die")

    async def _serves(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with contextlib.suppress(httpx.TransportError):
            return (await self.client.get("/healthz")).is_success
        return False


def _lines(sections):
    for name, value in sections.items():
        for table in [value] if isinstance(value, dict) else value:
            yield f"[{name}]" if isinstance(value, dict) else f"[[{name}]]"
            yield from (f"{key} = {json.dumps(each)}" for key, each in table.items() if each is not None)
