"""A scripted OCPI platform, for the ways in which a partner can behave that ours never does."""

import base64
import contextlib
import inspect
import json
import secrets
from dataclasses import dataclass

from aiohttp import web

EMSP_MODULES = {
    "credentials": "SENDER",
    **dict.fromkeys(("tokens", "vehicles", "oprf", "commands", "chargingprofiles"), "SENDER"),
    **dict.fromkeys(("locations", "tariffs", "sessions", "cdrs"), "RECEIVER"),
}


def authorization(token):
    return {"Authorization": "Token " + base64.b64encode(token.encode()).decode()}


def envelope(data=None, status=1000, http=200, message=None, headers=None):
    fields = {"data": data, "status_code": status, "status_message": message, "timestamp": "2026-01-01T00:00:00Z"}
    return web.json_response({k: v for k, v in fields.items() if v is not None}, status=http, headers=headers)


@dataclass
class Seen:
    method: str
    path: str
    query: dict
    headers: dict
    body: object
    request: web.Request

    @property
    def last(self):
        return self.path.rpartition("/")[2]


class Peer:
    """Answers 1000 to whatever it has no script for, and keeps every request in `seen`."""

    def __init__(self, party="DE-AAA", modules=EMSP_MODULES):
        self.party, self.modules = party, dict(modules)
        self.owner = {"country_code": party[:2], "party_id": party[3:]}
        self.token, self.their_token = secrets.token_hex(8), secrets.token_hex(8)
        self.plain_token = self.down = False
        self.seen, self.scripts = [], {}

    @contextlib.asynccontextmanager
    async def serving(self):
        runner = web.ServerRunner(web.Server(self._handle, access_log=None), shutdown_timeout=0.05)
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{runner.addresses[0][1]}"
        try:
            yield self
        finally:
            await runner.cleanup()

    @property
    def settings(self):
        return self.owner | {
            "versions_url": f"{self.url}/versions",
            "token": self.token,
            "their_token": self.their_token,
        }

    def on(self, method, path, script):
        """Answer requests whose path starts so by `script(seen)`, which returns a response or the data."""
        self.scripts[method, path] = script

    def got(self, method, path):
        return [seen for seen in self.seen if seen.method == method and seen.path.startswith(path)]

    async def _handle(self, request):
        raw = await request.read()
        if self.down:
            return web.Response(status=503)
        wanted = f"Token {self.token}" if self.plain_token else authorization(self.token)["Authorization"]
        if request.headers.get("Authorization") != wanted:
            return envelope(status=2000, http=401)
        path = request.rel_url.raw_path.strip("/")
        seen = Seen(request.method, path, dict(request.query), request.headers, raw and json.loads(raw), request)
        self.seen.append(seen)
        fitting = [start for method, start in self.scripts if method == seen.method and path.startswith(start)]
        answer = self.scripts[seen.method, max(fitting, key=len)](seen) if fitting else self._unscripted(seen)
        if inspect.isawaitable(answer):
            answer = await answer
        return answer if isinstance(answer, web.StreamResponse) else envelope(answer)

    def _unscripted(self, seen):
        if seen.path == "versions":
            return [{"version": "2.1.1", "url": f"{self.url}/old"}, {"version": "2.2.1", "url": f"{self.url}/details"}]
        if seen.path == "details":
            listed = [{"identifier": m, "role": role, "url": f"{self.url}/{m}/"} for m, role in self.modules.items()]
            return {"version": "2.2.1", "endpoints": listed}
        if seen.method == "GET":
            return [] if seen.path in self.modules else envelope(status=2000, http=404)
        return None
