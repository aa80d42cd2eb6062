"""How an event of the program becomes a webhook's event, and which ones there are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from chassis.database import Database, Tx
from chassis.webhooks import Webhooks, WebhookSettings, check_events
from csms.store.events import Events

E = TypeVar("E")

Messages = Iterable[tuple[str, BaseModel | dict[str, Any]]]
"""The topic and the data of each message to send. The messages of one topic arrive in order."""


@dataclass(frozen=True, slots=True)
class WebhookEvent(Generic[E]):
    """`messages` says what to send under `name` for an event of the type `source`, which may be nothing.

    They are queued in the source's transaction, so they are never lost. An `announced` source has no transaction.
    """

    name: str
    source: type[E]
    messages: Callable[[E], Messages]
    announced: bool = False


class WebhookEvents:
    """A feature keeps its events in `WEBHOOK_EVENTS`, where `csms doctor` finds them, and its `install` adds them."""

    def __init__(self, db: Database, events: Events, sender: Webhooks, hooks: Sequence[WebhookSettings]) -> None:
        self._db, self._events, self._sender, self._hooks = db, events, sender, hooks
        self.names: list[str] = []

    def add(self, events: Iterable[WebhookEvent[Any]]) -> None:
        for event in events:
            self.names.append(event.name)
            if self._sender.wants(event.name):
                self._subscribe(event)

    def check_settings(self) -> None:
        """Refuse a misspelt event, once every feature has added its own."""
        check_events(self._hooks, self.names)

    def _subscribe(self, event: WebhookEvent[E]) -> None:
        async def queue(tx: Tx, messages: Messages) -> None:
            for topic, data in messages:
                plain = data.model_dump(mode="json") if isinstance(data, BaseModel) else data
                await self._sender.emit(tx, event.name, topic, plain)

        async def queue_later(source: E) -> None:
            if messages := list(event.messages(source)):
                await self._db.write(lambda tx: queue(tx, messages))

        if event.announced:
            self._events.after(event.source, queue_later)
        else:
            self._events.during(event.source, lambda tx, source: queue(tx, event.messages(source)))
