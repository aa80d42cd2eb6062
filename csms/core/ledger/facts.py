"""A station's transaction messages and meter values, in one form for all OCPP versions."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from csms.core.pricing import State
from csms.core.tokens import Token, TokenKind

# No charger that we serve was built before this, so an earlier time means that the clock was never set.
_EARLIEST = datetime(2015, 1, 1, tzinfo=UTC)
_MOST_AHEAD = timedelta(days=1)


class Kind(StrEnum):
    START = "start"
    UPDATE = "update"
    STOP = "stop"


class ReadingContext(StrEnum):
    """OCPP's reading contexts Transaction.Begin and Transaction.End."""

    BEGIN = "begin"
    END = "end"


class Sample(NamedTuple):
    """The readings of one instant. `register` is imported energy in mWh; `amps` has one value for each phase."""

    at: datetime
    register: int | None = None
    power_w: float | None = None
    amps: tuple[float, ...] | None = None
    soc: float | None = None
    edge: ReadingContext | None = None
    signed: tuple[dict[str, str], ...] | None = None
    others: dict[str, float] | None = None

    @property
    def shows_load(self) -> bool:
        return self.register is not None or self.power_w is not None or bool(self.amps)


# Facts and messages are never changed. They are not frozen only because that would slow every meter value.
@dataclass(slots=True)
class Fact:
    """One message, as it is stored. `register` is the reading, in mWh, that a start or stop itself states."""

    kind: Kind
    at: datetime
    received: datetime
    samples: tuple[Sample, ...] = ()
    seq: int | None = None
    state: State | None = None
    register: int | None = None
    reason: str | None = None
    offline: bool = False
    clock_offset: timedelta = timedelta()
    """How far the charger's clock was ahead. That has been taken off `at` and the times of the samples."""
    clock_guessed: bool = False
    """It is a start or a stop that may have been queued, and came while the charger's clock was in doubt."""

    @property
    def has_own_time(self) -> bool:
        """It is dated by the clock of transactions. A status may have another, and bare samples have the meter's."""
        return self.kind is not Kind.UPDATE or self.seq is not None

    def with_offset(self, offset: timedelta) -> "Fact":
        """Return it with this offset taken off the charger's times. With none, it is as the charger sent it."""
        if not (by := self.clock_offset - offset):
            return self
        samples = tuple(sample._replace(at=sample.at + by) for sample in self.samples)
        return replace(self, at=self.at + by, samples=samples, clock_offset=offset)

    @property
    def believed_at(self) -> datetime:
        """The charger's time if it can be right, or else when we received it."""
        return self.at if trusted(self.at, self.received) else self.received


@dataclass(slots=True)
class TransactionMessage:
    """A fact, and what ties it to a session and a payer.

    `transaction` is None where the charger gave no id or a placeholder, or where `numbered_by_us` and it is the start.
    """

    fact: Fact
    transaction: str | None = None
    evse: int | None = None
    connector: int | None = None
    token: Token | None = None
    stopping: bool = False
    """The token was shown to end the session."""
    numbered_by_us: bool = False
    """We give the transaction its id, as on 1.6."""
    remote_start: int | None = None
    reservation: int | None = None
    periodic: bool = False
    """It is a periodic meter value, so a token in it is only repeated."""

    @property
    def stops(self) -> bool:
        return self.stopping or self.fact.kind is Kind.STOP

    @property
    def has_pin(self) -> bool:
        return self.token is not None and self.token.kind is TokenKind.PIN


def trusted(at: datetime, received: datetime) -> bool:
    """Tell whether a charger's time can be right. It may be long ago: queues wait for months."""
    return _EARLIEST <= at <= received + _MOST_AHEAD
