"""What the translators need to know, and the parts of messages that all versions share."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from chassis.clock import now, timestamp
from chassis.ocppj import Payload, Version
from csms.commands.models import GetLog, UpdateFirmware
from csms.commands.outcome import Schedule
from csms.commands.values import CertificateId, Profile, Step

Request = tuple[str, Payload]


@dataclass(frozen=True, slots=True)
class IdToken:
    text: str
    type: str = "Central"


@dataclass(frozen=True, slots=True)
class ListEntry:
    """A card on a local list. With no status, it is taken off the list."""

    token: IdToken
    status: str | None
    expires_at: datetime | None = None
    group: str | None = None


@dataclass(frozen=True, slots=True)
class Facts:
    """What a command refers to, as its station knows it."""

    version: Version
    request_id: int = 0
    token: IdToken = IdToken("")
    transaction: str | None = None
    evse: int | None = None
    reservation: int = 0
    url: str = ""
    entries: tuple[ListEntry, ...] = ()
    list_version: int = 0


def without_none(value: Any) -> Any:
    if isinstance(value, dict):
        # A vendor's data is not ours to tidy.
        return {key: item if key == "data" else without_none(item) for key, item in value.items() if item is not None}
    return [without_none(item) for item in value] if isinstance(value, list) else value


def time(at: datetime | None) -> str | None:
    return timestamp(at) if at else None


def number(value: Decimal | None) -> int | float | None:
    if value is None:
        return None
    return int(value) if value == int(value) else float(value)


def profile(wanted: Profile, station_max: str) -> tuple[Payload, Payload]:
    """Return a charging profile and its schedule, without the fields that the versions name differently."""
    # A cap on the whole station has no session to count from.
    start = wanted.starts_at or (now() if wanted.purpose == "station_max" else None)
    head = {
        "stackLevel": wanted.stack_level,
        "chargingProfilePurpose": purpose(wanted.purpose, station_max),
        "chargingProfileKind": "Recurring" if wanted.repeats else "Absolute" if start else "Relative",
        "recurrencyKind": wanted.repeats and wanted.repeats.title(),
        "validFrom": time(wanted.valid_from),
        "validTo": time(wanted.valid_to),
    }
    schedule = {
        "startSchedule": time(start),
        "duration": wanted.duration,
        "chargingRateUnit": wanted.unit,
        "chargingSchedulePeriod": [
            {"startPeriod": step.start, "limit": number(step.limit), "numberPhases": step.phases}
            for step in wanted.steps
        ],
        "minChargingRate": number(wanted.min_rate),
    }
    return head, schedule


def purpose(ours: str | None, station_max: str) -> str | None:
    return ours and {"station_max": station_max, "default": "TxDefaultProfile", "session": "TxProfile"}[ours]


def read_schedule(schedule: Payload, start: str | None) -> Schedule:
    # Shown as the station has it, even where we would not send the like.
    steps = [
        Step.model_construct(
            start=period["startPeriod"], limit=Decimal(str(period["limit"])), phases=period.get("numberPhases")
        )
        for period in schedule["chargingSchedulePeriod"]
        if "limit" in period
    ]
    starts_at = datetime.fromisoformat(start) if start else None
    return Schedule.model_construct(
        starts_at=starts_at, duration=schedule.get("duration"), unit=schedule["chargingRateUnit"], steps=steps
    )


def retries(command: UpdateFirmware | GetLog) -> Payload:
    return {"retries": command.retries, "retryInterval": command.retry_interval}


def firmware(command: UpdateFirmware, facts: Facts) -> Payload:
    described = {
        "location": facts.url,
        "retrieveDateTime": time(command.retrieve_at or now()),
        "installDateTime": time(command.install_at),
        "signingCertificate": command.signing_certificate,
        "signature": command.signature,
    }
    return {"requestId": facts.request_id, "firmware": described} | retries(command)


def log(command: GetLog, facts: Facts) -> Payload:
    span = {"oldestTimestamp": time(command.since), "latestTimestamp": time(command.until)}
    kind = f"{command.kind.title()}Log"
    return {"logType": kind, "requestId": facts.request_id, "log": {"remoteLocation": facts.url} | span} | retries(
        command
    )


_HASH_FIELDS = {
    "algorithm": "hashAlgorithm",
    "issuer_name_hash": "issuerNameHash",
    "issuer_key_hash": "issuerKeyHash",
    "serial_number": "serialNumber",
}


def certificate(named: CertificateId) -> Payload:
    return {"certificateHashData": {theirs: getattr(named, ours) for ours, theirs in _HASH_FIELDS.items()}}


def read_certificate(hashes: Payload) -> CertificateId:
    return CertificateId.model_construct(**{ours: hashes[theirs] for ours, theirs in _HASH_FIELDS.items()})


TRIGGERS = {
    "status": "StatusNotification",
    "meter": "MeterValues",
    "heartbeat": "Heartbeat",
    "boot": "BootNotification",
    "firmware": "FirmwareStatusNotification",
}
