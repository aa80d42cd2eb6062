"""The objects of the tariffs module."""

from typing import Annotated

from pydantic import Field

from roaming.ocpi.models.base import (
    Count,
    Currency,
    DateTime,
    DisplayText,
    Id,
    Label,
    ListOf,
    Model,
    Number,
    Owned,
    Price,
)


class PriceComponent(Model):
    type: Label
    price: Number
    vat: Number | None = None
    step_size: Count = 1


class TariffRestrictions(Model):
    start_time: Label | None = None
    end_time: Label | None = None
    start_date: Label | None = None
    end_date: Label | None = None
    min_kwh: Number | None = None
    max_kwh: Number | None = None
    min_current: Number | None = None
    max_current: Number | None = None
    min_power: Number | None = None
    max_power: Number | None = None
    min_duration: Count | None = None
    max_duration: Count | None = None
    day_of_week: ListOf[Label] | None = None
    reservation: Label | None = None


class TariffElement(Model):
    price_components: Annotated[ListOf[PriceComponent], Field(min_length=1)]
    restrictions: TariffRestrictions | None = None


class Tariff(Owned):
    id: Id
    currency: Currency
    type: Label | None = None
    tariff_alt_text: ListOf[DisplayText] | None = None
    tariff_alt_url: Annotated[str, Field(max_length=2000)] | None = None
    min_price: Price | None = None
    max_price: Price | None = None
    elements: Annotated[ListOf[TariffElement], Field(min_length=1)]
    start_date_time: DateTime | None = None
    end_date_time: DateTime | None = None
    last_updated: DateTime
