"""Starting and ending transactions, for every OCPP version."""

import asyncio
import dataclasses
import time
import uuid
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from ocpp.v16.enums import ChargePointErrorCode

from simulators.errors import SimulatorError
from simulators.options import Car
from simulators.station.evse import Evse, Grant, Limits, Transaction, TransactionAnswer, TransactionEvent
from simulators.station.profiles import Profile
from simulators.station.tokens import Token

if TYPE_CHECKING:
    from simulators.station.station import Station

_REPORT_SECONDS = 20
_END_TRIGGERS = {
    "Local": "StopAuthorized",
    "Remote": "RemoteStop",
    "EVDisconnected": "EVCommunicationLost",
    "DeAuthorized": "Deauthorized",
    "HardReset": "ResetCommand",
    "SoftReset": "ResetCommand",
    "UnlockCommand": "UnlockCommand",
    "EnergyLimitReached": "EnergyLimitReached",
    "TimeLimitReached": "TimeLimitReached",
    "CostLimitReached": "CostLimitReached",
    "SOCLimitReached": "SoCLimitReached",
}

Watcher = Callable[[Evse, Grant, bool], None]
"""Told when a token gains (true) or loses the right to charge at an EVSE."""


class Sessions:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._roving: Grant | None = None
        self.watcher: Watcher = lambda *_: None

    async def plug_in(self, evse: Evse, car: Car, vehicle: Token | None) -> str | None:
        station = self._station
        if evse.car:
            raise SimulatorError(f"EVSE {evse.id} already has a car")
        evse.car, evse.soc, evse.vehicle = car, car.soc, vehicle
        station.note(f"EVSE {evse.id}: plugged in at {car.soc:g} %")
        if self._roving and not evse.grant and not self.obstacle(evse) and not evse.held:
            roving, self._roving = self._roving, None
            if roving.deadline > time.monotonic() and self._admits(evse, roving.token, roving.group):
                evse.grant = roving
                self.watcher(evse, roving, True)
        station.refresh()
        if station.dialect.starts_at_plug_in() and not self.obstacle(evse):
            self._report(evse, self._open(evse), "Started", "CablePluggedIn")
        if not evse.grant:
            await station.backlog.settle()
            return await self._introduce(vehicle, evse) if vehicle else None
        status = await self._begin(evse)
        if vehicle and station.faults.report_vehicle:
            await self._report_vehicle(vehicle, evse)
        elif vehicle and station.uplink.ready:
            # The car still introduces itself, which lets the CSMS link it to the card. The answer changes nothing.
            await station.authorizer.decide(vehicle)
        return status

    async def _introduce(self, vehicle: Token, evse: Evse) -> str | None:
        if self._station.faults.report_vehicle:
            await self._report_vehicle(vehicle, evse)
            return None
        status = await self.present(vehicle, evse)
        for _ in range(self._station.faults.ask_again):
            if status == "Accepted" or evse.grant or evse.authorized:
                break
            status = await self.present(vehicle, evse)
        return status

    async def _report_vehicle(self, vehicle: Token, evse: Evse) -> None:
        station, car = self._station, evse.car
        request = {"vendorId": "csms-sim", "messageId": station.faults.report_vehicle, "data": vehicle.value}

        async def accepted() -> bool:
            status = (
                (await station.uplink.call("DataTransfer", request))["status"] if station.uplink.ready else "Offline"
            )
            station.note(f"EVSE {evse.id}: report of {vehicle}: {status}")
            return bool(status == "Accepted")

        async def repeat() -> None:
            while True:
                await asyncio.sleep(_REPORT_SECONDS)
                if evse.car is not car or not station.faults.report_vehicle or await accepted():
                    return

        if not await accepted():
            station.spawn(repeat())

    async def present(self, token: Token, evse: Evse | None) -> str:
        """Decide on a token shown at the station. Without an EVSE, it is for the next car to plug in."""
        status = await self._present(token, evse)
        self._station.note(f"{f'EVSE {evse.id}: ' if evse else ''}{token}: {status}")
        return status

    async def _present(self, token: Token, evse: Evse | None) -> str:
        if evse and evse.transaction and evse.transaction.grant:
            return await self._stop_with(token, evse, evse.transaction.grant)
        if evse and (obstacle := "Held" if evse.held else self.obstacle(evse)):
            return obstacle
        verdict = await self._station.authorizer.decide(token)
        if not verdict.accepted:
            return verdict.status
        grant = Grant(token, verdict.group, self._deadline())
        if evse is None:
            self._roving = grant
            return "Accepted"
        return await self._grant(evse, grant)

    async def _stop_with(self, token: Token, evse: Evse, grant: Grant) -> str:
        transaction = evse.transaction
        if token.key != grant.token.key:
            verdict = await self._station.authorizer.decide(token)
            if not (verdict.accepted and verdict.group and verdict.group == grant.group):
                return "Occupied"
        if evse.transaction is transaction:
            self.end(evse, "Local", token)
        await self._station.backlog.settle()
        return "Accepted"

    def obstacle(self, evse: Evse) -> str | None:
        if evse.error:
            return "Faulted"
        if not (evse.operative and self._station.operative):
            return "Unavailable"
        return "Occupied" if evse.authorized else None

    def remote_start(
        self, number: int | None, token: Token, group: str | None, start_id: int | None, profile: Profile | None
    ) -> Evse | None:
        """Return the EVSE at which it will try to start, if there is one."""
        station = self._station
        usable = [
            evse
            for evse in station.evses
            if number in (None, evse.id) and not self.obstacle(evse) and self._admits(evse, token, group)
        ]
        if not usable or station.uplink.registration != "Accepted" or (profile and profile.purpose != "Tx"):
            return None
        evse = min(usable, key=lambda evse: (evse.grant is not None, evse.reservation is None, evse.car is None))
        grant = Grant(token, group, self._deadline(), remote=True, remote_start_id=start_id, profile=profile)
        station.spawn(self._start_remotely(evse, grant))
        return evse

    async def _start_remotely(self, evse: Evse, grant: Grant) -> None:
        status = "Accepted"
        if self._station.variables.flag("AuthCtrlr.AuthorizeRemoteStart"):
            status = (await self._station.authorizer.decide(grant.token)).status
        if status == "Accepted":
            evse.held_until = 0
            status = await self._grant(evse, grant)
        self._station.note(f"EVSE {evse.id}: remote start for {grant.token}: {status}")

    def _admits(self, evse: Evse, token: Token, group: str | None) -> bool:
        if self._station.faults.ignores_reservations:
            return True
        if evse.reservation:
            return evse.reservation.admits(token, group)
        return self._station.reservations.leaves_room_for(evse, token, group)

    async def _grant(self, evse: Evse, grant: Grant) -> str:
        # The EVSE may have been taken while the CSMS was deciding.
        if obstacle := self.obstacle(evse):
            return obstacle
        if not self._admits(evse, grant.token, grant.group):
            return "Reserved"
        evse.grant = grant
        self.watcher(evse, grant, True)
        if evse.car:
            return await self._begin(evse)
        self._station.refresh()
        await self._station.backlog.settle()
        return "Accepted"

    async def _begin(self, evse: Evse) -> str:
        station, grant, running = self._station, evse.grant, evse.transaction
        assert grant is not None
        transaction = running or self._open(evse)
        transaction.grant, evse.grant, evse.finished = grant, None, False
        transaction.reservation = station.reservations.use(evse, grant.token, grant.group)
        if grant.remote:
            transaction.limits = evse.asked_limits
        evse.asked_limits = Limits()
        if grant.profile:
            station.profiles.store(dataclasses.replace(grant.profile, evse=evse.id))
        station.power.share()
        trigger = "RemoteStart" if grant.remote else "Authorized"
        self._report(evse, transaction, "Updated" if running else "Started", trigger, token=grant.token)
        station.refresh()
        await station.backlog.settle()
        return transaction.refusal or "Accepted"

    def _open(self, evse: Evse) -> Transaction:
        id = None if self._station.version == "1.6" else str(uuid.uuid4())
        if id and evse.vehicle and self._station.faults.mac_in_transaction_id:
            id = f"{evse.vehicle.value}-{evse.register_wh:.0f}"
        evse.transaction = Transaction(id, evse.id, self._station.clock.now(), round(evse.register_wh))
        return evse.transaction

    def end(self, evse: Evse, reason: str, token: Token | None = None, *, silently: bool = False) -> None:
        station, transaction = self._station, evse.transaction
        if transaction is None:
            return
        evse.transaction, evse.last_transaction = None, transaction
        evse.finished, evse.power_w = evse.car is not None, 0
        station.profiles.end_transaction(evse.id)
        station.note(f"EVSE {evse.id}: stopped after {evse.delivered_wh / 1000:.3f} kWh ({reason})")
        if not silently:
            self._report(evse, transaction, "Ended", _END_TRIGGERS.get(reason, "AbnormalCondition"), token, reason)
        if kwh := station.faults.energy_after_stop:
            evse.register_wh += kwh * 1000
            station.notify(*station.dialect.meter(evse, "Sample.Clock"), durable=True)
        if transaction.grant and reason in ("Remote", "DeAuthorized") and not transaction.refusal:
            self.watcher(evse, transaction.grant, False)
        station.refresh()

    def press_stop(self, evse: Evse) -> None:
        evse.grant = None
        self.end(evse, "Local")
        self._station.refresh()

    def unplug(self, evse: Evse) -> None:
        if evse.car is None:
            raise SimulatorError(f"EVSE {evse.id} has no car")
        evse.car, evse.finished = None, False
        self.end(evse, "EVDisconnected")
        self._station.note(f"EVSE {evse.id}: unplugged")
        self._station.refresh()

    def set_error(self, evse: Evse, code: str | None) -> None:
        codes = [str(known.value) for known in ChargePointErrorCode if known.value != "NoError"]
        if code is not None and code not in codes:
            raise SimulatorError(f"the error code must be one of {', '.join(codes)}")
        evse.error = code
        if code:
            self.end(evse, "Other")
        self._station.monitors.problem(evse)
        self._station.refresh()

    def find(self, transaction_id: str) -> Evse | None:
        return next((e for e in self._station.evses if e.transaction and e.transaction.id == transaction_id), None)

    def update(self, evse: Evse, trigger: str) -> None:
        if evse.transaction:
            self._report(evse, evse.transaction, "Updated", trigger)

    def acknowledged(self, event: TransactionEvent, answer: TransactionAnswer) -> None:
        station, transaction = self._station, event.transaction
        evse = station.evse(transaction.evse)
        if answer.cost is not None:
            self.set_cost(transaction, answer.cost)
        if answer.message:
            station.display.greet(answer.message)
        if answer.verdict and event.token:
            station.authorizer.remember(event.token, answer.verdict)
        if evse.transaction is not transaction:
            return
        if answer.limits and answer.limits != transaction.limits:
            transaction.limits = answer.limits
            self.update(evse, "LimitSet")
        if answer.verdict and transaction.grant and not transaction.refusal:
            if answer.verdict.accepted:
                group = answer.verdict.group or transaction.grant.group
                transaction.grant = dataclasses.replace(transaction.grant, group=group)
                return
            transaction.refusal = answer.verdict.status
            self.watcher(evse, transaction.grant, False)
            if station.variables.flag("TxCtrlr.StopTxOnInvalidId"):
                self.end(evse, "DeAuthorized")
            station.refresh()

    def set_cost(self, transaction: Transaction, cost: float) -> None:
        if cost != transaction.cost:
            transaction.cost = cost
            self._station.note(f"EVSE {transaction.evse}: cost {cost:.2f}")

    def _deadline(self) -> float:
        return time.monotonic() + self._station.variables.number("TxCtrlr.EVConnectionTimeOut")

    def _report(
        self,
        evse: Evse,
        transaction: Transaction,
        kind: Literal["Started", "Updated", "Ended"],
        trigger: str,
        token: Token | None = None,
        reason: str | None = None,
    ) -> None:
        station = self._station
        contexts = {"MeterValuePeriodic": "Sample.Periodic", "MeterValueClock": "Sample.Clock", "Trigger": "Trigger"}
        context = {"Started": "Transaction.Begin", "Ended": "Transaction.End"}.get(kind) or contexts.get(trigger)
        at = station.clock.stamp()
        transaction.state = evse.charging_state
        station.backlog.add(
            TransactionEvent(
                transaction,
                kind,
                trigger,
                number=next(transaction.sequence),
                at=at,
                state=transaction.state,
                offline=not station.uplink.ready,
                register_wh=station.power.register(evse),
                sample=station.power.sample(evse, context, at) if context else None,
                token=token,
                reason=reason,
            )
        )
