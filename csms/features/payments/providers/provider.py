"""What is asked of a payment provider. Every call may be repeated, after any delay, and takes effect once."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import Enum, auto
from typing import Protocol


class UnavailableError(Exception):
    """The provider gave no usable answer. The call may have taken effect, and is to be repeated."""


class DeclinedError(Exception):
    """The provider will never do this."""


class TooSmallError(DeclinedError):
    """The amount is below the least that the provider handles."""


class ForgedError(Exception):
    """A callback that the provider did not send, or not lately."""


@dataclass(frozen=True, slots=True)
class Order:
    """An amount to reserve. The same payment always makes the same order."""

    payment: str
    amount: Decimal
    currency: str
    description: str
    return_url: str
    pay_by: datetime


@dataclass(frozen=True, slots=True)
class Checkout:
    """The provider's page for one order."""

    id: str
    url: str


@dataclass(frozen=True, slots=True)
class Preauthorization:
    """Money that is set aside on the visitor's card."""

    id: str
    amount: Decimal
    currency: str


class Unpaid(Enum):
    """Why a checkout has no preauthorization."""

    WAITING = auto()
    CLOSED = auto()


class Provider(Protocol):
    name: str

    async def open_checkout(self, order: Order) -> Checkout: ...

    async def outcome(self, checkout: str) -> Preauthorization | Unpaid: ...

    async def release(self, checkout: str) -> None:
        """Close the checkout, and give back whatever was reserved through it."""

    async def capture(self, preauthorization: str, amount: Decimal, currency: str) -> Decimal:
        """Take `amount` and give back the rest. Return what was taken, which an earlier capture may have settled."""

    async def refund(self, payment: str, preauthorization: str, refund: str, amount: Decimal, currency: str) -> None:
        """Pay back once for each id `refund`."""

    async def failed_refunds(self, preauthorization: str) -> set[str]:
        """Return the ids of refunds that were accepted, but then did not reach the card."""

    def read_callback(self, headers: Mapping[str, str], body: bytes) -> str | None:
        """Return the payment that a callback is about, if any. Nothing else in it is believed."""

    async def close(self) -> None: ...
