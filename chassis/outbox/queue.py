"""The statements that move messages through the table.

Only the first message of a topic may be delivered. One that is found behind another is parked (its `due_at` is
cleared) until its turn, so the search for work never reads it again, however long the queue is.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Delete, Select, Table, Update, and_, bindparam, case, exists, false, func, select

from chassis.clock import now
from chassis.database import Tx
from chassis.outbox.messages import Fate, Message, Watch

LEASE = timedelta(seconds=20)
_LOOK_AHEAD = 16
_BUSY_WAIT = timedelta(seconds=0.25)


@dataclass(frozen=True, slots=True)
class Outcome:
    """Delivered if there is no `error`; else to be tried again at `retry_at`, or refused if that is None."""

    message: Message
    error: str | None = None
    retry_at: datetime | None = None


class Queue:
    """One node's view of the table."""

    def __init__(self, table: Table, node: str) -> None:
        self._table = table
        self._node = node
        self.watchers: dict[tuple[str, str], Watch] = {}
        """By a destination's prefix and a family."""
        c, other = table.c, table.alias("other").c
        here = c.destination == bindparam("to")
        live = other.refused == false()
        head = select(func.min(other.id)).where(other.destination == c.destination, other.topic == c.topic, live)
        self._due = (
            select(table, head.scalar_subquery().label("head"))
            .where(here, c.due_at <= bindparam("now"))
            .order_by(c.due_at, c.id)
            .limit(bindparam("most"))
            .with_for_update(skip_locked=True, of=table)
        )
        self._next_due = select(c.due_at).where(here, c.due_at.is_not(None)).order_by(c.due_at).limit(1)
        first = select(func.min(other.id)).where(
            other.destination == bindparam("to"), other.topic == bindparam("of"), live
        )
        self._promote = table.update().where(c.id == first.scalar_subquery(), c.due_at.is_(None))
        self._delete = table.delete().where(c.id == bindparam("which"))
        self._update = table.update().where(c.id == bindparam("which"))
        self._update_own = self._update.where(c.owner == node)

    def topic(self, destination: str, topic: str) -> ColumnElement[bool]:
        return and_(self._table.c.destination == destination, self._table.c.topic == topic)

    def destinations_due(self) -> Select[Any]:
        """Hop through the index from one destination to the next, rather than read every row."""
        c = self._table.c
        names = select(func.min(c.destination).label("name")).cte("names", recursive=True)
        following = select(func.min(c.destination)).where(c.destination > names.c.name).scalar_subquery()
        names = names.union_all(select(following).where(names.c.name.is_not(None)))
        return select(names.c.name).where(exists().where(c.destination == names.c.name, c.due_at <= now()))

    async def claim(
        self, tx: Tx, destination: str, room: int, busy_topics: Collection[str], failing: Sequence[str]
    ) -> list[Message]:
        """Lease up to `room` messages, each the first of its topic, and count the attempt.

        Those of the `failing` families come last, in that order.
        """
        time, c, due = now(), self._table.c, self._due
        if failing:
            ranks = [(self._of_family(name), n) for n, name in enumerate(failing)]
            due = due.order_by(None).order_by(case(*ranks, else_=-1), c.due_at, c.id)
        rows = await tx.all(due, {"to": destination, "now": time, "most": room + _LOOK_AHEAD})
        heads = [row for row in rows if row.id == row.head]
        claimed = [replace(Message.from_row(r), attempts=r.attempts + 1) for r in heads if r.topic not in busy_topics]
        del claimed[room:]
        lease = {"due_at": time + LEASE, "owner": self._node}
        await tx.execute(self._update, [{"which": each.id, "attempts": each.attempts} | lease for each in claimed])
        # A replayed message can be ahead of one that is being delivered.
        ahead = [row for row in heads if row.topic in busy_topics and row.owner is None]
        await tx.execute(self._update, [{"which": row.id, "due_at": time + _BUSY_WAIT} for row in ahead])
        for row in {row.topic: row for row in reversed(rows) if row.id != row.head}.values():
            await self._park(tx, destination, row.topic, row.head, row.id)
        return claimed

    async def _park(self, tx: Tx, destination: str, topic: str, head: int, start: int) -> None:
        c = self._table.c
        # While we hold the head, no other node can remove it and miss the messages that we park behind it.
        held = select(c.id).where(c.id == head, c.refused == false()).with_for_update(skip_locked=True)
        if tx.shared and await tx.scalar(held) is None:
            await tx.execute(self._update, {"which": start, "due_at": now() + _BUSY_WAIT})
            return
        behind = self._table.update().where(self.topic(destination, topic), c.refused == false(), c.id >= start)
        await tx.execute(behind.where(c.due_at <= now()).values(due_at=None, owner=None))

    async def settle(self, tx: Tx, outcomes: Sequence[Outcome]) -> None:
        await tx.execute(self._delete, [{"which": each.message.id} for each in outcomes if each.error is None])
        failures = [
            {"which": o.message.id, "error": o.error, "due_at": o.retry_at, "refused": not o.retry_at, "owner": None}
            for o in outcomes
            if o.error is not None
        ]
        await tx.execute(self._update_own, failures)
        ended = [each.message for each in outcomes if each.retry_at is None]
        await tx.execute(self._promote, [{"to": m.destination, "of": m.topic, "due_at": now()} for m in ended])
        refused = [each.message for each in outcomes if each.retry_at is None and each.error is not None]
        for (prefix, family), watch in self.watchers.items():
            if watched := [each for each in refused if each.destination.startswith(prefix) and each.family == family]:
                await watch(tx, watched, Fate.REFUSED)

    async def dispose(self, tx: Tx, change: Update | Delete, fate: Fate) -> int:
        """Replay or discard refused messages, and return how many. Only those that are watched are read."""
        c, count = self._table.c, 0
        for (prefix, family), watch in self.watchers.items():
            watched = change.where(c.destination.startswith(prefix, autoescape=True), self._of_family(family))
            rows = await tx.all(watched.returning(self._table))
            await watch(tx, [Message.from_row(row) for row in rows], fate)
            count += len(rows)
        return count + await tx.execute(change)

    def _of_family(self, family: str) -> ColumnElement[bool]:
        return (self._table.c.kind + ":").startswith(f"{family}:", autoescape=True)

    async def renew(self, tx: Tx, ids: Collection[int]) -> None:
        await tx.execute(self._update_own, [{"which": id, "due_at": now() + LEASE} for id in ids])

    async def release(self, tx: Tx, destination: str) -> None:
        c = self._table.c
        ours = self._table.update().where(c.destination == destination, c.owner == self._node)
        await tx.execute(ours.values(due_at=now(), owner=None))

    async def next_due(self, tx: Tx, destination: str) -> datetime | None:
        due_at: datetime | None = await tx.scalar(self._next_due, {"to": destination})
        return due_at

    async def hasten(self, tx: Tx, *where: ColumnElement[bool]) -> None:
        """End the wait of messages that are backing off."""
        c = self._table.c
        await tx.execute(self._table.update().where(c.due_at > now(), *where).values(due_at=now(), owner=None))

    async def unpark(self, tx: Tx, destination: str, topic: str) -> None:
        """Have a topic's order worked out anew, after one of its messages was removed out of turn."""
        c = self._table.c
        parked = self._table.update().where(self.topic(destination, topic), c.refused == false(), c.due_at.is_(None))
        await tx.execute(parked.values(due_at=now()))
