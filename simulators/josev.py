"""A station with Josev's MQTT authorization API on one side, and OCPP 2.0.1 on the other."""

import asyncio
import json
import uuid
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import aiomqtt

from simulators.errors import SimulatorError
from simulators.options import Car
from simulators.station.evse import Evse, Grant
from simulators.station.station import Station
from simulators.station.tokens import Token, vehicle_token

FROM_CONTROLLER, TO_CONTROLLER, TO_ISO_15118 = "cs/josev", "josev/cs", "ocpp/15118"
MAX_MESSAGE_BYTES = 16 * 1024
MAX_WAITING = 1000
_REQUESTED = {
    "ISO14443": "ISO14443",
    "ISO15693": "ISO15693",
    "key_code": "KeyCode",
    "local": "Local",
    "no_authorization": "NoAuthorization",
    "mac_address": "MacAddress",
}
_NAMES = {ocpp: josev for josev, ocpp in _REQUESTED.items()} | {"Central": "central", "eMAID": "e_maid"}
_PILOT_STATES = ("A1", "A2", "B1", "B2", "C1", "C2", "D1", "D2", "E", "F")


class Josev:
    """`evse_ids` are Josev's names for the station's EVSEs 1, 2 and so on."""

    def __init__(self, station: Station, broker: str, evse_ids: Sequence[str], password: str | None = None) -> None:
        self._station = station
        self._broker: dict[str, Any] = _read_broker(broker) | {"password": password}
        self._evse_ids = list(evse_ids)
        if len({id.upper() for id in evse_ids}) != len(station.evses):
            raise SimulatorError("each EVSE needs an id of its own")
        self._work: asyncio.Queue[Callable[[], Awaitable[None]]] = asyncio.Queue(MAX_WAITING)
        self._outgoing: asyncio.Queue[tuple[str, str]] = asyncio.Queue(MAX_WAITING)
        self._unanswered: tuple[str, Token] | None = None
        station.sessions.watcher = self._changed

    async def run(self) -> None:
        """Serve until cancelled. A broker that is lost is dialled again; one that was never there is an error."""
        station, connected = self._station, False
        await station.start()
        station.spawn(self._work_in_order())
        try:
            while True:
                try:
                    async with aiomqtt.Client(**self._broker, max_queued_incoming_messages=MAX_WAITING) as client:
                        await client.subscribe(FROM_CONTROLLER, qos=1)
                        _end_if_cancelled()
                        connected = True
                        station.note(f"listening on {FROM_CONTROLLER} for {', '.join(self._evse_ids)}")
                        await self._serve(client)
                except aiomqtt.MqttError as error:
                    place = f"the MQTT broker at {self._broker['hostname']}:{self._broker['port']}"
                    if not connected:
                        raise SimulatorError(f"cannot connect to {place}: {error}") from None
                    station.note(f"lost {place}")
                    await asyncio.sleep(1)
        finally:
            await station.close()

    async def _serve(self, client: aiomqtt.Client) -> None:
        async def publish() -> None:
            while True:
                await client.publish(*await self._outgoing.get(), qos=1)
                _end_if_cancelled()

        publishing = asyncio.create_task(publish())
        try:
            async for message in client.messages:
                try:
                    # The broker would replay a retained request at every connect, long after the driver left.
                    self._receive(bytes(message.payload), retained=message.retain)
                except SimulatorError as error:
                    self._station.note(f"skipped a message: {error}")
        finally:
            publishing.cancel()
            await asyncio.gather(publishing, return_exceptions=True)

    def _receive(self, payload: bytes, *, retained: bool) -> None:
        message = _read_message(payload)
        kind, id, data = (message.get("name"), message.get("type")), message.get("id"), message.get("data")
        if kind not in (("authorization", "request"), ("cp_status", "update")):
            return
        if not isinstance(data, dict):
            raise SimulatorError("its data is not an object")
        if self._work.full():
            raise SimulatorError(f"{MAX_WAITING} are waiting already")
        if message["name"] == "cp_status":
            evse = self._evse(data.get("evse_id"))
            if evse is None or data.get("state") not in _PILOT_STATES:
                raise SimulatorError(f"cp_status needs an evse_id, and a state out of {', '.join(_PILOT_STATES)}")
            self._work.put_nowait(partial(self._pilot, evse, data["state"]))
            return
        if retained:
            raise SimulatorError("it is a retained request")
        if not isinstance(id, str) or not 0 < len(id) <= 64:
            raise SimulatorError("its id is not a UUID")
        token = _read_token(data)
        try:
            evse = self._evse(data.get("evse_id"))
        except SimulatorError:
            # The request is sound, so its sender waits for an answer.
            if isinstance(data["evse_id"], str):
                self._respond(id, "rejected")
            raise
        if free := token.type == "NoAuthorization":
            self._respond(id, "accepted")
        self._work.put_nowait(partial(self._authorize, None if free else id, token, evse))

    def _evse(self, id: object) -> Evse | None:
        if id is None:
            return None
        for known, evse in zip(self._evse_ids, self._station.evses, strict=True):
            if isinstance(id, str) and id.upper() == known.upper():
                return evse
        raise SimulatorError(f"its evse_id is not one of {', '.join(self._evse_ids)}")

    async def _work_in_order(self) -> None:
        while True:
            work = await self._work.get()
            try:
                await work()
            except SimulatorError as error:
                self._station.note(str(error))

    async def _pilot(self, evse: Evse, state: str) -> None:
        sessions = self._station.sessions
        if (state in "EF") != (evse.error is not None):
            sessions.set_error(evse, "OtherError" if state in "EF" else None)
        if state[0] == "A" and evse.car:
            sessions.unplug(evse)
        elif state[0] in "BCD" and not evse.car:
            await sessions.plug_in(evse, Car(), None)

    async def _authorize(self, request: str | None, token: Token, evse: Evse | None) -> None:
        status = "rejected"
        self._unanswered = (request, token) if request else None
        try:
            status = await self._decide(token, evse)
        finally:
            if self._unanswered:
                self._respond(self._unanswered[0], status)
            self._unanswered = None

    async def _decide(self, token: Token, evse: Evse | None) -> str:
        sessions = self._station.sessions
        if evse and token.type == "MacAddress" and not evse.car:
            # Only a car that is plugged in can have given its MAC.
            await sessions.plug_in(evse, Car(), None)
        running = evse.transaction.grant if evse and evse.transaction else None
        if running and running.token == token and token.type in ("MacAddress", "NoAuthorization"):
            # Unlike a card that is shown again, these do not mean stop.
            return "accepted"
        if await sessions.present(token, evse) != "Accepted":
            return "rejected"
        if evse and running:
            self._changed(evse, running, False)
        return "deauthorized" if running else "accepted"

    def _changed(self, evse: Evse, grant: Grant, allowed: bool) -> None:
        status, token = "accepted" if allowed else "deauthorized", grant.token
        if self._unanswered and self._unanswered[1] == token:
            self._respond(self._unanswered[0], status)
            self._unanswered = None
        data = {"evse_id": self._evse_ids[evse.id - 1], "token_type": _NAMES[token.type], "status": status}
        if token.type != "NoAuthorization":
            data["id_token"] = token.value
        id = str(uuid.uuid4())
        for topic in (TO_CONTROLLER, TO_ISO_15118):
            self._publish(topic, id, "update", data)

    def _respond(self, request: str, status: str) -> None:
        self._publish(TO_CONTROLLER, request, "response", {"status": status})

    def _publish(self, topic: str, id: str, type: str, data: dict[str, str]) -> None:
        if self._outgoing.full():
            self._outgoing.get_nowait()
        self._outgoing.put_nowait((topic, json.dumps({"id": id, "name": "authorization", "type": type, "data": data})))


def _read_broker(url: str) -> dict[str, Any]:
    try:
        parts = urlsplit(url if "//" in url else f"mqtt://{url}")
        if parts.scheme == "mqtt" and parts.hostname and parts.password is None:
            return {"hostname": parts.hostname, "port": parts.port or 1883, "username": parts.username}
    except ValueError:
        pass
    raise SimulatorError("the broker must look like mqtt://host:1883 or mqtt://user@host, with any password apart")


def _read_message(payload: bytes) -> dict[str, Any]:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise SimulatorError(f"it is over {MAX_MESSAGE_BYTES} bytes")
    try:
        message = json.loads(payload)
    except (ValueError, RecursionError):
        raise SimulatorError("it is not JSON") from None
    if not isinstance(message, dict) or not message.keys() >= {"name", "type"}:
        raise SimulatorError("it is not an object with a name and a type")
    return message


def _read_token(data: dict[str, Any]) -> Token:
    kind, value = data.get("token_type"), data.get("id_token")
    if not isinstance(kind, str) or kind not in _REQUESTED:
        raise SimulatorError(f"its token_type is not one of {', '.join(_REQUESTED)}")
    if kind == "no_authorization":
        return Token("", "NoAuthorization")
    if not isinstance(value, str) or not 0 < len(value) <= 36:
        raise SimulatorError(f"{kind} needs an id_token of 1 to 36 characters")
    return vehicle_token(value) if kind == "mac_address" else Token(value, _REQUESTED[kind])


def _end_if_cancelled() -> None:
    """On Python 3.11, aiomqtt loses a cancellation that comes together with the broker's answer."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
