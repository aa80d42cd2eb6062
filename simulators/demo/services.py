"""The project's services as child processes, each with a folder and a REST API."""

import asyncio
import contextlib
import json
import os
import secrets
import socket
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Any

import httpx

from simulators.errors import SimulatorError

Json = dict[str, Any]
LOOPBACK = "127.0.0.1"
_START_SECONDS = 120
_STOP_SECONDS = 15
_MODULES = {"csms": "csms.cli", "csms-emsp": "roaming.emsp.cli", "csms-hub": "roaming.hub.cli"}
# A service stops when its standard input closes, so none outlives the demo, however that ends.
_LAUNCHER = """
import os, signal, threading
threading.Thread(target=lambda: (os.read(0, 1), os.kill(os.getpid(), signal.SIGTERM)), daemon=True).start()
from {} import main
main()
"""


class Service:
    def __init__(self, stage: "Stage", program: str, name: str, port: int) -> None:
        self.name = name
        self.url = f"http://{LOOPBACK}:{port}"
        self.api_key = secrets.token_urlsafe(32)
        self.folder = stage.folder / name
        self.config = self.folder / "settings.toml"
        self.settings: dict[str, Any] = {"storage": {"data_dir": "data"}}
        self._stage = stage
        self._program = program
        self._process: asyncio.subprocess.Process | None = None

    async def start(self) -> None:
        await asyncio.to_thread(self._write_settings)
        self._stage.release_ports()
        # The user's own CSMS_ settings would point the demo at their real database.
        environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("CSMS_")}
        with (self.folder / "log").open("ab") as log:
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-c", _LAUNCHER.format(_MODULES[self._program])),
                *("serve", "--config", self.config),
                stdin=asyncio.subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=environment,
                start_new_session=True,
            )
        deadline = time.monotonic() + _START_SECONDS
        while True:
            with contextlib.suppress(httpx.HTTPError):
                if (await self._stage.http.get(f"{self.url}/healthz")).is_success:
                    return
            if self._process.returncode is not None or time.monotonic() > deadline:
                raise SimulatorError(f"{self._program} did not start for {self.name}:\n{self.log()[-2000:]}")
            await asyncio.sleep(0.1)

    async def stop(self) -> None:
        if (process := self._process) and process.stdin:
            process.stdin.close()
            try:
                async with asyncio.timeout(_STOP_SECONDS):
                    await process.wait()
            except TimeoutError:
                process.kill()
                await process.wait()

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    async def api(self, method: str, path: str, body: Json | None = None) -> Json:
        headers = {"Authorization": f"Bearer {self.api_key}"}
        response = await self._stage.request(method, f"{self.url}/api/v1{path}", json=body, headers=headers)
        if not response.is_success:
            raise SimulatorError(f"{self.name} answered {method} {path} with {response.status_code}: {response.text}")
        return dict(response.json()) if response.content else {}

    async def items(self, path: str) -> list[Json]:
        return list((await self.api("GET", path))["items"])

    def _write_settings(self) -> None:
        lines = []
        for name, tables in self.settings.items():
            for table in tables if isinstance(tables, list) else [tables]:
                lines.append(f"[[{name}]]" if isinstance(tables, list) else f"[{name}]")
                lines += [f"{key} = {json.dumps(value)}" for key, value in table.items()]
        self.folder.mkdir(mode=0o700, exist_ok=True)
        self.config.write_text("\n".join(lines) + "\n")


class Stage:
    """Owns the folder, the services and the chargers of one story."""

    def __init__(self, folder: Path, http: httpx.AsyncClient, stack: contextlib.AsyncExitStack) -> None:
        self.folder = folder
        self.http = http
        self.stack = stack
        self.services: list[Service] = []
        self._reserved: list[socket.socket] = []
        stack.callback(self.release_ports)
        stack.push_async_callback(lambda: asyncio.gather(*(service.stop() for service in self.services)))

    def port(self, wanted: int = 0, host: str = LOOPBACK) -> int:
        """The wanted port if it is free, or else another. It is held until the services start."""
        for port in (wanted, 0):
            try:
                self._reserved.append(socket.create_server((host, port)))
            except OSError as error:
                reason = error.strerror
            else:
                return int(self._reserved[-1].getsockname()[1])
        raise SimulatorError(f"cannot listen on {host}: {reason}")

    def release_ports(self) -> None:
        while self._reserved:
            self._reserved.pop().close()

    def add(self, program: str, name: str, port: int) -> Service:
        self.services.append(Service(self, program, name, port))
        return self.services[-1]

    def add_party(self, program: str, party: str, title: str, wanted_port: int = 0) -> Service:
        """An operator or an eMSP, named like NL-ONE."""
        port = self.port(wanted_port)
        service = self.add(program, party, port)
        service.settings["operator"] = {"country_code": party[:2], "party_id": party[3:], "name": title}
        service.settings["http"] = {
            "listen": f"{LOOPBACK}:{port}",
            "public_url": service.url,
            "api_key": service.api_key,
        }
        return service

    async def start(self) -> None:
        for outcome in await asyncio.gather(*(service.start() for service in self.services), return_exceptions=True):
            if outcome:
                raise outcome

    async def request(self, method: str, url: str, **options: Any) -> httpx.Response:
        try:
            return await self.http.request(method, url, **options)
        except httpx.HTTPError as error:
            raise SimulatorError(f"no answer from {httpx.URL(url).netloc.decode()}: {type(error).__name__}") from None

    def files(self) -> Iterator[tuple[Path, bytes]]:
        """All that the services have stored or logged."""
        for path in self.folder.rglob("*"):
            # A database's journal may go while we read.
            with contextlib.suppress(FileNotFoundError, IsADirectoryError):
                yield path.relative_to(self.folder), path.read_bytes()


@contextlib.asynccontextmanager
async def set_stage(keep: Path | None) -> AsyncIterator[Stage]:
    async with contextlib.AsyncExitStack() as stack:
        folder = keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="csms-demo-")))
        await asyncio.to_thread(_require_empty, folder)
        http = await stack.enter_async_context(httpx.AsyncClient(trust_env=False, timeout=60, follow_redirects=True))
        yield Stage(folder, http, stack)


def _require_empty(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise SimulatorError(f"{folder} is not empty: the demo needs a folder of its own")
    except OSError as error:
        raise SimulatorError(f"cannot use the folder {folder}: {error.strerror}") from None
