"""A Central System, an eMSP and a hub that know each other, and their stored data as files."""

import asyncio
import contextlib
import hashlib
import json
import os
import re
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import asyncpg
from aiohttp import web

from simulators.station.web_payment import totp
from tests.conftest import _database
from tests.support.charger import V16, Charger
from tests.support.csms import Csms
from tests.support.emsp import Emsp
from tests.support.hub import Hub, password_of
from tests.support.servers import free_port

RELEASES = Path(__file__).parent / "releases"
SERVICES = ("csms", "emsp", "hub")
PASSPHRASE = "a passphrase that guards nothing"


class Receiver:
    """Takes webhooks while its `status` is 200, and keeps them in `events`."""

    def __init__(self):
        self.port, self.status, self.events = free_port(), 503, []
        self.url = f"http://127.0.0.1:{self.port}/hook"

    async def __aenter__(self):
        app = web.Application()
        app.router.add_post("/hook", self._receive)
        self._runner = web.AppRunner(app)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        return self

    async def __aexit__(self, *_):
        await self._runner.cleanup()

    async def _receive(self, request):
        if self.status == 200:
            self.events.append(await request.json())
        return web.Response(status=self.status)


class Station(Charger):
    """Keeps each transaction message with its reply, and takes any setting."""

    def __init__(self, csms, id, version):
        super().__init__(f"{csms.ws}/ocpp/{id}", id, version)
        self.sent, self.answers = [], {"SetVariables": self._set, "GetLocalListVersion": self._list_version}

    async def call(self, action, payload):
        reply = await super().call(action, payload)
        if "Transaction" in action or action == "MeterValues":
            self.sent.append([action, payload, reply])
        return reply

    def secrets(self):
        settings = [each for request in self.got("SetVariables") for each in request["setVariableData"]]
        return [each["attributeValue"] for each in settings if each["variable"]["name"] == "SharedSecret"]

    def _set(self, request):
        named = [{name: each[name] for name in ("component", "variable")} for each in request["setVariableData"]]
        return {"setVariableResult": [each | {"attributeStatus": "Accepted"} for each in named]}

    def _list_version(self, _):
        return {"listVersion" if self.version == V16 else "versionNumber": 0}


class Installation:
    """Start `csms`, `emsp` and `hub` as needed, each with `async with`."""

    def __init__(self, folder, urls, receiver):
        self.urls, self.receiver = urls, receiver
        hook = {"url": receiver.url, "secret": "a secret of sixteen bytes"}
        self.hub = Hub(folder, urls.get("hub"))
        self.emsp = Emsp(folder / "emsp", database_url=urls.get("emsp"), webhook=[hook | {"events": ["cdr.received"]}])
        del self.emsp.settings["oprf"]  # so that it keeps its key in a file
        self.csms = Csms(
            folder / "csms",
            urls["csms"],
            "NL-ONE",
            hub={"url": self.hub.url, "password": password_of("NL-ONE"), "mode": "whitelist"},
            webhook=[hook | {"events": ["cdr.issued"]}],
            payments={"provider": "demo", "start_timeout": 3600},
            security={"password_days": 365},
        )
        self.data_dirs = {"csms": folder / "csms/data", "emsp": folder / "emsp", "hub": folder / "hub"}
        # Ports differ from run to run, so the files have a name for each address, and for the hash of a webhook's.
        self._names = {
            self.csms.url: "http://csms.invalid",
            self.emsp.url: "http://emsp.invalid",
            self.hub.url: "ws://hub.invalid",
            hashlib.sha256(receiver.url.encode()).hexdigest()[:8]: "WEBHOOK-HASH",
        }

    def write(self, path, text):
        for address, name in self._names.items():
            text = text.replace(address, name)
        path.write_text(text)

    def read(self, path):
        text = path.read_text()
        for address, name in self._names.items():
            text = text.replace(name, address)
        return text

    def save(self, folder):
        """Write each service's database as SQL, and its key files in hex."""
        keys = {}
        for service in self.urls:
            self.write(folder / f"{service}.sql", _dump(self.urls[service]))
            files = sorted(self.data_dirs[service].glob("keys/*"))
            keys[service] = {file.name: file.read_bytes().hex() for file in files}
        (folder / "keys.json").write_text(json.dumps(keys, indent=1) + "\n")

    async def load(self, folder):
        keys = json.loads((folder / "keys.json").read_text())
        for service in self.urls:
            await _load(self.urls[service], self.read(folder / f"{service}.sql"))
            (self.data_dirs[service] / "keys").mkdir(parents=True)
            for name, key in keys[service].items():
                (self.data_dirs[service] / "keys" / name).write_bytes(bytes.fromhex(key))

    async def run(self, service, *words):
        """Run a command of `csms` or `csms-emsp` in a process of its own, and return what it printed."""
        module, prefix = {"csms": ("csms.cli", "CSMS"), "emsp": ("roaming.emsp.cli", "CSMS_EMSP")}[service]
        settings = {"DATA_DIR": str(self.data_dirs[service]), "URL": self.urls[service]}
        environment = {name: value for name, value in os.environ.items() if not name.startswith("CSMS_")}
        environment |= {f"{prefix}_STORAGE__{name}": value for name, value in settings.items()}
        done = await asyncio.to_thread(
            subprocess.run,
            [sys.executable, "-c", f"from {module} import main; main()", *words],
            env=environment | {"CSMS_PASSPHRASE": PASSPHRASE},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextlib.asynccontextmanager
async def installation(folder, kind, services=SERVICES):
    """One with empty databases of this kind."""
    async with contextlib.AsyncExitStack() as stack:
        urls = {}
        for service in services:
            (place := folder / "databases" / service).mkdir(parents=True)
            urls[service] = await stack.enter_async_context(_database(kind, place))
        site = Installation(folder, urls, await stack.enter_async_context(Receiver()))
        yield site


async def show(server, path):
    """What the API says at a path. A file is given as its text."""
    response = await server.request("GET", path)
    assert response.is_success, (path, response.text)
    return response.json() if "json" in response.headers["content-type"] else response.text


def qr_url(csms, station, evse, secret):
    return f"{csms.url}/pay/{station}/{evse}/{totp(secret, time.time(), 30, 20)}/v1"


def _dump(url):
    if url.startswith("sqlite:"):
        with contextlib.closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as db:
            return "".join(f"{line}\n" for line in db.iterdump())
    words = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    text = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    # Comments, empty lines, and commands that only psql knows.
    return re.sub(r"(?m)^(--( .*)?|\\(un)?restrict .*|)\n", "", text)


async def _load(url, sql):
    if url.startswith("sqlite:"):
        with contextlib.closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as db:
            db.executescript(sql)
    else:
        connection = await asyncpg.connect(url)
        await connection.execute(sql)
        await connection.close()
