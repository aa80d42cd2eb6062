"""A station's parts, wired together, and its life from power-up to reset."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Coroutine, Iterator, Mapping
from datetime import timedelta
from typing import Any

from simulators.dialling import check_url, check_version
from simulators.errors import SimulatorError
from simulators.faults import Faults
from simulators.options import Tls
from simulators.station import commands
from simulators.station.backlog import Backlog, Notice
from simulators.station.certificates import Certificates
from simulators.station.clock import Clock
from simulators.station.commands.routing import check_actions, too_large
from simulators.station.dialects import V2, V16, Dialect, connector_status
from simulators.station.display import Display
from simulators.station.evse import Evse
from simulators.station.journal import Journal
from simulators.station.link import Payload
from simulators.station.monitors import Monitors
from simulators.station.power import Power
from simulators.station.profiles import Profiles
from simulators.station.reservations import Reservations
from simulators.station.sessions import Sessions
from simulators.station.tokens import Authorizer
from simulators.station.transfers import Transfers
from simulators.station.uplink import Uplink
from simulators.station.variables import Variable, Variables, standard_variables
from simulators.station.web_payment import WebPayment, web_payment_variables

MAX_EVSES = 64
MAX_SPEED = 10_000
_TICK_SECONDS = 0.25


class Station:
    def __init__(
        self,
        url: str,
        id: str,
        *,
        version: str,
        password: str | bytes | None = None,
        tls: Tls | None = None,
        evses: int = 2,
        max_amps: float = 32,
        speed: float = 0,
        backdate: timedelta = timedelta(0),
        displays: str = "shared",
        configuration: Mapping[str, str] | None = None,
        faults: Faults | None = None,
        on_event: Callable[[str], None] | None = None,
    ) -> None:
        for name, value, low, high in (
            ("evses", evses, 1, MAX_EVSES),
            ("max_amps", max_amps, 6, 5000),
            ("speed", speed, 0, MAX_SPEED),
            ("the length of the station's id", len(id), 1, 255),
        ):
            if not low <= value <= high:
                raise SimulatorError(f"{name} must be from {low} to {high}, not {value}")
        self.id = id
        self.version = check_version(version)
        self.speed = speed
        self.faults = faults or Faults()
        check_actions(self.version, [*self.faults.unsupported, *self.faults.unanswered])
        self.firmware = "1.0"
        self.operative = True
        self.reset_when_idle: str | None = None
        self.evses = [Evse(number) for number in range(1, evses + 1)]
        self.received: deque[tuple[str, Any]] = deque(maxlen=1000)
        self.violations: deque[str] = deque(maxlen=100)
        self._tasks: set[asyncio.Task[None]] = set()
        self._crash: BaseException | None = None

        url = check_url(url)
        secure = url.startswith("wss:")
        profile = 3 if secure and tls and tls.certificate else 0 if password is None else 2 if secure else 1
        self.variables = Variables(
            [*standard_variables(id, evses, profile), *web_payment_variables(displays, evses), *self._measured()],
            self.faults,
        )
        for name in self.faults.hidden_settings:
            if not self.variables.find(name, 1):
                self.variables.named(name)  # raises for a misspelt one
        if not self.faults.network_slots:
            raise SimulatorError("a station needs at least one slot for a network profile")
        priority = self.variables.named("OCPPCommCtrlr.NetworkConfigurationPriority")
        priority.choices = tuple(map(str, self.faults.network_slots))
        priority.value = priority.choices[0]
        for name, setting in (configuration or {}).items():
            self.variables.preset(name, setting)
        self.network_profiles: dict[int, Payload] = {int(slot): {} for slot in self.variables.members(priority.name)}
        """Those that it came with are empty here, and lead to the URL that it has."""
        self.clock = Clock(self.faults, backdate)
        self.journal = Journal(self.clock, on_event)
        self.note = self.journal.note
        self.dialect: Dialect = V16(self) if self.version == "1.6" else V2(self)
        self.uplink = Uplink(self, url, password.encode() if isinstance(password, str) else password)
        self.backlog = Backlog(self)
        self.authorizer = Authorizer(self)
        self.sessions = Sessions(self)
        self.reservations = Reservations(self)
        self.profiles = Profiles(max_amps)
        self.power = Power(self)
        self.monitors = Monitors(self)
        self.display = Display(self)
        self.certificates = Certificates(tls or Tls(), self.faults)
        self.transfers = Transfers(self)
        self.web_payment = WebPayment(self)

    async def start(self) -> None:
        self.power.share()
        self.spawn(self._tick())
        try:
            await self.uplink.start()
            await self.backlog.settle()
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        while self._tasks:
            for task in self._tasks:
                task.cancel()
            await asyncio.wait(self._tasks)
        if self._crash:
            raise self._crash

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        error = None if task.cancelled() else task.exception()
        if isinstance(error, SimulatorError):
            self.note(str(error))
        elif error:
            self.note(f"internal error: {type(error).__name__}")
            self._crash = self._crash or error

    def evse(self, number: int) -> Evse:
        if not self.has_evse(number):
            raise SimulatorError(f"there is no EVSE {number}: {self.id} has 1 to {len(self.evses)}")
        return self.evses[number - 1]

    def has_evse(self, number: int) -> bool:
        return 1 <= number <= len(self.evses)

    @property
    def busy(self) -> bool:
        return any(evse.transaction for evse in self.evses)

    def obey(self, action: str, payload: Any) -> Payload | None:
        self.received.append((action, payload))
        if action in self.faults.unanswered or (self.faults.boot_delay and self.uplink.registration is None):
            return None
        if self.faults.ignores_large_requests and too_large(self, action, payload):
            return None
        if (answer := commands.obey(self, action, payload)) is None:
            return None
        self.note(f"{action} from the CSMS" + (f": {answer['status']}" if "status" in answer else ""))
        self.refresh()
        return answer

    def complain(self, what: str) -> None:
        self.violations.append(what)
        self.note(f"the CSMS broke the protocol: {what}")

    def notify(self, action: str, payload: Payload, *, durable: bool = False) -> None:
        self.backlog.add(Notice(action, payload, durable))

    def answer_with(self, requests: list[tuple[str, Payload]]) -> None:
        """Send what the CSMS asked for, which even a pending station may."""

        async def send() -> None:
            for request in requests:
                await self.uplink.call(*request)

        self.spawn(send())

    def security_event(self, type: str) -> None:
        self.note(f"security event: {type}", security=True)
        self.notify("SecurityEventNotification", {"type": type, "timestamp": self.clock.stamp()}, durable=True)

    def refresh(self) -> None:
        """Work out what follows from the present state, and tell the CSMS what changed."""
        self.reservations.lapse()
        self.power.share()
        for evse in self.evses:
            if evse.grant and evse.grant.deadline < time.monotonic():
                self.sessions.watcher(evse, evse.grant, False)
                evse.grant = None
            if evse.transaction and evse.transaction.state != evse.charging_state:
                self.sessions.update(evse, "ChargingStateChanged")
            if (status := self.dialect.status_name(evse)) != evse.reported:
                evse.reported = status
                self.notify(*self.dialect.status(evse))
        self.monitors.check()
        if self.reset_when_idle and not self.busy:
            reason, self.reset_when_idle = self.reset_when_idle, None
            self.spawn(self.reset("Reboot", reason))

    def report_statuses(self) -> None:
        for evse in self.evses:
            evse.reported = self.dialect.status_name(evse)
        for request in () if self.faults.silent_boot else reversed(self.dialect.statuses()):
            self.backlog.add(Notice(*request), first=True)

    async def reset(self, stop_reason: str, boot_reason: str) -> None:
        """An orderly restart: transactions end, and the CSMS hears of it first."""
        for evse in self.evses:
            self.sessions.end(evse, stop_reason)
        await self.backlog.settle()
        await self.uplink.stop()
        self._power_up(boot_reason)
        self.security_event("ResetOrReboot")
        await self.uplink.start(insist=True)

    async def cut_power(self, *, forget: bool) -> None:
        await self.uplink.stop(abruptly=True)
        for evse in () if self.faults.resume_after_boot else self.evses:
            self.sessions.end(evse, "PowerLoss", silently=forget)
        self._power_up("PowerUp")

    def _power_up(self, reason: str) -> None:
        self.note("rebooting")
        self.uplink.registration, self.uplink.boot_reason = None, reason
        self.uplink.password, self.uplink.next_password = self.uplink.next_password or self.uplink.password, None
        for evse in self.evses:
            evse.grant, evse.held_until = None, 0
        slots = self.variables.members("OCPPCommCtrlr.NetworkConfigurationPriority")
        if slots and (network := self.network_profiles.get(int(slots[0]))):
            self.uplink.url = check_url(network["ocppCsmsUrl"])
            self.variables.named("SecurityProfile").value = str(network["securityProfile"])

    async def _tick(self) -> None:
        before, was = time.monotonic(), self.clock.now().timestamp()
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            elapsed, before = time.monotonic() - before, time.monotonic()
            passed = max(self.power.advance(evse, elapsed * self.speed) for evse in self.evses)
            self.clock.catch_up(max(0, passed - elapsed))
            for evse in self.evses:
                self.power.report(evse)
            now, aligned = self.clock.now().timestamp(), self.variables.number("AlignedDataCtrlr.Interval")
            if aligned and now // aligned > was // aligned:
                for evse in self.evses:
                    if evse.transaction:
                        self.sessions.update(evse, "MeterValueClock")
                    else:
                        self.notify(*self.dialect.meter(evse, "Sample.Clock"))
            was = now
            self.refresh()

    def _measured(self) -> Iterator[Variable]:
        def sensor(
            name: str, type: str, evse: int | None, read: Callable[[], str], unit: str | None = None
        ) -> Variable:
            return Variable(name, None, "", type, "ReadOnly", unit=unit, evse=evse, measure=read)

        def sensors(evse: Evse) -> Iterator[Variable]:
            yield sensor("EVSE.AvailabilityState", "string", evse.id, lambda: connector_status(evse))
            yield sensor("EVSE.Available", "boolean", evse.id, lambda: "true")
            yield sensor("EVSE.Problem", "boolean", evse.id, lambda: str(evse.error is not None).lower())
            yield sensor("EVSE.Power", "decimal", evse.id, lambda: f"{evse.power_w:.0f}", "W")
            yield sensor("EVSE.ACCurrent", "decimal", evse.id, lambda: f"{evse.current_a:.1f}", "A")

        yield sensor("ChargingStation.AvailabilityState", "string", None, lambda: self.availability)
        yield sensor("LocalAuthListCtrlr.Entries", "integer", None, lambda: str(len(self.authorizer.local_list)))
        for evse in self.evses:
            yield from sensors(evse)

    @property
    def availability(self) -> str:
        return "Available" if self.operative else "Unavailable"
