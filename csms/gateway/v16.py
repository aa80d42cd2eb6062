"""OCPP 1.6: booting, connectors, authorization and transactions. Connector n is EVSE n."""

import asyncio
from typing import Any

import orjson

from chassis.clock import now
from chassis.masking import mask
from chassis.ocppj import InvalidPayloadError, Payload, Version
from csms.core.authorization import AuthorizationResult, Outcome
from csms.core.ledger.facts import Fact, Kind, Sample, TransactionMessage
from csms.core.stations import Status
from csms.gateway.actions import V16
from csms.gateway.id_tokens import cache_expiry
from csms.gateway.link import StationLink
from csms.gateway.meter_values import parse_time, read_samples, register_mwh
from csms.gateway.repair import UNKNOWN_STATUS
from csms.gateway.translator import Translator

_LONGEST_TAG = 20
# The vendorId and messageId, in lower case, of a DataTransfer whose data is an Authorize of 2.0.1.
_PLUG_AND_CHARGE = "org.openchargealliance.iso15118pnc", "authorize"
_STATUSES = {
    "Available": Status.AVAILABLE,
    "Preparing": Status.OCCUPIED,
    "Charging": Status.CHARGING,
    "SuspendedEV": Status.SUSPENDED_EV,
    "SuspendedEVSE": Status.SUSPENDED_EVSE,
    "Finishing": Status.FINISHING,
    "Reserved": Status.RESERVED,
    "Unavailable": Status.UNAVAILABLE,
    "Faulted": Status.FAULTED,
}
_OUTCOMES = {
    Outcome.ACCEPTED: "Accepted",
    Outcome.UNKNOWN: "Invalid",
    Outcome.INVALID: "Invalid",
    Outcome.BLOCKED: "Blocked",
    Outcome.EXPIRED: "Expired",
    Outcome.NO_CREDIT: "Blocked",
    Outcome.NOT_HERE: "Blocked",
    Outcome.CONCURRENT: "ConcurrentTx",
}


class V16Translator(Translator):
    def install(self) -> None:
        for action, handler in {
            "Authorize": self.authorize,
            "BootNotification": self.boot,
            "DataTransfer": self.data_transfer,
            "Heartbeat": self.heartbeat,
            "MeterValues": self.meter_values,
            "StartTransaction": self.start_transaction,
            "StatusNotification": self.status,
            "StopTransaction": self.stop_transaction,
        }.items():
            self._actions.add(action, handler, V16)
        self._actions.add_routine("MeterValues", self.routine_meter_values, V16)

    async def boot(self, link: StationLink, request: Payload) -> Payload:
        await self._ledger.record_boot(link.state)
        return await self._boot(
            link,
            vendor=request["chargePointVendor"],
            model=request["chargePointModel"],
            serial_number=request.get("chargePointSerialNumber") or request.get("chargeBoxSerialNumber"),
            firmware=request.get("firmwareVersion"),
            iccid=request.get("iccid"),
            imsi=request.get("imsi"),
            meter_serial_number=request.get("meterSerialNumber"),
        )

    async def status(self, link: StationLink, request: Payload) -> Payload:
        if request["status"] == UNKNOWN_STATUS:
            return {}
        evse, error = request["connectorId"], request["errorCode"]
        info = mask(" ".join(filter(None, (request.get("vendorErrorCode"), request.get("info")))))
        fault = None if error == "NoError" else error, info or None
        return await self._status(link, request, (evse, min(evse, 1)), _STATUSES[request["status"]], *fault)

    async def authorize(self, link: StationLink, request: Payload) -> Payload:
        info = _id_tag_info(await self._authorizer.authorize(link.state, self._tokens.read(request["idTag"])))
        # ConcurrentTx belongs to a start alone. Here, some chargers treat it as Accepted.
        return {"idTagInfo": info | {"status": "Blocked"} if info["status"] == "ConcurrentTx" else info}

    async def start_transaction(self, link: StationLink, request: Payload) -> Payload:
        evse = request["connectorId"] if request["connectorId"] > 0 else None
        fact = Fact(Kind.START, parse_time(request["timestamp"]), now(), register=register_mwh(request["meterStart"]))
        message = TransactionMessage(
            link.state.on_true_time(fact),
            evse=evse,
            connector=evse and 1,
            token=self._tokens.read(request["idTag"]),
            numbered_by_us=True,
            reservation=request.get("reservationId") or None,
        )
        session, result, _ = await self._ledger.record(link.state, message)
        assert session and result
        return {"transactionId": int(session.transaction), "idTagInfo": _id_tag_info(result)}

    async def meter_values(self, link: StationLink, request: Payload) -> Payload:
        taken = await link.peer.compute(read_samples, request["meterValue"])
        if message := _meter_values_message(link, request, taken):
            await self._ledger.record(link.state, message)
        return {}

    def routine_meter_values(self, link: StationLink, request: Payload) -> asyncio.Future[Any] | None:
        message = _meter_values_message(link, request, read_samples(request["meterValue"]))
        return self._ledger.record_routine(link.state, message) if message else None

    async def stop_transaction(self, link: StationLink, request: Payload) -> Payload:
        fact = Fact(
            Kind.STOP,
            parse_time(request["timestamp"]),
            now(),
            await link.peer.compute(read_samples, request.get("transactionData", ())),
            register=register_mwh(request["meterStop"]),
            reason=request.get("reason", "Local"),
        )
        token = self._tokens.read(request["idTag"]) if request.get("idTag") else None
        message = TransactionMessage(link.state.on_true_time(fact), _transaction(request["transactionId"]), token=token)
        _, result, looked_up = await self._ledger.record(link.state, message)
        return {"idTagInfo": _id_tag_info(result)} if result and looked_up else {}

    async def data_transfer(self, link: StationLink, request: Payload) -> Payload:
        reply = await self._data_transfer(link, request, connector_is_evse=True)
        if (request["vendorId"].strip().lower(), request.get("messageId", "").strip().lower()) != _PLUG_AND_CHARGE:
            return reply
        try:
            authorize = await link.repaired(Version.V201, "Authorize", request.get("data"))
        except InvalidPayloadError:
            return {"status": "Rejected"}
        # The outer status says only that the request was understood.
        return {"status": "Accepted", "data": orjson.dumps(await self._authorize_id_token(link, authorize)).decode()}


def _transaction(id: int | None) -> str | None:
    """Our ids are positive, so any other is a placeholder."""
    return str(id) if id and id > 0 else None


def _meter_values_message(link: StationLink, request: Payload, taken: tuple[Sample, ...]) -> TransactionMessage | None:
    if not taken:
        return None
    evse, id = request["connectorId"], request.get("transactionId")
    if evse < 0 and id is None:
        evse = 0
    # Connector 0 is the station's main meter, whatever transaction the message names.
    transaction = _transaction(id) if evse else None
    fact = link.state.on_true_time(Fact(Kind.UPDATE, taken[-1].at, now(), taken))
    return TransactionMessage(fact, transaction, evse if evse >= 0 else None, numbered_by_us=True)


def _id_tag_info(result: AuthorizationResult) -> Payload:
    info = {"status": _OUTCOMES[result.outcome], "expiryDate": cache_expiry(result)}
    group = result.payer.group if result.accepted and result.payer else None
    return info | {"parentIdTag": group} if group and len(group) <= _LONGEST_TAG else info
