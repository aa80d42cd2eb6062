"""Kinds of value that several routes take and give."""

from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, TypeVar

from fastapi import Path, Query
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, StringConstraints

from chassis.masking import mask_typed, names_address
from chassis.money import format_amount
from chassis.text import as_read
from chassis.web import Page, RequestModel, matching
from csms.core.authorization import Limits
from csms.core.errors import NotFoundError

T = TypeVar("T")
U = TypeVar("U")

_PRINTABLE = r"^[^\x00-\x1f\x7f]*$"
# OCPI's ids are printable ASCII, and go into URLs.
_ID = matching(
    r"^[A-Za-z0-9*_+=:@~-][A-Za-z0-9*_+=:@~. -]*$",
    "Use the letters A to Z, digits, spaces and the signs * _ + = : @ ~ . - and do not start with a dot or a space",
)
NO_ADDRESS = "may be a vehicle's address, which is never stored; choose another, or enrol the car as a vehicle"


def _utc(at: datetime) -> datetime:
    if not 1970 <= at.year < 9000:
        raise ValueError("expected a year from 1970 to 8999")
    return at.replace(tzinfo=UTC) if at.tzinfo is None else at.astimezone(UTC)


def without_address(text: str) -> str:
    """For an id, which cannot be masked. One that only may be an address is left to `StoredIds`."""
    if names_address(text):
        raise ValueError(NO_ADDRESS)
    return text


def without_vid(id: str) -> str:
    """For the id of a station or a place, which is often a charger's own address, but never with this prefix."""
    return without_address(id) if id[:3].lower() == "vid" else id


def _visible(text: str) -> str:
    if not as_read(text).strip():
        raise ValueError("This holds only spaces")
    return text


def text(most: int) -> StringConstraints:
    return StringConstraints(strip_whitespace=True, min_length=1, max_length=most, pattern=_PRINTABLE)


Name = Annotated[str, text(255), AfterValidator(_visible), AfterValidator(mask_typed)]
Note = Annotated[str, StringConstraints(max_length=2000), AfterValidator(mask_typed)]
TypedId = Annotated[str, text(255), AfterValidator(_visible), AfterValidator(without_address)]
Id = Annotated[str, StringConstraints(max_length=36), _ID]
NewId = Annotated[Id, AfterValidator(without_vid)]
IdPath = Annotated[str, Path(max_length=36), _ID]
NewIdPath = Annotated[IdPath, AfterValidator(without_vid)]
TextPath = Annotated[str, Path(max_length=255, pattern=_PRINTABLE)]
NumberPath = Annotated[int, Path(ge=1, lt=2**63)]
Filter = Annotated[str | None, Query(max_length=255, pattern=_PRINTABLE)]
Time = Annotated[datetime, AfterValidator(_utc), Field(description="With no zone, UTC is meant")]
Priority = Annotated[int, Field(ge=-9, le=9, description="In load sharing, a higher one is served first")]
Money = Annotated[Decimal, PlainSerializer(lambda amount: format_amount(amount), return_type=str)]
Number = Annotated[Decimal, PlainSerializer(lambda value: int(value) if value % 1 == 0 else float(value), float | int)]


class View(BaseModel):
    """An answer, made from the core's dataclass of the same fields."""

    model_config = ConfigDict(from_attributes=True)


class LimitsBody(RequestModel):
    """A session is stopped when it reaches any of these. The cost includes VAT."""

    model_config = ConfigDict(from_attributes=True)

    energy_wh: int | None = Field(default=None, ge=1, le=10**9)
    seconds: int | None = Field(default=None, ge=1, le=10**8)
    cost: Money | None = Field(default=None, gt=0, le=10**9)

    def to_limits(self) -> Limits:
        return Limits(self.energy_wh, self.seconds, self.cost)


def found(thing: T | None, what: str) -> T:
    if thing is None:
        raise NotFoundError(f"There is no such {what}.")
    return thing


def shown(page: Page[T], view: Callable[[T], U]) -> Page[U]:
    return Page(items=[view(item) for item in page.items], next=page.next)
