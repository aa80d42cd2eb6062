"""A scripted Central System for testing the simulators. It checks every frame against the official schemas."""

import asyncio
import base64
import contextlib
import itertools
import json
from datetime import UTC, datetime

from ocpp.messages import Call, CallResult, _validate_payload
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

from simulators import Charger
from tests.support.servers import until

VERSIONS = ["1.6", "2.0.1", "2.1"]
MAC = "0A1B2C3D4E5F"


class RefusalError(Exception):
    """A CALLERROR, in either direction. Its arguments are the code, the description and the details."""


class Central:
    """`answers[action]` replaces the usual answer: it is called with the payload, and may raise RefusalError."""

    def __init__(self):
        self.requests = []
        self.answers = {}
        self.verdicts = {}
        self.credentials = []
        self.password = None
        self.invalid = []
        self.socket = None
        self._transactions = {}
        self._ids = itertools.count(1)
        self._waiting = {}

    @contextlib.asynccontextmanager
    async def serving(self, tls=None):
        subprotocols = [f"ocpp{version}" for version in VERSIONS]
        async with serve(
            self._serve, "127.0.0.1", 0, subprotocols=subprotocols, ssl=tls, process_request=self._admit
        ) as server:
            self.url = f"{'wss' if tls else 'ws'}://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            yield self
        assert self.invalid == []

    def charger(self, version, **options):
        return Charger(self.url, "CP1", version=version, **options)

    def sent(self, *actions):
        return [payload for _, action, payload in self.requests if action in actions]

    async def next(self, action, count=1):
        """Wait for the `count`th request of this action."""
        await until(lambda: len(self.sent(action)) >= count, action)
        return self.sent(action)[count - 1]

    async def call(self, action, payload):
        """Send a request to the station that connected last."""
        id, socket = str(next(self._ids)), self.socket
        self._waiting[id] = asyncio.get_running_loop().create_future()
        await socket.send(json.dumps([2, id, action, payload]))
        kind, _, *rest = await self._waiting[id]
        if kind == 4:
            raise RefusalError(*rest)
        self._check(socket, CallResult(id, rest[0], action))
        return rest[0]

    async def status(self, action, payload):
        return (await self.call(action, payload))["status"]

    def _admit(self, socket, request):
        given = base64.b64decode(request.headers.get("Authorization", "").removeprefix("Basic "))
        self.credentials.append(given)
        if self.password is not None and given.partition(b":")[2] != self.password:
            return socket.respond(401, "")
        return None

    def _check(self, socket, message):
        try:
            _validate_payload(message, socket.subprotocol.removeprefix("ocpp"))
        except Exception as error:
            self.invalid.append(repr(error))

    async def _serve(self, socket):
        self.socket, station = socket, socket.request.path.rpartition("/")[2]
        with contextlib.suppress(ConnectionClosed):
            async for text in socket:
                frame = json.loads(text)
                if frame[0] != 2:
                    self._waiting.pop(frame[1]).set_result(frame)
                    continue
                _, id, action, payload = frame
                self._check(socket, Call(id, action, json.loads(text)[3]))
                self.requests.append((station, action, payload))
                try:
                    scripted = self.answers.get(action, lambda _: None)(payload)
                    answer = [3, id, self._usual(station, action, payload) if scripted is None else scripted]
                except RefusalError as refusal:
                    answer = [4, id, refusal.args[0], "", {}]
                await socket.send(json.dumps(answer))

    def _usual(self, station, action, payload):
        now = datetime.now(UTC).isoformat()
        answer = {
            "BootNotification": {"status": "Accepted", "interval": 300, "currentTime": now},
            "Heartbeat": {"currentTime": now},
            "SignCertificate": {"status": "Accepted"},
            "DataTransfer": {"status": "Accepted"},
        }.get(action, {})
        if action == "StartTransaction":
            start = (station, payload["connectorId"], payload["timestamp"])
            answer["transactionId"] = self._transactions.setdefault(start, len(self._transactions) + 1)
        if "idTag" in payload:
            answer["idTagInfo"] = {"status": self.verdicts.get(payload["idTag"].removeprefix("VID:"), "Accepted")}
        if "idToken" in payload:
            answer["idTokenInfo"] = {"status": self.verdicts.get(payload["idToken"]["idToken"], "Accepted")}
        return answer

    def story(self):
        """The transaction messages of any version, as (kind, register in Wh or None, time)."""
        told = []
        for _, action, payload in self.requests:
            register = next((value for value in readings(payload, "Energy.Active.Import.Register")), None)
            if action == "StartTransaction":
                told.append(("Started", payload["meterStart"], payload["timestamp"]))
            elif action == "StopTransaction":
                told.append(("Ended", payload["meterStop"], payload["timestamp"]))
            elif action == "MeterValues" and "transactionId" in payload:
                told.append(("Updated", register, payload["meterValue"][0]["timestamp"]))
            elif action == "TransactionEvent":
                told.append((payload["eventType"], register, payload["timestamp"]))
        return [(kind, register, datetime.fromisoformat(at)) for kind, register, at in told]

    def stop_reasons(self):
        stops = [stop["reason"] for stop in self.sent("StopTransaction")]
        ends = [event for event in self.sent("TransactionEvent") if event["eventType"] == "Ended"]
        return stops + [event["transactionInfo"]["stoppedReason"] for event in ends]


def readings(payload, measurand):
    return [
        float(sample["value"])
        for value in payload.get("meterValue", [])
        for sample in value["sampledValue"]
        if sample.get("measurand") == measurand
    ]
