"""Keeps each CDR's state of delivery, and holds back a credit until its partner has the CDR that it credits."""

from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Any

from sqlalchemy import Row, select

from chassis.database import Tx
from chassis.outbox import Fate, Message, Outbox
from csms.core.ledger.delivery import Delivery
from csms.store.cdrs import UNDELIVERED, credit_id
from csms.store.tables import cdrs

_c = cdrs.c
_STATES = {Fate.REFUSED: Delivery.REFUSED, Fate.REPLAYED: Delivery.PENDING, Fate.DISCARDED: Delivery.DISCARDED}


class Deliveries:
    """Follows the outbox's messages of the family "cdr" to destinations with `prefix`. `send` queues one anew."""

    def __init__(self, outbox: Outbox, prefix: str, send: Callable[[Tx, Row[Any]], Awaitable[object]]) -> None:
        self._send = send
        outbox.watch(prefix, "cdr", _follow)

    async def delivered(self, tx: Tx, ids: Collection[str]) -> None:
        """Note that the partner has these CDRs, and send the credits that were kept from it."""
        arrived = cdrs.update().where(_c.id.in_(ids), UNDELIVERED).values(delivery=Delivery.DELIVERED)
        their_credits = [credit_id(row.id) for row in await tx.all(arrived.returning(_c.id))]
        kept = _c.id.in_(their_credits), _c.delivery.in_((Delivery.WITHHELD, Delivery.REFUSED, Delivery.DISCARDED))
        released = cdrs.update().where(*kept).values(delivery=Delivery.PENDING)
        for row in await tx.all(released.returning(_c.id, _c.partner)):
            await self._send(tx, row)

    async def withhold(self, tx: Tx, credited: str) -> bool:
        """Withhold the credit of a CDR unless that is delivered, and say whether it was withheld."""
        # The lock keeps another node from delivering the CDR and missing its credit.
        if await tx.scalar(select(_c.delivery).where(_c.id == credited).with_for_update()) == Delivery.DELIVERED:
            return False
        await set_delivery(tx, credit_id(credited), Delivery.WITHHELD)
        return True


async def set_delivery(tx: Tx, id: str, delivery: Delivery) -> None:
    """A CDR that is delivered stays so."""
    await tx.execute(cdrs.update().where(_c.id == id, UNDELIVERED).values(delivery=delivery))


async def never_arrived(tx: Tx, id: str) -> None:
    """Take back that a CDR was delivered."""
    await tx.execute(cdrs.update().where(_c.id == id).values(delivery=Delivery.DISCARDED, fetched=False))


async def _follow(tx: Tx, messages: Sequence[Message], fate: Fate) -> None:
    for message in messages:
        await set_delivery(tx, message.body["cdr"], _STATES[fate])
