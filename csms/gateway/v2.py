"""OCPP 2.0.1 and 2.1: booting, connectors, authorization and transactions."""

import asyncio
from datetime import timedelta
from typing import Any

from chassis.clock import now
from chassis.money import in_currency
from chassis.ocppj import Payload, Version
from csms.core.authorization import Limits, Method
from csms.core.ledger.facts import Fact, Kind, Sample, TransactionMessage
from csms.core.ledger.session import Session
from csms.core.pricing import State
from csms.core.stations import Status
from csms.gateway.actions import V2
from csms.gateway.id_tokens import id_token_info, read_id_token
from csms.gateway.link import StationLink
from csms.gateway.meter_values import parse_time, read_samples
from csms.gateway.repair import UNKNOWN_STATUS
from csms.gateway.translator import Translator

_KINDS = {"Started": Kind.START, "Updated": Kind.UPDATE, "Ended": Kind.STOP}
_STATES = {
    "Charging": State.CHARGING,
    "SuspendedEV": State.PARKING,
    "SuspendedEVSE": State.WITHHELD,
    "Idle": State.WITHHELD,
}
# EVConnected is waiting to begin after the first kind of trigger, and standing there when done after the second.
_CONNECTED = dict.fromkeys(
    ("CablePluggedIn", "EVDetected", "Authorized", "RemoteStart"), State.WITHHELD
) | dict.fromkeys(
    ("ChargingStateChanged", "StopAuthorized", "RemoteStop", "Deauthorized", "EnergyLimitReached", "TimeLimitReached"),
    State.PARKING,
)


class V2Translator(Translator):
    def install(self) -> None:
        self._actions.add("BootNotification", self.boot, V2, pending=True)
        self._actions.add("TransactionEvent", self.transaction_event, V2, pending=True)
        self._actions.add_routine("TransactionEvent", self.routine_event, V2)
        self._actions.add("Authorize", self.authorize, V2)
        self._actions.add("DataTransfer", self.data_transfer, V2)
        self._actions.add("Heartbeat", self.heartbeat, V2)
        self._actions.add("MeterValues", self.meter_values, V2)
        self._actions.add("StatusNotification", self.status, V2)

    async def boot(self, link: StationLink, request: Payload) -> Payload:
        station = request["chargingStation"]
        modem = station.get("modem", {})
        if request["reason"] != "Triggered":
            await self._ledger.record_boot(link.state)
        return await self._boot(
            link,
            vendor=station["vendorName"],
            model=station["model"],
            serial_number=station.get("serialNumber"),
            firmware=station.get("firmwareVersion"),
            iccid=modem.get("iccid"),
            imsi=modem.get("imsi"),
        )

    async def status(self, link: StationLink, request: Payload) -> Payload:
        if request["connectorStatus"] == UNKNOWN_STATUS:
            return {}
        place = request["evseId"], request["connectorId"]
        return await self._status(link, request, place, Status(request["connectorStatus"].lower()))

    async def authorize(self, link: StationLink, request: Payload) -> Payload:
        return await self._authorize_id_token(link, request)

    async def transaction_event(self, link: StationLink, request: Payload) -> Payload:
        info = request["transactionInfo"]
        if request["eventType"] != "Started" or link.state.has_encrypted_ids:
            info["transactionId"] = await link.transaction_ids.stored(link.state, info["transactionId"])
        message = self._message(link, request, await link.peer.compute(read_samples, request.get("meterValue", ())))
        kind = message.fact.kind
        session, result, _ = await self._ledger.record(link.state, message)
        reply: Payload = {"idTokenInfo": id_token_info(result)} if result and message.token else {}
        paid = result.payer if result and result.accepted and not message.stops else None
        if session and paid and paid.limits and link.version is Version.V21:
            reply["transactionLimit"] = _transaction_limit(paid.limits, session)
        if kind is Kind.STOP and session and (session.cost or session.method is Method.FREE):
            # OCPP has no other number than JSON's. The station shows it to the driver.
            reply["totalCost"] = float(in_currency(cost.incl_vat, cost.currency)) if (cost := session.cost) else 0
        return reply

    def routine_event(self, link: StationLink, request: Payload) -> asyncio.Future[Any] | None:
        if request["eventType"] != "Updated" or "idToken" in request:
            return None
        message = self._message(link, request, read_samples(request.get("meterValue", ())))
        return self._ledger.record_routine(link.state, message)

    async def meter_values(self, link: StationLink, request: Payload) -> Payload:
        if taken := await link.peer.compute(read_samples, request["meterValue"]):
            evse = request["evseId"] if request["evseId"] >= 0 else None
            fact = link.state.on_true_time(Fact(Kind.UPDATE, taken[-1].at, now(), taken))
            await self._ledger.record(link.state, TransactionMessage(fact, evse=evse))
        return {}

    async def data_transfer(self, link: StationLink, request: Payload) -> Payload:
        return await self._data_transfer(link, request, connector_is_evse=False)

    def _message(self, link: StationLink, request: Payload, taken: tuple[Sample, ...]) -> TransactionMessage:
        info, evse, trigger = request["transactionInfo"], request.get("evse", {}), request["triggerReason"]
        state, kind = info.get("chargingState"), _KINDS[request["eventType"]]
        connected = State.WITHHELD if kind is Kind.START else _CONNECTED.get(trigger)
        fact = Fact(
            kind,
            parse_time(request["timestamp"]),
            now(),
            taken,
            request["seqNo"] if request["seqNo"] >= 0 else None,
            connected if state == "EVConnected" else _STATES.get(state),
            reason=info.get("stoppedReason", "Local") if kind is Kind.STOP else None,
            offline=request.get("offline", False),
        )
        return TransactionMessage(
            link.state.on_true_time(fact),
            info["transactionId"] or None,
            _positive(evse.get("id")),
            _positive(evse.get("connectorId")),
            read_id_token(self._tokens, request) if "idToken" in request else None,
            stopping=trigger in ("StopAuthorized", "Deauthorized"),
            periodic=trigger in ("MeterValuePeriodic", "MeterValueClock"),
            remote_start=info.get("remoteStartId"),
            reservation=request.get("reservationId") or None,
        )


def _positive(number: int | None) -> int | None:
    return number if number and number > 0 else None


def _transaction_limit(limits: Limits, session: Session) -> Payload:
    """A 2.1 station keeps to these by itself, even while it is offline. It counts time from the start."""
    seconds = limits.seconds and limits.seconds + (session.limited_since - session.started_at) // timedelta(seconds=1)
    stated = {"maxEnergy": limits.energy_wh, "maxTime": seconds, "maxCost": limits.cost and float(limits.cost)}
    return {name: value for name, value in stated.items() if value}
