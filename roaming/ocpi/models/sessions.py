"""The objects of the sessions and cdrs modules."""

from typing import Annotated, Self

from pydantic import Field

from roaming.ocpi.models.base import (
    Choice,
    Count,
    Currency,
    DateTime,
    Id,
    Label,
    ListOf,
    Model,
    Number,
    Owned,
    Price,
    identifier,
    text,
)
from roaming.ocpi.models.locations import EvseId, GeoLocation
from roaming.ocpi.models.tariffs import Tariff
from roaming.ocpi.models.tokens import CdrToken

CdrId = Annotated[str, identifier(39)]


class AuthMethod(Choice):
    AUTH_REQUEST = "AUTH_REQUEST"
    COMMAND = "COMMAND"
    WHITELIST = "WHITELIST"


class SessionStatus(Choice):
    ACTIVE = "ACTIVE"
    COMPLETED = "COMPLETED"
    INVALID = "INVALID"
    PENDING = "PENDING"
    RESERVATION = "RESERVATION"


class Dimension(Model):
    type: Label
    volume: Number


class ChargingPeriod(Model):
    start_date_time: DateTime
    dimensions: Annotated[ListOf[Dimension], Field(min_length=1)]
    tariff_id: Id | None = None


class Session(Owned):
    id: Id
    start_date_time: DateTime
    end_date_time: DateTime | None = None
    kwh: Number
    cdr_token: CdrToken
    auth_method: AuthMethod
    authorization_reference: Id | None = None
    location_id: Id
    evse_uid: Id
    connector_id: Id
    meter_id: Annotated[str, text(255)] | None = None
    currency: Currency
    charging_periods: ListOf[ChargingPeriod] | None = None
    total_cost: Price | None = None
    status: SessionStatus
    last_updated: DateTime

    def patched(self, changes: object) -> Self:
        """Unlike any other list, a PATCH's charging periods are added to those that are there."""
        if isinstance(changes, dict) and isinstance(added := changes.get("charging_periods"), list):
            changes = changes | {"charging_periods": [*(self.charging_periods or ()), *added]}
        return super().patched(changes)


class CdrLocation(Model):
    id: Id
    name: Annotated[str, text(255)] | None = None
    address: Annotated[str, text(45)]
    city: Annotated[str, text(45)]
    postal_code: Annotated[str, text(10)] | None = None
    state: Annotated[str, text(20)] | None = None
    country: Annotated[str, identifier(3)]
    coordinates: GeoLocation
    evse_uid: Id
    evse_id: EvseId
    connector_id: Id
    connector_standard: Label
    connector_format: Label
    connector_power_type: Label


class SignedValue(Model):
    nature: Annotated[str, identifier(32)]
    plain_data: Annotated[str, text(5000)] = ""
    signed_data: Annotated[str, Field(max_length=5000)]


class SignedData(Model):
    encoding_method: Id
    encoding_method_version: Count | None = None
    public_key: Annotated[str, Field(max_length=512)] | None = None
    signed_values: Annotated[ListOf[SignedValue], Field(min_length=1)]
    url: Annotated[str, text(512)] | None = None


class Cdr(Owned):
    id: CdrId
    start_date_time: DateTime
    end_date_time: DateTime
    session_id: Id | None = None
    cdr_token: CdrToken
    auth_method: AuthMethod
    authorization_reference: Id | None = None
    cdr_location: CdrLocation
    meter_id: Annotated[str, text(255)] | None = None
    currency: Currency
    tariffs: ListOf[Tariff] | None = None
    charging_periods: Annotated[ListOf[ChargingPeriod], Field(min_length=1)]
    signed_data: SignedData | None = None
    total_cost: Price
    total_fixed_cost: Price | None = None
    total_energy: Number
    total_energy_cost: Price | None = None
    total_time: Number
    total_time_cost: Price | None = None
    total_parking_time: Number | None = None
    total_parking_cost: Price | None = None
    total_reservation_cost: Price | None = None
    remark: Annotated[str, text(255)] | None = None
    invoice_reference_id: CdrId | None = None
    credit: bool | None = None
    credit_reference_id: CdrId | None = None
    last_updated: DateTime
