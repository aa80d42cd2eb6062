"""A queued message, and the ways in which its delivery can fail."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import Any, Self

from sqlalchemy import Row

from chassis.database import Tx


class RefusedError(Exception):
    """The destination will never take this message. It is kept for the operator, and its topic moves on."""


class RetryError(Exception):
    """The destination cannot take this message now. `after` is the wait that it asked for, in seconds."""

    def __init__(self, reason: str, *, after: float = 0) -> None:
        super().__init__(reason)
        self.after = after


class DeferredError(RetryError):
    """This message must wait for `after` seconds. That says nothing about the destination's other messages."""


@dataclass(frozen=True, slots=True)
class Message:
    """`attempts` includes the delivery under way: above 1, the destination may already have the message.

    Kinds that are the same up to a colon are one `family`.
    """

    id: int
    destination: str
    topic: str
    kind: str
    body: Any
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None

    @property
    def family(self) -> str:
        return self.kind.partition(":")[0]

    @classmethod
    def from_row(cls, row: Row[Any]) -> Self:
        return cls(*(getattr(row, name) for name in cls.__dataclass_fields__))


@dataclass(frozen=True, slots=True)
class Backlog:
    """What is queued for one destination. `oldest_at` and `error` are those of the oldest waiting message."""

    waiting: int = 0
    refused: int = 0
    oldest_at: datetime | None = None
    error: str | None = None


class Fate(Enum):
    """What becomes of a message that is not delivered."""

    REFUSED = auto()
    REPLAYED = auto()
    DISCARDED = auto()


Deliver = Callable[[Message], Awaitable[object]]
Watch = Callable[[Tx, Sequence[Message], Fate], Awaitable[object]]
