"""One charger of the crowd, and what it does in each phase."""

import asyncio
import random
import ssl
import time
import uuid
from datetime import UTC, datetime

from simulators.errors import SimulatorError
from simulators.load.plan import Plan
from simulators.load.tally import Tally
from simulators.load.wire import Payload, Wire
from simulators.station.clock import write_time
from simulators.station.dialects import MODEL, VENDOR

WH_PER_READING = 3
_Request = tuple[str, Payload]


class Member:
    def __init__(self, plan: Plan, number: int, tally: Tally, tls: ssl.SSLContext | None) -> None:
        self.wire = Wire(plan, number, tally, tls)
        self.busy = 0 < number <= (plan.chargers if plan.busy is None else plan.busy)
        self._plan = plan
        self._number = number
        self._tally = tally
        self._old = self.wire.version == "1.6"
        self._heartbeat = 300.0
        self._transaction: int | str = -1
        self._sequence = 0
        self._register = 0
        self._stamped = 0
        self._queue: list[_Request] = []
        self._latest: _Request | None = None

    async def boot(self, *, patient: bool = True) -> None:
        request: Payload = {"reason": "PowerUp", "chargingStation": {"vendorName": VENDOR, "model": MODEL}}
        if self._old:
            request = {"chargePointVendor": VENDOR, "chargePointModel": MODEL}
        answer = await self.wire.call("BootNotification", request, patient=patient)
        if answer.get("status") != "Accepted":
            raise SimulatorError(
                f"the boot was {answer.get('status')!s:.20}: register the stations with the CSMS first"
            )
        if isinstance(interval := answer.get("interval"), int) and interval > 0:
            self._heartbeat = interval
        await self._report(occupied=False)

    async def authorize(self) -> str:
        answer = await self.wire.call("Authorize", self._token())
        info = answer.get("idTagInfo" if self._old else "idTokenInfo")
        return str(info.get("status"))[:20] if isinstance(info, dict) else "unreadable"

    async def start(self) -> None:
        """Start whatever the verdict, as a charger does that was offline, so that the load is the same."""
        self._tally.verdicts[await self.authorize()] += 1
        if self._old:
            request = self._token() | {"connectorId": 1, "meterStart": 0, "timestamp": self._stamp()}
            self._transaction = (await self.wire.call("StartTransaction", request)).get("transactionId", -1)
        else:
            self._transaction = str(uuid.uuid4())
            action, event = self._event("Started", "Authorized", "Transaction.Begin")
            await self.wire.call(action, event | self._token() | {"evse": {"id": 1, "connectorId": 1}})
        self._tally.started += 1
        await self._report(occupied=True)

    async def keep_going(self, until: float) -> None:
        """Send meter values if busy and heartbeats if not, until this monotonic time or the planned count."""
        plan, sent = self._plan, 0
        count = plan.messages if plan.messages is None or self.busy else 0
        pause = plan.interval if self.busy else self._heartbeat
        due = time.monotonic() + random.uniform(0, pause)
        while sent < count if count is not None else due < until:
            if pause:
                await asyncio.sleep(due - time.monotonic())
            if self.busy:
                self._latest = self._reading()
                await self.wire.call(*self._latest)
                self._tally.readings += 1
            else:
                await self.wire.call("Heartbeat", {})
            sent, due = sent + 1, max(due + pause, time.monotonic())

    async def drop(self) -> None:
        await self.wire.close(abruptly=True)
        self._queue = [self._reading(offline=True) for _ in range(self._plan.storm or 0) if self.busy]

    async def come_back(self) -> None:
        await self._report(occupied=self.busy)
        if self._latest:
            # As if its answer had been lost with the connection.
            await self.wire.call(*self._latest)
        for request in self._queue:
            await self.wire.call(*request)
            self._tally.readings += 1
        self._queue = []

    async def stop(self) -> None:
        if self._old:
            stop = {"transactionId": self._transaction, "meterStop": self._register, "timestamp": self._stamp()}
            await self.wire.call("StopTransaction", stop)
        else:
            await self.wire.call(*self._event("Ended", "StopAuthorized", "Transaction.End"))
        self._tally.ended += 1
        self._tally.energy_wh += self._register
        await self._report(occupied=False)

    async def _report(self, *, occupied: bool) -> None:
        status: Payload = {"connectorId": 1, "timestamp": self._stamp()}
        if self._old:
            status |= {"status": "Charging" if occupied else "Available", "errorCode": "NoError"}
        else:
            status |= {"evseId": 1, "connectorStatus": "Occupied" if occupied else "Available"}
        await self.wire.call("StatusNotification", status)

    def _token(self) -> Payload:
        token = self._plan.token_of(self._number)
        if self._old:
            return {"idTag": token}
        if token.upper().startswith("VID:"):
            return {"idToken": {"idToken": token[4:], "type": "MacAddress"}}
        return {"idToken": {"idToken": token, "type": "ISO14443"}}

    def _reading(self, *, offline: bool = False) -> _Request:
        self._register += WH_PER_READING
        if self._old:
            values = self._values(self._stamp(), "Sample.Periodic")
            return "MeterValues", {"connectorId": 1, "transactionId": self._transaction, "meterValue": values}
        action, event = self._event("Updated", "MeterValuePeriodic", "Sample.Periodic")
        return action, event | {"offline": True} if offline else event

    def _event(self, kind: str, trigger: str, context: str) -> _Request:
        at = self._stamp()
        self._sequence += 1
        return "TransactionEvent", {
            "eventType": kind,
            "timestamp": at,
            "triggerReason": trigger,
            "seqNo": self._sequence - 1,
            "transactionInfo": {
                "transactionId": self._transaction,
                "chargingState": "EVConnected" if kind == "Ended" else "Charging",
            },
            "meterValue": self._values(at, context),
        }

    def _values(self, at: str, context: str) -> list[Payload]:
        samples = [
            {"value": str(value), "context": context, "measurand": measurand, "unit": unit}
            if self._old
            else {"value": value, "context": context, "measurand": measurand, "unitOfMeasure": {"unit": unit}}
            for measurand, value, unit in (
                ("Energy.Active.Import.Register", self._register, "Wh"),
                ("Power.Active.Import", 11_040, "W"),
                ("Current.Import", 16, "A"),
                ("SoC", 50, "Percent"),
            )
        ]
        return [{"timestamp": at, "sampledValue": samples}]

    def _stamp(self) -> str:
        # No two alike, or the CSMS could take a reading for a repeat of the last.
        self._stamped = max(self._stamped + 1, time.time_ns() // 1_000_000)
        return write_time(datetime.fromtimestamp(self._stamped / 1000, UTC))
