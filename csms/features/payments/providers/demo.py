"""A provider for trying things out. No money moves, and anybody who scans a code can charge."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from sqlalchemy import Row, select

from chassis.clock import now
from chassis.database import Database
from csms.features.payments.providers.provider import (
    Checkout,
    ForgedError,
    Order,
    Preauthorization,
    ProviderRefund,
    ProviderStatus,
    RefundOrder,
    Unpaid,
)
from csms.features.payments.tables import demo_checkouts

PAGE = "demo"
"""Its page, under the payment's own."""


class DemoProvider:
    name = "demo"

    def __init__(self, db: Database) -> None:
        self._db = db

    async def open_checkout(self, order: Order, attempt: int = 0) -> Checkout:
        row = {"id": order.payment, "amount": order.amount, "currency": order.currency, "status": "open"}
        await self._db.write(lambda tx: tx.insert_new(demo_checkouts, row))
        return Checkout(order.payment, PAGE)

    async def approve(self, checkout: str) -> None:
        """Do what a visitor's card would."""
        waiting = demo_checkouts.update().where(demo_checkouts.c.id == checkout, demo_checkouts.c.status == "open")
        await self._db.write(lambda tx: tx.execute(waiting.values(status="reserved")))

    async def outcome(self, checkout: str) -> Preauthorization | Unpaid:
        row: Row[Any] | None = await self._db.one(select(demo_checkouts).where(demo_checkouts.c.id == checkout))
        if row is None:
            return Unpaid.CLOSED
        return Preauthorization(row.id, row.amount, row.currency) if row.status == "reserved" else Unpaid.WAITING

    async def release(self, checkout: str, attempt: int = 0) -> None:
        await self._db.write(lambda tx: tx.execute(demo_checkouts.delete().where(demo_checkouts.c.id == checkout)))

    async def capture(self, preauthorization: str, amount: Decimal, currency: str, attempt: int = 0) -> Decimal:
        await self.release(preauthorization)
        return amount

    async def refund(self, preauthorization: str, order: RefundOrder, attempt: int = 0) -> ProviderRefund:
        return ProviderRefund(order.id, order.id, order.key, order.amount, ProviderStatus.SUCCEEDED, now())

    async def refunds(self, preauthorization: str, currency: str) -> list[ProviderRefund]:
        """It keeps none, since no money moved."""
        return []

    def read_callback(self, headers: Mapping[str, str], body: bytes) -> str | None:
        raise ForgedError("The demo provider sends no callbacks.")

    async def close(self) -> None:
        """It holds nothing open."""
