"""Answers and keeps every request of a station that is no part of booting, authorization or a session."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Literal, NamedTuple

import orjson
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.masking import mask_payload
from chassis.ocppj import CallError, Fault, Payload, Version
from chassis.ratelimit import RateLimit
from csms.commands import variables
from csms.commands.events import Reported, of_report
from csms.commands.tables import commands
from csms.commands.translate.shared import time
from csms.commands.values import MAX_NUMBER
from csms.features.reports.tables import reports
from csms.gateway.actions import Actions
from csms.gateway.link import StationLink
from csms.store.events import Events

Kind = Literal[
    "security", "event", "firmware", "log", "inventory", "charging", "reservation", "display", "customer",
    "certificate", "payment", "grid", "battery", "vendor",
]  # fmt: skip

_CONNECTOR_STATES = ("Available", "Occupied", "Reserved", "Unavailable", "Faulted")
_TIMES = frozenset({"timestamp", "generatedAt", "basetime", "timeBase", "settlementTime"})
_SUMMARIES = ("status", "type", "reservationUpdateStatus", "eventType", "chargingLimitSource", "messageId", "vendorId")
# A report with no time of its own is a retransmission if it repeats the last one this soon.
_REPEAT_TIME = timedelta(minutes=5)
_UPDATES = ("update-firmware", "UpdateFirmware", "SignedUpdateFirmware")


class _Rule(NamedTuple):
    kind: Kind
    reply: Callable[[Version, Payload], Payload] = lambda version, request: {}
    pending: bool = False
    """A station that is not admitted may send it, since we may have asked for it."""


def _status(status: str, **more: str) -> Callable[[Version, Payload], Payload]:
    return lambda version, request: {"status": status} | more


def _no_chain_status(version: Version, request: Payload) -> Payload:
    failed = {"status": "Failed", "nextUpdate": time(now() + timedelta(days=1))}
    asked = request["certificateStatusRequests"]
    return {
        "certificateStatus": [
            failed | {name: each[name] for name in ("certificateHashData", "source")} for each in asked
        ]
    }


def _no_schedule(version: Version, request: Payload) -> Payload:
    """The station then goes by the profiles that it has."""
    return {"status": "NoChargingProfile" if version is Version.V21 else "Rejected"}


RULES = {
    "SecurityEventNotification": _Rule("security"),
    "NotifyEvent": _Rule("event"),
    "OpenPeriodicEventStream": _Rule("event", _status("Accepted")),
    "NotifyPeriodicEventStream": _Rule("event"),
    "ClosePeriodicEventStream": _Rule("event"),
    "FirmwareStatusNotification": _Rule("firmware", pending=True),
    "SignedFirmwareStatusNotification": _Rule("firmware"),
    "PublishFirmwareStatusNotification": _Rule("firmware"),
    "DiagnosticsStatusNotification": _Rule("log"),
    "LogStatusNotification": _Rule("log", pending=True),
    "NotifyReport": _Rule("inventory", pending=True),
    "NotifyMonitoringReport": _Rule("inventory", pending=True),
    "ReportChargingProfiles": _Rule("charging"),
    "NotifyChargingLimit": _Rule("charging"),
    "ClearedChargingLimit": _Rule("charging"),
    "NotifyEVChargingNeeds": _Rule("charging", _no_schedule),
    "NotifyEVChargingSchedule": _Rule("charging", _status("Accepted")),
    "NotifyPriorityCharging": _Rule("charging"),
    "PullDynamicScheduleUpdate": _Rule("charging", _status("Rejected")),
    "ReservationStatusUpdate": _Rule("reservation"),
    "NotifyDisplayMessages": _Rule("display"),
    "NotifyCustomerInformation": _Rule("customer"),
    "SignCertificate": _Rule("certificate", _status("Rejected")),
    "Get15118EVCertificate": _Rule("certificate", _status("Failed", exiResponse="")),
    "GetCertificateStatus": _Rule("certificate", _status("Failed")),
    "GetCertificateChainStatus": _Rule("certificate", _no_chain_status),
    "NotifySettlement": _Rule("payment"),
    "VatNumberValidation": _Rule(
        "payment", lambda _, request: {"status": "Rejected", "vatNumber": request["vatNumber"]}
    ),
    "NotifyDERAlarm": _Rule("grid"),
    "NotifyDERStartStop": _Rule("grid"),
    "ReportDERControl": _Rule("grid"),
    "BatterySwap": _Rule("battery"),
}


class Reports:
    def __init__(self, db: Database, events: Events, actions: Actions, rate: RateLimit) -> None:
        self._db, self._events, self._actions, self._rate = db, events, actions, rate

    async def handle(self, action: str, link: StationLink, request: Payload) -> Payload:
        rule = RULES[action]
        if not self._rate.allow(link.station.id):
            raise CallError(Fault.GENERIC, "Too many reports; send it again later")
        if action == "NotifyEvent":
            await self._connector_states(link, request)
        # These are binary, and name the vehicle in ways that masking cannot see.
        kept = {name: value for name, value in request.items() if name != "exiRequest"}
        await self._store(link, rule.kind, action, kept)
        return rule.reply(link.version, request)

    async def data_transfer(self, link: StationLink, request: Payload) -> None:
        if self._rate.allow(link.station.id):
            await self._store(link, "vendor", "DataTransfer", request)

    async def _connector_states(self, link: StationLink, request: Payload) -> None:
        """A 2.x station may report its connectors by events, and 2.1 prefers that."""
        for item in request["eventData"]:
            evse, state = item["component"].get("evse", {}), item["actualValue"]
            named = item["component"]["name"].lower(), item["variable"]["name"].lower()
            if named == ("connector", "availabilitystate") and "connectorId" in evse and state in _CONNECTOR_STATES:
                status = {"evseId": evse["id"], "connectorId": evse["connectorId"], "connectorStatus": state}
                await self._actions.handle(link, "StatusNotification", status | {"timestamp": item["timestamp"]})

    async def _store(self, link: StationLink, kind: Kind, action: str, request: Payload) -> None:
        payload, station_id, c = await link.peer.compute(mask_payload, request), link.station.id, reports.c
        timed, asked = not _TIMES.isdisjoint(payload), payload.get("requestId")
        row = {
            "station_id": station_id,
            "kind": kind,
            "action": action,
            "summary": _summary(payload),
            "command": asked if isinstance(asked, int) and 0 < asked <= MAX_NUMBER else None,
            "payload": payload,
            "key": hashlib.sha256(orjson.dumps([action, payload])).hexdigest()[:32] if timed else None,
            "at": now(),
        }

        report = Reported(station_id, kind, action, payload)
        parts = of_report(report)

        async def is_repeated(reader: Reader) -> bool:
            if timed:
                return await reader.one(select(c.id).filter_by(station_id=station_id, key=row["key"])) is not None
            latest = select(c.action, c.payload, c.at).where(c.station_id == station_id, c.kind == kind)
            last = await reader.one(latest.order_by(c.id.desc()).limit(1))
            if not (last and (last.action, last.payload) == (action, payload) and now() - last.at < _REPEAT_TIME):
                return False
            # On 1.6, the result of a new update looks just like that of the one before it.
            since = commands.c.station_id == station_id, commands.c.at > last.at, commands.c.name.in_(_UPDATES)
            return kind != "firmware" or not await reader.one(select(commands.c.id).where(*since).limit(1))

        async def store(tx: Tx) -> None:
            if (timed or not await is_repeated(tx)) and await tx.insert_new(reports, row):
                for event in (report, *parts[-1:]):
                    await self._events.emit(tx, event)

        # A long report takes many short commits. It counts as stored only with the last, so a crash loses no part.
        if len(parts) > 1 and not await is_repeated(self._db):
            for part in parts[:-1]:
                await self._db.write(partial(self._events.emit, event=part))
        await self._db.write(store)


def _summary(payload: Payload) -> str | None:
    if events := payload.get("eventData"):
        text = "; ".join(f"{variables.name_of(item)} = {item['actualValue']}" for item in events[:5])
    else:
        text = next((str(payload[name]) for name in _SUMMARIES if name in payload), "")
    return text.replace("\0", "")[:300] or None
