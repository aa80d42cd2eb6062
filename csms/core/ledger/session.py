"""A session, the flags that send it to review, and its CDR."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from enum import Enum, StrEnum, auto
from typing import Any
from zoneinfo import ZoneInfo

from csms.core.authorization import Method, Outcome, Payer
from csms.core.ledger.delivery import Delivery
from csms.core.pricing import State, Tariff
from csms.core.stations import Evse, Location
from csms.core.tokens import PIN_KEY_PREFIX

READING_LASTS = timedelta(minutes=16)
"""An older reading says nothing of what a car draws now. Many stations send one every 15 minutes."""


class Hold(Enum):
    """Whether a flag holds a session for review, and what ends the wait."""

    NONE = auto()
    TIMING = auto()
    """Only if time affects the price, and only until the deadline."""
    DEADLINE = auto()
    """The energy was measured, though more may have followed. It is billed at the deadline."""
    UNKNOWN = auto()
    """The energy is unknown, or other readings show more. Only the operator ends the wait, as for those below."""
    EXCESS = auto()
    """The energy may be more than the driver got."""
    OPERATOR = auto()
    """The doubt is not about the energy."""


class Flag(StrEnum):
    START_MISSING = "start_missing"
    STOP_MISSING = "stop_missing"
    START_READING_GUESSED = "start_reading_guessed"
    END_READING_GUESSED = "end_reading_guessed"
    ENERGY_UNKNOWN = "energy_unknown"
    SAMPLES_DISAGREE = "samples_disagree"
    ENERGY_IMPOSSIBLE = "energy_impossible"
    ENERGY_AFTER_STOP = "energy_after_stop"
    CLOCK_WRONG = "clock_wrong"
    CLOCK_CORRECTED = "clock_corrected"
    MESSAGES_MISSING = "messages_missing"
    SECOND_STOP = "second_stop"
    UNAUTHORIZED = "unauthorized"
    FREE_START = "free_start"
    RESTORED = "restored"

    @property
    def reason(self) -> str:
        return _FLAGS[self][1]

    @property
    def hold(self) -> Hold:
        return _FLAGS[self][0]


_FLAGS = {
    Flag.START_MISSING: (Hold.UNKNOWN, "The start of the transaction never arrived."),
    Flag.STOP_MISSING: (Hold.DEADLINE, "No stop arrived, so the session was closed at its last reading."),
    Flag.START_READING_GUESSED: (
        Hold.UNKNOWN,
        "The reading at the start is missing or impossible; the first good sample stands in.",
    ),
    Flag.END_READING_GUESSED: (
        Hold.UNKNOWN,
        "The reading at the end is missing or impossible; the last good sample stands in.",
    ),
    Flag.ENERGY_UNKNOWN: (Hold.UNKNOWN, "No two readings fit together, so the energy is unknown."),
    Flag.SAMPLES_DISAGREE: (
        Hold.UNKNOWN,
        "The samples show more energy than the start and the end do, as after a reset of the meter.",
    ),
    Flag.ENERGY_IMPOSSIBLE: (Hold.EXCESS, "The charger reports more energy than the EVSE can deliver in that time."),
    Flag.ENERGY_AFTER_STOP: (
        Hold.UNKNOWN,
        "Readings after the stop show more energy, which the session does not count.",
    ),
    Flag.CLOCK_WRONG: (Hold.TIMING, "The charger's clock cannot be right, so the times are estimates."),
    Flag.CLOCK_CORRECTED: (Hold.NONE, "The charger's clock is off, so its times were moved to the true ones."),
    Flag.MESSAGES_MISSING: (Hold.TIMING, "The charger's sequence numbers show that messages are missing."),
    Flag.SECOND_STOP: (Hold.NONE, "A second, different stop arrived. The first one counts."),
    Flag.UNAUTHORIZED: (Hold.OPERATOR, "Energy was delivered although no token was accepted."),
    Flag.FREE_START: (Hold.NONE, "The charger started without a token, and the station is not free-vend."),
    Flag.RESTORED: (
        Hold.OPERATOR,
        "It was unsettled in the backup that was restored, and may have been billed since that was made.",
    ),
}


class Billing(StrEnum):
    OPEN = "open"
    REVIEW = "review"
    WAITING = "waiting"
    """For the station to be admitted, or to get a location and a tariff."""
    BILLED = "billed"
    UNBILLED = "unbilled"


class Closing(StrEnum):
    """Why a session with no stop counts as ended."""

    NEXT_START = "next_start"
    SILENCE = "silence"
    OPERATOR = "operator"
    DUPLICATE = "duplicate"
    """The charger started it twice, and stopped the other one."""
    LOST = "lost"
    """Its station no longer runs it, and has no stop for it in its queue."""


class Interruption(StrEnum):
    """Why a session with no stop may no longer be running."""

    OFFLINE = "offline"
    REBOOT = "reboot"
    STOPPED = "stopped"
    """After a reboot, its connector was reported with no transaction. The stop may still be queued."""


class Action(StrEnum):
    CLOSE = "close"
    CORRECT = "correct"
    APPROVE = "approve"
    WAIVE = "waive"
    DEADLINE = "deadline"


@dataclass(frozen=True, slots=True)
class Figures:
    energy_wh: Decimal | None = None
    started_at: datetime | None = None
    ended_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Review:
    """A decision, by the operator or at the deadline, on a session that had `flags` and the `original` figures."""

    action: Action
    by: str
    at: datetime
    note: str | None = None
    flags: tuple[Flag, ...] = ()
    original: Figures = Figures()
    corrected: Figures = Figures()
    payer: Payer | None = None


@dataclass(frozen=True, slots=True)
class Cost:
    excl_vat: Decimal
    incl_vat: Decimal
    currency: str


@dataclass(frozen=True, slots=True)
class TariffSnapshot:
    """The tariff and the location that a session's station had when it began."""

    tariff: Tariff | None
    location: Location | None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.location.time_zone if self.location else "UTC")


@dataclass(frozen=True, slots=True)
class Session:
    """`transaction` is its OCPP transaction id. A meter value changes `heard_at`, but not `updated_at`."""

    id: int
    station_id: str
    transaction: str
    started_at: datetime
    heard_at: datetime
    updated_at: datetime
    evse: int | None = None
    connector: int | None = None
    ended_at: datetime | None = None
    energy_wh: Decimal = Decimal(0)
    power_w: float | None = None
    current_a: float | None = None
    """On the busiest phase."""
    measured_at: datetime | None = None
    """When its latest reading arrived, while it is active. By our clock, since the station's may be wrong."""
    soc: float | None = None
    state: State | None = None
    stop_reason: str | None = None
    register: int | None = None
    """The latest good reading in mWh, taken at `read_at`."""
    read_at: datetime | None = None
    present: bool = True
    """False once its connector was reported free, though the stop may still be on its way."""
    interruption: Interruption | None = None
    closing: Closing | None = None
    seq: int | None = None
    """The highest seqNo so far."""
    awaits_messages: bool = False
    """Its seqNos have a gap, and the station has not yet said that those messages are lost."""

    key: str | None = None
    """The token that was shown: see `Token.key`."""
    outcome: Outcome | None = None
    payer: Payer | None = None
    """Set once a token is accepted."""
    paid_at: datetime | None = None
    """When that was, by the station's clock, if it was after the start."""
    likely_payer: Payer | None = None
    decision_id: str | None = None
    reservation: int | None = None
    reserved_at: datetime | None = None

    location_id: str | None = None
    tariff_id: str | None = None
    terms_id: str | None = None
    flags: tuple[Flag, ...] = ()
    billing: Billing = Billing.OPEN
    review_since: datetime | None = None
    review_due_at: datetime | None = None
    """When it is billed unreviewed. None in review means that it waits for the operator."""
    reviews: tuple[Review, ...] = ()
    cost: Cost | None = None
    cdr_id: str | None = None
    restored_at: datetime | None = None
    """When a backup was restored in which it was not settled. What became of it after that backup is lost."""
    sealed: bool = False
    """Its facts were deleted for their age, so it is never computed from them again."""

    late_messages: int = 0
    """How many updates have come since it ended or, while it runs, in the latest burst."""
    late_rounds: int = 0
    """How often it has been settled after a wait for them."""
    late_since: datetime | None = None
    settle_at: datetime | None = None
    """Messages that came from `late_since` on are stored, but count only once it is settled, at this time."""

    @property
    def active(self) -> bool:
        return self.ended_at is None

    @property
    def interrupted(self) -> bool:
        """It has had no stop, but there is reason to think that it no longer runs. It then keeps nobody out."""
        return self.active and (self.interruption is not None or not self.present)

    @property
    def rebooted(self) -> bool:
        """Its station has booted, and has not shown since that it goes on."""
        return self.active and self.interruption in (Interruption.REBOOT, Interruption.STOPPED)

    @property
    def has_its_car(self) -> bool:
        """After a power cut, the car at its EVSE may be another."""
        return self.present and not self.rebooted

    @property
    def energy_unknown(self) -> bool:
        """It ended with no energy that we know of, and neither its readings nor the operator say that it took none."""
        doubted = any(flag.hold in (Hold.DEADLINE, Hold.UNKNOWN, Hold.EXCESS) for flag in self.flags)
        confirmed = any(review.corrected.energy_wh == 0 for review in self.reviews)
        return not self.active and not self.energy_wh and doubted and not confirmed

    @property
    def limited_since(self) -> datetime:
        """A time limit does not count the wait between plugging in and paying."""
        return max(self.started_at, self.paid_at or self.started_at)

    @property
    def start_register(self) -> int | None:
        return None if self.register is None else self.register - int(self.energy_wh * 1000)

    @property
    def method(self) -> Method:
        return self.payer.method if self.payer else Method.NONE

    @property
    def token(self) -> str | None:
        """The token to show and to search by. A PIN's hash is not one."""
        shown = None if self.key and self.key.startswith(PIN_KEY_PREFIX) else self.key
        return (self.payer.token if self.payer else None) or shown


@dataclass(frozen=True, slots=True)
class Cdr:
    """A bill, which never changes. One that `credits` another repeats it, with `cost` and `energy_wh` negated.

    `bill` is `Bill.to_json()`, `tariff` is `Tariff.to_json()`, and `signed` the meter's signed data.
    """

    id: str
    session_id: int | None
    station_id: str
    evse: Evse
    connector: int | None
    location: Location
    payer: Payer
    started_at: datetime
    ended_at: datetime
    energy_wh: Decimal
    cost: Cost
    tariff: Mapping[str, Any]
    bill: Mapping[str, Any]
    issued_at: datetime
    signed: tuple[Mapping[str, str], ...] = ()
    credits: str | None = None
    why_ended: str | None = None
    delivery: Delivery | None = None
    """None if it has no partner to go to. This alone changes, so it is no part of the stored document."""
