"""Staying connected: dialling, booting, heartbeats and reconnecting."""

import asyncio
import random
import time
from typing import TYPE_CHECKING

from simulators.dialling import dial
from simulators.errors import OfflineError, SimulatorError
from simulators.station.clock import read_time
from simulators.station.link import Link, Payload

if TYPE_CHECKING:
    from simulators.station.station import Station

_LONGEST_BACKOFF = 15


class Uplink:
    def __init__(self, station: "Station", url: str, password: bytes | None) -> None:
        self._station = station
        self.url = url
        self.password = password
        self.next_password: bytes | None = None
        """One that takes effect at a reboot."""
        self.boot_reason = "PowerUp"
        self.registration: str | None = None
        self.ready = False
        self._link: Link | None = None
        self._task: asyncio.Task[None] | None = None
        self._booted = asyncio.Event()
        self._greeted = asyncio.Event()
        self._boot_wait = 0
        self._failure: SimulatorError | None = None

    async def start(self, *, insist: bool = False) -> None:
        """Connect and boot. A first failure is raised, unless it is to `insist`; later ones are retried."""
        if self._task and not self._task.done():
            return
        self._greeted.clear()
        self._failure = None
        self._task = self._station.spawn(self._stay_connected(insist))
        await self._greeted.wait()
        if self._failure:
            raise self._failure

    async def stop(self, *, abruptly: bool = False) -> None:
        if abruptly and self._link:
            self._link.abort()
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def reconnect(self) -> None:
        """Connect afresh, with the credentials that it has now."""
        await self.stop()
        await self.start(insist=True)

    async def call(self, action: str, payload: Payload, *, checked: bool = True) -> Payload:
        if self._link is None:
            raise OfflineError(f"cannot send {action}: {self._station.id} is offline")
        timeout = self._station.variables.number("OCPPCommCtrlr.MessageTimeout.Default")
        return await self._link.call(action, payload, timeout, checked=checked)

    async def boot(self, reason: str) -> None:
        answer = await self.call(*self._station.dialect.boot(reason))
        self._set_clock(answer)
        self.registration = answer["status"]
        self._station.note(f"boot: {self.registration}")
        self._boot_wait = answer["interval"]
        if self.registration == "Accepted" and answer["interval"] > 0:
            self._station.variables.named("OCPPCommCtrlr.HeartbeatInterval").value = str(answer["interval"])
        self._booted.set()

    async def heartbeat(self) -> None:
        self._set_clock(await self.call("Heartbeat", {}))

    def _set_clock(self, answer: Payload) -> None:
        try:
            self._station.clock.set(read_time(answer["currentTime"]))
        except ValueError:
            self._station.complain("a currentTime that is not a time")

    async def _stay_connected(self, insist: bool) -> None:
        backoff = 0.5
        try:
            while True:
                try:
                    await self._connect_and_serve()
                except SimulatorError as error:
                    if not (insist or self._greeted.is_set()):
                        self._failure = error
                        return
                    self._station.note(str(error))
                    backoff = min(backoff * 2, _LONGEST_BACKOFF)
                else:
                    self._station.note("the connection was lost")
                    backoff = 0.5
                await asyncio.sleep(backoff * random.uniform(0.5, 1))
        finally:
            self._greeted.set()

    async def _connect_and_serve(self) -> None:
        station = self._station
        tls = await station.certificates.context() if self.url.startswith("wss:") else None
        ping = station.variables.number("OCPPCommCtrlr.WebSocketPingInterval") or None
        unused = station.faults.new_password == "needs-profile" and not station.variables.number("SecurityProfile")
        socket = await dial(
            self.url,
            station.id,
            station.version,
            None if unused else self.password,
            tls,
            omit_headers=station.faults.omit_headers,
            compression="deflate" if station.faults.compress else None,
            ping_interval=ping,
            open_timeout=30,
        )
        link = self._link = Link(socket, station.version, station.obey, station.complain, station.faults)
        station.note(f"connected with OCPP {station.version}")
        reading, talking = asyncio.create_task(link.read()), asyncio.create_task(self._talk())
        try:
            done, _ = await asyncio.wait([reading, talking], return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
            if not self._greeted.is_set():
                raise OfflineError(f"{self.url} closed the connection at once")
        finally:
            self._link, self.ready = None, False
            station.backlog.disconnected()
            reading.cancel()
            talking.cancel()
            await asyncio.gather(reading, talking, link.close(), return_exceptions=True)

    async def _talk(self) -> None:
        station = self._station
        if self.registration != "Accepted":
            if station.faults.boot_delay:
                await asyncio.sleep(station.faults.boot_delay)
            await self.boot(self.boot_reason)
        while self.registration != "Accepted":
            self._greeted.set()
            self._booted.clear()
            try:
                # A BootNotification that the CSMS triggers ends the wait.
                async with asyncio.timeout(self._boot_wait if self._boot_wait > 0 else 10):
                    await self._booted.wait()
            except TimeoutError:
                await self.boot(self.boot_reason)
        # Like real chargers, it reports the present before its queue tells of the past.
        station.report_statuses()
        self.ready = True
        self._greeted.set()
        beat = time.monotonic()
        while True:
            await station.backlog.deliver(wait=1)
            if 0 < station.variables.number("OCPPCommCtrlr.HeartbeatInterval") <= time.monotonic() - beat:
                beat = time.monotonic()
                await self.heartbeat()
