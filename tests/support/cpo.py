"""A CPO as an eMSP meets it: plain aiohttp and dicts, sharing no code with `roaming.ocpi`."""

import base64
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import aiohttp
from aiohttp import web

from tests.support.servers import free_port, until

VEHICLE = "VEHICLE_HASHED_MAC_IDENTIFIER"
AMSTERDAM = {"latitude": "52.370216", "longitude": "4.895168"}
LISBON = {"latitude": "38.722252", "longitude": "-9.139337"}
_SENT = ("credentials", "locations", "tariffs", "sessions", "cdrs")
_RECEIVED = ("tokens", "vehicles", "commands", "chargingprofiles")


def stamp(**offset):
    return (datetime.now(UTC) + timedelta(**offset)).strftime("%Y-%m-%dT%H:%M:%S.%f")[:-3] + "Z"


def unique(prefix):
    return prefix + secrets.token_hex(4).upper()


@dataclass
class Received:
    method: str
    path: str
    query: dict
    headers: dict
    body: object


@dataclass
class Answer:
    http: int
    status: int
    data: object
    message: str
    headers: object


class Cpo:
    """`listed` is what the eMSP can pull. `answers` maps (method, module) to data, or to an async function."""

    def __init__(self, party="NL-CPO", without=()):
        self.party, self.port = party, free_port()
        self.owner = dict(zip(("country_code", "party_id"), party.split("-"), strict=True))
        self.url = f"http://127.0.0.1:{self.port}"
        self.versions_url = f"{self.url}/versions"
        self.modules = [module for module in (*_SENT, *_RECEIVED) if module not in without]
        self.listed = {"locations": [], "tariffs": [], "sessions": [], "cdrs": []}
        self.answers, self.received, self.down = {}, [], False
        self.token = self.emsp = self._urls = None

    def pair(self, emsp):
        self.emsp, self.token = emsp, emsp.pair(self.party, self.versions_url)["token"]
        return self

    async def __aenter__(self):
        self._runner = web.ServerRunner(web.Server(self._serve, access_log=None), shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        self._client = aiohttp.ClientSession()
        return self

    async def __aexit__(self, *_):
        await self._client.close()
        await self._runner.cleanup()

    async def _serve(self, request):
        if self.down:
            return web.Response(status=503)
        body = await request.json() if request.can_read_body else None
        got = Received(request.method, request.path.strip("/"), dict(request.query), dict(request.headers), body)
        self.received.append(got)
        module, _, rest = got.path.partition("/")
        data = self.answers.get((got.method, module))
        if callable(data):
            data = await data(got)
        elif module == "versions":
            data = [{"version": "2.2.1", "url": f"{self.url}/details"}]
        elif module == "details":
            roles = {name: "SENDER" if name in _SENT else "RECEIVER" for name in self.modules}
            listed = [{"identifier": name, "role": role, "url": f"{self.url}/{name}"} for name, role in roles.items()]
            data = {"version": "2.2.1", "endpoints": listed}
        elif got.method == "GET" and module in self.listed:
            data = (
                next((item for item in self.listed[module] if item["id"] == rest), None)
                if rest
                else self.listed[module]
            )
            if data is None:
                return web.json_response({"status_code": 2003, "timestamp": stamp()}, status=404)
        if isinstance(data, web.Response):
            return data
        return web.json_response({"data": data, "status_code": 1000, "timestamp": stamp()})

    def got(self, method, path):
        return [each for each in self.received if each.method == method and each.path.startswith(path)]

    async def told(self, path, **fields):
        """Wait until the last PUT under the path has these fields, and return its body."""

        def last():
            puts = self.got("PUT", path)
            return puts and fields.items() <= puts[-1].body.items() and puts[-1].body

        return await until(last, f"a PUT of {path} with {fields}")

    async def send(self, method, url, body=None, token=None, **query):
        headers = {"Authorization": "Token " + base64.b64encode((token or self.token).encode()).decode()}
        async with self._client.request(method, url, json=body, params=query, headers=headers) as response:
            envelope = await response.json()
            return Answer(
                response.status,
                envelope["status_code"],
                envelope.get("data"),
                envelope.get("status_message"),
                response.headers,
            )

    async def endpoints(self):
        [version] = (await self.send("GET", self.emsp.versions_url)).data
        return (await self.send("GET", version["url"])).data["endpoints"]

    async def call(self, method, module, *path, body=None, **options):
        self._urls = self._urls or {each["identifier"]: each["url"] for each in await self.endpoints()}
        url = "/".join([self._urls[module], *(quote(part, safe="") for part in path)])
        return await self.send(method, url, body, **options)

    async def own(self, method, module, *path, body=None):
        """A call about one of this CPO's own objects."""
        return await self.call(method, module, *self.owner.values(), *path, body=body)

    async def push(self, module, item):
        """Send an object that the eMSP must take. Like a real CPO, list it too."""
        self.listed[module] = [each for each in self.listed[module] if each["id"] != item["id"]] + [item]
        if module == "cdrs":
            answer = await self.call("POST", module, body=item)
        else:
            answer = await self.own("PUT", module, item["id"], body=item)
        assert answer.status == 1000, answer
        return item

    async def authorize(self, uid, location=None, evse=None, type=None):
        where = location and {"location_id": location["id"], "evse_uids": [evse] if evse else []}
        return await self.call("POST", "tokens", uid, "authorize", body=where, type=type or _type(uid))

    async def allowed(self, uid, location=None, evse=None):
        """`allowed`, or UNKNOWN for HTTP 404 with status 2004."""
        answer = await self.authorize(uid, location, evse)
        return "UNKNOWN" if (answer.http, answer.status) == (404, 2004) else answer.data["allowed"]

    async def bind(self, vid, card, session):
        return await self.call(
            "POST", "vehicles", body={"vehicle_id": vid, "token_uid": card, "session_id": session["id"]}
        )

    async def end(self, session, **fields):
        ending = {"status": "COMPLETED", "end_date_time": stamp(), "last_updated": stamp()}
        return await self.push("sessions", session | ending | fields)

    def location(self, coordinates=AMSTERDAM, **fields):
        plug = {"standard": "IEC_62196_T2", "format": "SOCKET", "power_type": "AC_3_PHASE"}
        connector = plug | {"id": "1", "max_voltage": 230, "max_amperage": 32, "last_updated": stamp()}
        evses = [
            {"uid": uid, "status": "AVAILABLE", "connectors": [connector], "last_updated": stamp()}
            for uid in ("E1", "E2")
        ]
        place = {"name": "Harbour", "address": "Quay 2", "city": "Port", "country": "NLD", "coordinates": coordinates}
        rest = {"id": unique("L"), "publish": True, "time_zone": "Europe/Amsterdam", "last_updated": stamp()}
        return self.owner | place | rest | {"evses": evses} | fields

    def tariff(self, **fields):
        elements = [{"price_components": [{"type": "ENERGY", "price": 0.45, "vat": 21, "step_size": 1}]}]
        return (
            self.owner | {"id": unique("T"), "currency": "EUR", "elements": elements, "last_updated": stamp()} | fields
        )

    def session(self, uid, location=None, **fields):
        country_code, party_id = self.emsp.party.split("-")
        token = {
            "country_code": country_code,
            "party_id": party_id,
            "uid": uid,
            "type": _type(uid),
            "contract_id": "AS-THE-CPO-SAYS",
        }
        where = {"location_id": location["id"] if location else "UNLISTED", "evse_uid": "E1", "connector_id": "1"}
        state = {"id": unique("s"), "status": "ACTIVE", "kwh": 0, "start_date_time": stamp(), "last_updated": stamp()}
        return (
            self.owner | where | state | {"cdr_token": token, "auth_method": "AUTH_REQUEST", "currency": "EUR"} | fields
        )

    def cdr(self, session, **fields):
        plug = {
            "connector_standard": "IEC_62196_T2",
            "connector_format": "SOCKET",
            "connector_power_type": "AC_3_PHASE",
        }
        place = {"id": session["location_id"], "address": "Quay 2", "city": "Port", "country": "NLD"}
        evse = {"coordinates": AMSTERDAM, "evse_uid": "E1", "evse_id": "NL*CPO*E1", "connector_id": "1"}
        same = {name: session[name] for name in ("start_date_time", "cdr_token", "auth_method", "currency")}
        periods = [{"start_date_time": session["start_date_time"], "dimensions": [{"type": "ENERGY", "volume": 10}]}]
        totals = {"total_cost": {"excl_vat": 4.5, "incl_vat": 5.445}, "total_energy": 10, "total_time": 0.5}
        rest = {"id": unique("c"), "session_id": session["id"], "end_date_time": stamp(), "last_updated": stamp()}
        return (
            self.owner
            | same
            | totals
            | rest
            | {"cdr_location": place | evse | plug, "charging_periods": periods}
            | fields
        )


def _type(uid):
    return VEHICLE if len(uid) == 64 else "RFID"
