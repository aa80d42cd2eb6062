"""Events about charging profiles: 1.6's and 2.x's smart charging messages."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from chassis.ocppj import Payload, Version
from csms.commands.events.calls import OutgoingCall, Reported
from csms.commands.values import Unit
from csms.gateway.repair.times import read_time

# Storing this many keeps nobody waiting.
_PROFILES_IN_EVENT = 10
_RECURRENCES = {"Daily": 86_400, "Weekly": 7 * 86_400}


class Purpose(StrEnum):
    TX = "TxProfile"
    TX_DEFAULT = "TxDefaultProfile"
    CHARGE_POINT_MAX = "ChargePointMaxProfile"
    STATION_MAX = "ChargingStationMaxProfile"
    EXTERNAL_CONSTRAINTS = "ChargingStationExternalConstraints"
    PRIORITY = "PriorityCharging"
    LOCAL_GENERATION = "LocalGeneration"


@dataclass(frozen=True, slots=True)
class ChargingProfile:
    id: int
    evse: int
    """0 is the whole station."""
    purpose: Purpose
    stack_level: int
    document: Mapping[str, Any]
    """The profile as OCPP has it, only to be stored and shown. It may not be masked yet."""


@dataclass(frozen=True, slots=True)
class ChargingSchedule:
    """A profile's first schedule, and when the profile applies. Durations are in seconds."""

    unit: Unit
    periods: tuple[tuple[int, float], ...]
    """The start and the limit of each period that has a limit."""
    starts_at: datetime | None
    """None: with the transaction."""
    duration: int | None
    repeats_after: int | None
    valid_from: datetime | None
    valid_to: datetime | None


@dataclass(frozen=True, slots=True)
class ProfileFilter:
    """Selects a station's profiles. None matches any."""

    id: int | None = None
    evse: int | None = None
    purpose: Purpose | None = None
    stack_level: int | None = None


@dataclass(frozen=True, slots=True)
class ProfileRequest:
    """What the events about a request of ours have in common. `by` is its sender."""

    station_id: str
    by: str


@dataclass(frozen=True, slots=True)
class ProfileSetting(ProfileRequest):
    """We are about to send a station a profile."""

    profile: ChargingProfile


@dataclass(frozen=True, slots=True)
class ProfileClearing(ProfileRequest):
    """We are about to ask a station to clear profiles."""

    which: ProfileFilter


@dataclass(frozen=True, slots=True)
class StartingWithProfile(ProfileRequest):
    """We are about to send a remote start that carries a profile."""


@dataclass(frozen=True, slots=True)
class ProfileSet(ProfileRequest):
    """A station has accepted a profile. It takes the place of one with its id, and of any that `replaces` selects."""

    profile: ChargingProfile
    schedule: ChargingSchedule
    replaces: ProfileFilter | None
    raw: bool


@dataclass(frozen=True, slots=True)
class ProfileClearAnswered(ProfileRequest):
    """The station has no such profiles now. If it has not `accepted`, it had none."""

    which: ProfileFilter
    accepted: bool


@dataclass(frozen=True, slots=True)
class ProfilesReported:
    """One part of a station's report of its profiles."""

    station_id: str
    profiles: tuple[ChargingProfile, ...]


@dataclass(frozen=True, slots=True)
class NoProfilesReported:
    """A station says that it has no profile from us on this EVSE. None is on any."""

    station_id: str
    evse: int | None


@dataclass(frozen=True, slots=True)
class ExternalLimitChanged:
    """A station says that another system, such as a building's energy management, has set or cleared a limit."""

    station_id: str


def of_request(call: OutgoingCall) -> Iterator[ProfileRequest]:
    match call.action:
        case "SetChargingProfile":
            yield ProfileSetting(call.station_id, call.by, _profile_to_set(call.payload))
        case "ClearChargingProfile":
            yield ProfileClearing(call.station_id, call.by, _filter(call.payload))
        case "RemoteStartTransaction" | "RequestStartTransaction" if "chargingProfile" in call.payload:
            yield StartingWithProfile(call.station_id, call.by)


def of_answer(call: OutgoingCall, answer: Payload) -> Iterator[ProfileRequest | NoProfilesReported]:
    request, status = call.payload, answer.get("status")
    match call.action:
        case "SetChargingProfile" if status == "Accepted":
            profile = _profile_to_set(request)
            # 1.6 replaces a profile of the same purpose and stack level, where 2.x rejects the new one.
            same_level = ProfileFilter(None, profile.evse, profile.purpose, profile.stack_level)
            replaces = same_level if call.version is Version.V16 else None
            yield ProfileSet(call.station_id, call.by, profile, read_schedule(profile.document), replaces, call.raw)
        case "ClearChargingProfile":
            yield ProfileClearAnswered(call.station_id, call.by, _filter(request), status == "Accepted")
        case "GetChargingProfiles" if status == "NoProfiles":
            criteria = request["chargingProfile"]
            if criteria.keys() == {"chargingLimitSource"} and "CSO" in criteria["chargingLimitSource"]:
                yield NoProfilesReported(call.station_id, _evse(request))


def of_report(report: Reported) -> Iterator[ProfilesReported | ExternalLimitChanged]:
    match report.action:
        case "ReportChargingProfiles":
            evse, documents = report.payload["evseId"], report.payload["chargingProfile"]
            for start in range(0, len(documents), _PROFILES_IN_EVENT):
                part = documents[start : start + _PROFILES_IN_EVENT]
                yield ProfilesReported(report.station_id, tuple(_profile(evse, each) for each in part))
        case "NotifyChargingLimit" | "ClearedChargingLimit":
            yield ExternalLimitChanged(report.station_id)


def _evse(fields: Payload) -> int | None:
    evse: int | None = fields.get("connectorId", fields.get("evseId"))
    return evse


def _profile_to_set(request: Payload) -> ChargingProfile:
    return _profile(_evse(request) or 0, request.get("csChargingProfiles") or request["chargingProfile"])


def _profile(evse: int, document: Payload) -> ChargingProfile:
    id = document["id" if "id" in document else "chargingProfileId"]
    return ChargingProfile(id, evse, Purpose(document["chargingProfilePurpose"]), document["stackLevel"], document)


def read_schedule(profile: Mapping[str, Any]) -> ChargingSchedule:
    schedules = profile["chargingSchedule"]
    schedule = schedules[0] if isinstance(schedules, list) else schedules
    periods = [period for period in schedule["chargingSchedulePeriod"] if "limit" in period]
    return ChargingSchedule(
        schedule["chargingRateUnit"],
        tuple((period["startPeriod"], float(period["limit"])) for period in periods),
        None if profile["chargingProfileKind"] == "Relative" else read_time(schedule.get("startSchedule")),
        schedule.get("duration"),
        _RECURRENCES.get(profile.get("recurrencyKind", "")),
        read_time(profile.get("validFrom")),
        read_time(profile.get("validTo")),
    )


def _filter(request: Payload) -> ProfileFilter:
    """With an id, a station ignores the criteria."""
    if (id := request.get("id", request.get("chargingProfileId"))) is not None:
        return ProfileFilter(id)
    criteria = request.get("chargingProfileCriteria", request)
    purpose = criteria.get("chargingProfilePurpose")
    return ProfileFilter(None, _evse(criteria), Purpose(purpose) if purpose else None, criteria.get("stackLevel"))
