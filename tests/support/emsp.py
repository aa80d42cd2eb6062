"""A real eMSP in this process, on a real socket."""

import contextlib
import secrets
from dataclasses import asdict

import httpx

from chassis import clock
from roaming.emsp import consent, tables
from roaming.emsp.app import running
from roaming.emsp.drivers import Driver
from roaming.emsp.settings import Settings
from roaming.oprf import Key
from tests.support.quick_start import lay_database
from tests.support.servers import free_port, until

API_KEY = "emsp-test-key-0123456789abcdef"
CONTRACT = "DEEMSC00000001"
GRANTED, REVOKED, DO_NOT_ASK = "AUTO_CHARGE_GRANTED", "AUTO_CHARGE_REVOKED", "AUTO_CHARGE_DO_NOT_ASK"


class Emsp:
    """Its address is known before it starts, so that a CPO can be set up first. It can be started again.

    emsp = Emsp(tmp_path / "emsp")
    entry = emsp.pair("NL-CPO", cpo_versions_url)   # the CPO's [[emsp]] entry
    async with emsp: ...
    """

    def __init__(self, folder, party="DE-EMS", *, database_url=None, key=None, **sections):
        port = free_port()
        self.party, self.folder, self.key = party, folder, key or Key.generate()
        self.url = f"http://127.0.0.1:{port}"
        self.versions_url = f"{self.url}/ocpi/versions"
        self.settings = {
            "operator": _party(party) | {"name": "Example Mobility"},
            "storage": {"data_dir": str(folder)} | ({"url": database_url} if database_url else {}),
            "http": {"listen": f"127.0.0.1:{port}", "api_key": API_KEY},
            "oprf": {"key": self.key.to_bytes().hex()},
            "cpo": [],
        }
        for name, section in sections.items():
            self.settings[name] = section if isinstance(section, list) else self.settings.get(name, {}) | section
        self.db = self.http = None
        self._stack = contextlib.AsyncExitStack()

    def pair(self, party, versions_url):
        """List a CPO in the settings, before the start. Return the entry for the CPO's own settings."""
        ours, theirs = secrets.token_hex(16), secrets.token_hex(16)
        self.settings["cpo"].append(
            _party(party) | {"versions_url": versions_url, "token": ours, "their_token": theirs}
        )
        return _party(self.party) | {"versions_url": self.versions_url, "token": theirs, "their_token": ours}

    async def start(self):
        settings = Settings.model_validate(self.settings)
        await lay_database(settings.storage.database_url("emsp"), tables.MIGRATIONS)
        self.db = await self._stack.enter_async_context(running(settings))
        # Plain HTTP on loopback: loading the system's certificates would only cost time.
        client = httpx.AsyncClient(base_url=self.url, timeout=60, trust_env=False, verify=False)
        self.http = await self._stack.enter_async_context(client)
        return self

    async def stop(self):
        await self._stack.aclose()

    async def restart(self, meanwhile=lambda: None):
        """The jobs that have come due run at the start.

        Move the clock `meanwhile`: a job that is under way when it jumps counts as having run at the new time.
        """
        await self.stop()
        meanwhile()
        await self.start()

    async def __aenter__(self):
        return await self.start()

    async def __aexit__(self, *_):
        await self.stop()

    async def connected(self):
        """Wait until it knows the endpoints of every CPO."""

        async def discovered():
            return all(cpo["discovered_at"] for cpo in await self.items("/partners") if cpo["status"] != "ended")

        await until(discovered, "the CPOs' endpoints")

    async def has_run(self, job):
        """Wait until a job that was due has ended."""
        c = tables.jobs.c
        ended = tables.jobs.select().where(c.name == job, c.owner.is_(None), c.due_at > clock.now())
        await until(lambda: self.db.one(ended), f"the job {job}")

    async def request(self, method, path, body=None, **params):
        """The response to any request under /api/v1."""
        headers = {"Authorization": f"Bearer {API_KEY}"}
        return await self.http.request(method, "/api/v1" + path, json=body, params=params or None, headers=headers)

    async def api(self, method, path, body=None, **params):
        """The answer to a request that must succeed."""
        response = await self.request(method, path, body, **params)
        assert response.is_success, (method, path, response.status_code, response.text)
        return response.json() if response.content else None

    async def items(self, path, **params):
        return (await self.api("GET", path, limit=1000, **params))["items"]

    async def card(self, contract_id=CONTRACT, car_model="Tesla Model 3", uid=None, **fields):
        """Issue a card, and return its uid."""
        uid = uid or "04" + secrets.token_hex(6).upper()
        await self.api("PUT", f"/tokens/{uid}", {"contract_id": contract_id, "car_model": car_model} | fields)
        return uid

    def vid(self, mac):
        """The VID of a MAC, given as bytes or in hex."""
        raw = mac if isinstance(mac, bytes) else bytes.fromhex(mac.replace(":", "").replace("-", ""))
        return self.key.evaluate(raw).hex()

    async def decide(self, vid, status=GRANTED, **more):
        """Record the driver's decision on a vehicle that a CPO has bound."""
        return await self.api("PATCH", f"/vehicles/{vid}", {"auto_charge_status": status} | more)

    async def enrol(self, mac, contract_id=CONTRACT):
        """Have a granted vehicle without the first charge by card that binds it. Return its VID."""
        await self.card(contract_id)
        vehicle = consent.offer(None, self.vid(mac), contract_id.upper(), "Tesla Model 3", clock.now())
        driver = Driver(vehicle.vehicle_id, vehicle.contract_id, vehicle.car_model, clock.now(), clock.now())
        await self.db.write(lambda tx: tx.upsert(tables.vehicles, asdict(vehicle)))
        await self.db.write(lambda tx: tx.upsert(tables.vehicle_drivers, asdict(driver)))
        return (await self.decide(vehicle.vehicle_id))["vehicle_id"]


def _party(party):
    country_code, party_id = party.split("-")
    return {"country_code": country_code, "party_id": party_id}
