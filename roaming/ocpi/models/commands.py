"""The objects of the commands and chargingprofiles modules."""

from typing import Annotated

from pydantic import Field

from roaming.ocpi.models.base import Choice, Count, DateTime, DisplayText, Id, ListOf, Model, Number, Url
from roaming.ocpi.models.tokens import Token


class Command(Model):
    response_url: Url


class StartSession(Command):
    token: Token
    location_id: Id
    evse_uid: Id | None = None
    connector_id: Id | None = None
    authorization_reference: Id | None = None


class StopSession(Command):
    session_id: Id


class ReserveNow(Command):
    token: Token
    expiry_date: DateTime
    reservation_id: Id
    location_id: Id
    evse_uid: Id | None = None
    authorization_reference: Id | None = None


class CancelReservation(Command):
    reservation_id: Id


class UnlockConnector(Command):
    location_id: Id
    evse_uid: Id
    connector_id: Id


class ResponseType(Choice):
    """What the CPO answers at once. TOO_OFTEN is for charging profiles only."""

    ACCEPTED = "ACCEPTED"
    NOT_SUPPORTED = "NOT_SUPPORTED"
    REJECTED = "REJECTED"
    TOO_OFTEN = "TOO_OFTEN"
    UNKNOWN_SESSION = "UNKNOWN_SESSION"


class ResultType(Choice):
    """What the station answered. UNKNOWN is for charging profiles only."""

    ACCEPTED = "ACCEPTED"
    CANCELED_RESERVATION = "CANCELED_RESERVATION"
    EVSE_INOPERATIVE = "EVSE_INOPERATIVE"
    EVSE_OCCUPIED = "EVSE_OCCUPIED"
    FAILED = "FAILED"
    NOT_SUPPORTED = "NOT_SUPPORTED"
    REJECTED = "REJECTED"
    TIMEOUT = "TIMEOUT"
    UNKNOWN = "UNKNOWN"
    UNKNOWN_RESERVATION = "UNKNOWN_RESERVATION"


class CommandResponse(Model):
    result: ResponseType
    timeout: Count = 0
    message: ListOf[DisplayText] | None = None


class CommandResult(Model):
    result: ResultType
    message: ListOf[DisplayText] | None = None


class RateUnit(Choice):
    W = "W"
    A = "A"


class ProfilePeriod(Model):
    start_period: Count
    limit: Annotated[Number, Field(ge=0)]


class ChargingProfile(Model):
    start_date_time: DateTime | None = None
    duration: Count | None = None
    charging_rate_unit: RateUnit
    min_charging_rate: Annotated[Number, Field(ge=0)] | None = None
    charging_profile_period: ListOf[ProfilePeriod] = Field(default_factory=list, max_length=1024)


class SetChargingProfile(Command):
    charging_profile: ChargingProfile


class ActiveChargingProfile(Model):
    start_date_time: DateTime
    charging_profile: ChargingProfile


class ProfileResult(Model):
    result: ResultType
    profile: ActiveChargingProfile | None = None
