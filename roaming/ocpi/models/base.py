"""OCPI's basic types: tolerant when read, exact when written."""

from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    ValidationError,
    model_validator,
)

from chassis.clock import timestamp
from chassis.text import NOT_TEXT
from roaming.ocpi.status import MalformedError

T = TypeVar("T")
_FAULTS_NAMED = 5
NOT_AVAILABLE = "#NA"


def format_time(moment: datetime) -> str:
    """OCPI allows neither an offset nor more than 25 characters, so `isoformat` alone will not do."""
    return timestamp(moment, "milliseconds").replace(".000Z", "Z")


def parse_time(value: object) -> datetime:
    """Read any ISO 8601 time, to the millisecond that we can write. One without a zone is UTC."""
    try:
        moment = datetime.fromisoformat(value.strip().upper()) if isinstance(value, str) else value
        if isinstance(moment, datetime):
            moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
            return moment.replace(microsecond=moment.microsecond // 1000 * 1000)
    except (ValueError, OverflowError):
        pass
    raise ValueError("expected a time such as 2026-06-29T20:39:09Z")


def _write_number(number: Decimal) -> int | float:
    # A float's shortest form gives back the same digits, up to fifteen of them.
    return int(number) if number == number.to_integral_value() else float(number)


def identifier(length: int) -> StringConstraints:
    """OCPI's CiString. It names something, so a wrong one is refused."""
    return StringConstraints(strip_whitespace=True, min_length=1, max_length=length, pattern=r"^[\x20-\x7e]*$")


def text(length: int) -> AfterValidator:
    """OCPI's string. It only describes, so a wrong one is made to fit."""
    return AfterValidator(lambda value: NOT_TEXT.sub(" ", value[:length]))


DateTime = Annotated[datetime, BeforeValidator(parse_time), PlainSerializer(format_time, when_used="json")]
Number = Annotated[
    Decimal, Field(allow_inf_nan=False, gt=-(10**11), lt=10**11), PlainSerializer(_write_number, when_used="json")
]
# Only the first wrong item is reported. The errors of all could take a thousand times the list's own size.
ListOf = Annotated[list[T], Field(fail_fast=True)]
Count = Annotated[int, Field(ge=0, lt=2**31)]
Id = Annotated[str, identifier(36)]
# A VID is 64 characters long, and stands where OCPI allows 36.
Uid = Annotated[str, identifier(64)]
# A value of an enumeration that we pass on without acting on it, and that later versions extend.
Label = Annotated[str, identifier(64)]
Url = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000, pattern=r"^(?i:https?)://[\x21-\x7e]+$")]
CountryCode = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, pattern=r"^[A-Za-z]{2}$")]
PartyId = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, pattern=r"^[A-Za-z0-9]{3}$")]
Currency = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, pattern=r"^[A-Za-z]{3}$")]


class Choice(StrEnum):
    """An enumeration that is read in any letter case."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        wanted = value.strip().upper() if isinstance(value, str) else None
        return next((member for member in cls if member.value == wanted), None)


class Model(BaseModel):
    """An OCPI object. Unknown fields are ignored, and a null or empty value counts as absent."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: Any) -> Any:
        if isinstance(data, dict):
            return {key: value for key, value in data.items() if value is not None and value != ""}
        return data

    @classmethod
    def parse(cls, data: object) -> Self:
        """Read parsed JSON, or raise `MalformedError`."""
        if not isinstance(data, dict | cls):
            raise MalformedError(f"Invalid {cls.__name__}: expected a JSON object")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = [
                f"{'.'.join(map(str, fault['loc'])) or 'the object'}: {fault['msg'].removeprefix('Value error, ')}"
                for fault in error.errors(include_url=False, include_input=False)[:_FAULTS_NAMED]
            ]
            raise MalformedError(f"Invalid {cls.__name__}: {'; '.join(faults)}") from None

    def to_json(self) -> dict[str, Any]:
        """The object as it goes on the wire, in plain JSON types."""
        return self.model_dump(mode="json", exclude_none=True)

    def patched(self, changes: object) -> Self:
        """The object after an OCPI PATCH, which must be dated and cannot remove a field."""
        if not isinstance(changes, dict) or not changes.get("last_updated"):
            raise MalformedError("A PATCH must be an object with last_updated")
        return self.parse(self.to_json() | {key: value for key, value in changes.items() if value is not None})


class Owned(Model):
    """An object that names the party it belongs to."""

    country_code: CountryCode
    party_id: PartyId

    @property
    def party(self) -> str:
        return f"{self.country_code}-{self.party_id}"


class Price(Model):
    excl_vat: Number
    incl_vat: Number | None = None


class DisplayText(Model):
    language: Annotated[str, text(2)] = "en"
    text: Annotated[str, text(512)]


class BusinessDetails(Model):
    name: Annotated[str, text(100)]
    website: Annotated[str, text(255)] | None = None
