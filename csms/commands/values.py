"""The values that commands are made of, the same on every OCPP version."""

from datetime import UTC, datetime
from decimal import ROUND_DOWN, Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field, model_validator

from chassis.settings import check_url
from chassis.web import RequestModel

# Chargers keep numbers in 32 bits.
MAX_NUMBER = 2**31 - 1


def _in_utc(time: datetime) -> datetime:
    if not 1970 < time.year < 3000:
        raise ValueError("Give a time between the years 1971 and 2999")
    return time.astimezone(UTC)


def _as_text(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | Decimal) else value


Number = Annotated[int, Field(ge=0, le=MAX_NUMBER)]
Evse = Annotated[int, Field(ge=1, le=MAX_NUMBER)]
SessionId = Annotated[int, Field(ge=1, lt=2**63)]
Time = Annotated[AwareDatetime, AfterValidator(_in_utc)]
Uid = Annotated[str, Field(min_length=1, max_length=255)]
Id = Annotated[str, Field(min_length=1, max_length=64)]
Pem = Annotated[str, Field(min_length=1, max_length=10_000)]
SettingName = Annotated[str, Field(min_length=1, max_length=250)]
SettingValue = Annotated[str, Field(max_length=2500), BeforeValidator(_as_text)]
FileUrl = Annotated[
    str, Field(max_length=512), AfterValidator(lambda url: check_url(url, "https", "http", "ftps", "ftp", "sftp"))
]
# OCPP allows one decimal. Rounding down never lets a charger draw more than was meant.
Rate = Annotated[Decimal, Field(ge=0, le=10**8), AfterValidator(lambda rate: rate.quantize(Decimal("0.1"), ROUND_DOWN))]
Unit = Literal["A", "W"]
Purpose = Literal["station_max", "default", "session"]


class Limits(RequestModel):
    """The session is stopped when it reaches any of these."""

    energy_wh: int | None = Field(None, gt=0, le=MAX_NUMBER)
    seconds: int | None = Field(None, gt=0, le=MAX_NUMBER)
    cost: Decimal | None = Field(None, gt=0, le=10**9, description="With VAT, in the tariff's currency")


class Step(RequestModel):
    start: Number = Field(0, description="Seconds from the start of the schedule")
    limit: Rate = Field(description="Amperes per phase, or watts in total")
    phases: int | None = Field(None, ge=1, le=3)


class Profile(RequestModel):
    """A charging profile. With no `starts_at` its steps count from the start of the session."""

    id: Number = Field(description="A profile with the same id is replaced")
    purpose: Purpose = "session"
    stack_level: Number = 0
    unit: Unit = "A"
    steps: tuple[Step, ...] = Field(min_length=1, max_length=1024)
    starts_at: Time | None = None
    duration: Number | None = Field(None, description="Seconds")
    repeats: Literal["daily", "weekly"] | None = None
    min_rate: Rate | None = None
    valid_from: Time | None = None
    valid_to: Time | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.steps[0].start or any(one.start >= later.start for one, later in pairwise(self.steps)):
            raise ValueError("The steps must start at 0, and each later than the one before")
        if self.repeats and not self.starts_at:
            raise ValueError("A profile that repeats needs a time at which it starts")
        return self


class CertificateId(RequestModel):
    algorithm: Literal["SHA256", "SHA384", "SHA512"] = "SHA256"
    issuer_name_hash: str = Field(max_length=128)
    issuer_key_hash: str = Field(max_length=128)
    serial_number: str = Field(max_length=40)
