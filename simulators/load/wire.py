"""A lean charger's connection, which is made again until each request has been answered."""

import asyncio
import contextlib
import random
import ssl
import time
from typing import Any

import orjson
from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from simulators.dialling import dial
from simulators.errors import CallRefusedError, OfflineError, SimulatorError
from simulators.load.plan import Plan
from simulators.load.tally import Tally

Payload = dict[str, Any]
_ANSWER_SECONDS = 60


class Wire:
    def __init__(self, plan: Plan, number: int, tally: Tally, tls: ssl.SSLContext | None) -> None:
        self.version = plan.versions[number % len(plan.versions)]
        self._plan = plan
        self._number = number
        self._tally = tally
        self._tls = tls
        self._node = number
        # Some Central Systems take a repeated id for a retransmission, even after a reconnect.
        self._last_id = random.getrandbits(60)
        self._socket: ClientConnection | None = None
        self._reading: asyncio.Task[None] | None = None
        self._answer: asyncio.Future[list[Any] | str] | None = None

    async def call(self, action: str, payload: Payload, *, patient: bool = True) -> Payload:
        deadline, backoff = time.monotonic() + self._plan.patience, 0.5
        while True:
            try:
                return await self._call(self._socket or await self._connect(), action, payload)
            except SimulatorError as error:
                if not patient or time.monotonic() > deadline:
                    raise
                self._tally.errors[str(error)] += 1
                self._node += isinstance(error, OfflineError)
            await asyncio.sleep(min(backoff, self._plan.patience) * random.uniform(0.5, 1))
            backoff = min(backoff * 2, 8)

    async def close(self, *, abruptly: bool = False) -> None:
        if self._socket and abruptly:
            self._socket.transport.abort()
        elif self._socket:
            await self._socket.close()
        if self._reading:
            await asyncio.wait([self._reading])

    async def _connect(self) -> ClientConnection:
        plan, began = self._plan, time.perf_counter()
        password = plan.password_of(self._number)
        socket = self._socket = await dial(
            plan.urls[self._node % len(plan.urls)],
            plan.id_of(self._number),
            self.version,
            None if password is None else password.encode(),
            self._tls,
            ping_interval=None,
            compression="deflate" if plan.compression else None,
            open_timeout=min(_ANSWER_SECONDS, plan.patience),
        )
        self._tally.latencies["handshake"].add(time.perf_counter() - began)
        self._tally.online += 1
        self._reading = asyncio.create_task(self._read(socket))
        return socket

    async def _call(self, socket: ClientConnection, action: str, payload: Payload) -> Payload:
        loop = asyncio.get_running_loop()
        self._last_id += 1
        answer = self._answer = loop.create_future()
        timer = loop.call_later(min(_ANSWER_SECONDS, self._plan.patience), self._settle, "no answer came in time")
        began = time.perf_counter()
        try:
            await socket.send(orjson.dumps((2, str(self._last_id), action, payload)), text=True)
            frame = await answer
        except ConnectionClosed:
            frame = "the connection was lost"
        finally:
            timer.cancel()
        if isinstance(frame, str):
            await self.close(abruptly=True)
            raise OfflineError(f"{action}: {frame}")
        if frame[0] != 3:
            raise CallRefusedError(action, str(frame[2])[:40])
        self._tally.answered += 1
        self._tally.latencies[action].add(time.perf_counter() - began)
        return frame[2] if isinstance(frame[2], dict) else {}

    def _settle(self, outcome: list[Any] | str) -> None:
        if self._answer and not self._answer.done():
            self._answer.set_result(outcome)

    async def _read(self, socket: ClientConnection) -> None:
        try:
            with contextlib.suppress(ConnectionClosed):
                while True:
                    try:
                        frame = orjson.loads(await socket.recv(decode=False))
                    except orjson.JSONDecodeError:
                        frame = None
                    if not isinstance(frame, list) or len(frame) < 3:
                        self._tally.errors["the CSMS sent a broken frame"] += 1
                    elif frame[0] == 2:
                        await socket.send(orjson.dumps((4, frame[1], "NotSupported", "", {})), text=True)
                    elif frame[1] == str(self._last_id):
                        self._settle(frame)
        finally:
            self._socket = None
            self._tally.online -= 1
            self._settle("the connection was lost")
