"""The objects of the locations module."""

from decimal import Decimal, InvalidOperation
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from roaming.ocpi.models.base import (
    BusinessDetails,
    Choice,
    Count,
    DateTime,
    DisplayText,
    Id,
    Label,
    ListOf,
    Model,
    Owned,
    identifier,
    text,
)

AUTO_CHARGE_CAPABLE = "AUTO_CHARGE_CAPABLE"
EvseId = Annotated[str, identifier(48)]


def _degrees(bound: int) -> AfterValidator:
    def write(value: str) -> str:
        try:
            if abs(degrees := Decimal(value)) <= bound:
                return f"{degrees:.6f}"
        except (InvalidOperation, ArithmeticError):
            pass
        raise ValueError(f"expected degrees from -{bound} to {bound}")

    return AfterValidator(write)


class GeoLocation(Model):
    latitude: Annotated[str, _degrees(90)]
    longitude: Annotated[str, _degrees(180)]


class EvseStatus(Choice):
    AVAILABLE = "AVAILABLE"
    BLOCKED = "BLOCKED"
    CHARGING = "CHARGING"
    INOPERATIVE = "INOPERATIVE"
    OUTOFORDER = "OUTOFORDER"
    PLANNED = "PLANNED"
    REMOVED = "REMOVED"
    RESERVED = "RESERVED"
    UNKNOWN = "UNKNOWN"


class Connector(Model):
    id: Id
    standard: Label
    format: Label
    power_type: Label
    max_voltage: Count
    max_amperage: Count
    max_electric_power: Count | None = None
    tariff_ids: ListOf[Id] | None = None
    terms_and_conditions: Annotated[str, text(255)] | None = None
    last_updated: DateTime


class Evse(Model):
    uid: Id
    evse_id: EvseId | None = None
    status: EvseStatus
    capabilities: ListOf[Label] | None = None
    connectors: Annotated[ListOf[Connector], Field(min_length=1)]
    floor_level: Annotated[str, text(4)] | None = None
    coordinates: GeoLocation | None = None
    physical_reference: Annotated[str, text(16)] | None = None
    directions: ListOf[DisplayText] | None = None
    parking_restrictions: ListOf[Label] | None = None
    last_updated: DateTime


class Location(Owned):
    id: Id
    publish: bool = True
    name: Annotated[str, text(255)] | None = None
    address: Annotated[str, text(255)]
    city: Annotated[str, text(45)]
    postal_code: Annotated[str, text(10)] | None = None
    state: Annotated[str, text(45)] | None = None
    country: Annotated[str, identifier(3)]
    coordinates: GeoLocation
    parking_type: Label | None = None
    evses: ListOf[Evse] = Field(default_factory=list)
    directions: ListOf[DisplayText] | None = None
    operator: BusinessDetails | None = None
    facilities: ListOf[Label] | None = None
    time_zone: Annotated[str, text(255)] | None = None
    opening_times: dict[str, Any] | None = None
    charging_when_closed: bool | None = None
    last_updated: DateTime
