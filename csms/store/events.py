"""Delivers events to their subscribers, inside a change's transaction or after it."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

import structlog

from chassis.database import Tx
from chassis.service import Tasks

E = TypeVar("E")
Subscriber = Callable[[E], Coroutine[Any, Any, object] | None]

log = structlog.get_logger()


class Events:
    def __init__(self, tasks: Tasks) -> None:
        self._tasks = tasks
        self._during: defaultdict[type, list[Callable[[Tx, Any], Awaitable[object]]]] = defaultdict(list)
        self._after: defaultdict[type | str, list[Subscriber[Any]]] = defaultdict(list)
        self.relay: Callable[[str, str], object] | None = None
        """Set in a cluster: takes a signal to the other nodes, which pass it to `receive`."""
        self.store_signal: Callable[[Tx, str, str], Awaitable[None]] | None = None
        """Set in a cluster: does the same through the database, which is slower and loses none."""

    def during(self, kind: type[E], subscriber: Callable[[Tx, E], Awaitable[object]]) -> None:
        """Run inside the change's transaction. The subscriber may be run again, and its failure fails the change.

        This is only for what must be atomic with the change: outbox rows, station jobs, money and counters.
        """
        self._during[kind].append(subscriber)

    def after(self, kind: type[E], subscriber: Subscriber[E]) -> None:
        """Run on this node, after the commit or the announcement. A coroutine that it returns becomes a task.

        A failure is only logged, and a crash may skip the subscriber.
        """
        self._after[kind].append(subscriber)

    async def emit(self, tx: Tx, event: object) -> None:
        tx.after_commit(lambda: self.announce(event))
        for subscriber in self._during.get(type(event), ()):
            await subscriber(tx, event)

    def announce(self, event: object) -> None:
        self._notify(type(event), event)

    def on_signal(self, topic: str, subscriber: Subscriber[str]) -> None:
        """Subscribe to a topic's signals, from every node. The key "" means that any may have been missed."""
        self._after[topic].append(subscriber)

    def signal(self, topic: str, key: str) -> None:
        """Tell every node, this one first, that the thing named `key` should be read again. It may be lost."""
        self.receive(topic, key)
        if self.relay:
            self.relay(topic, key)

    async def signal_with(self, tx: Tx, topic: str, key: str) -> None:
        """Signal when the change is committed. Every node gets this one, even without NATS, and may get it twice."""
        tx.after_commit(lambda: self.signal(topic, key))
        if self.store_signal:
            await self.store_signal(tx, topic, key)

    def receive(self, topic: str, key: str) -> None:
        self._notify(topic, key)

    def receive_all(self) -> None:
        """Make up for signals that were lost while this node was cut off."""
        for topic in [topic for topic in self._after if isinstance(topic, str)]:
            self._notify(topic, "")

    def _notify(self, kind: type | str, value: object) -> None:
        for subscriber in self._after.get(kind, ()):
            try:
                if (work := subscriber(value)) is not None:
                    self._tasks.spawn(work, name=f"subscriber to {getattr(kind, '__name__', kind)}")
            except Exception:
                log.exception("a subscriber to an event failed")
