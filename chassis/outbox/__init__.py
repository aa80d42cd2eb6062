"""Messages that are stored with the change that caused them, and delivered at least once, in order."""

from chassis.outbox.messages import Backlog, DeferredError, Fate, Message, RefusedError, RetryError
from chassis.outbox.outbox import Outbox
from chassis.outbox.table import delete_messages, outbox_table

__all__ = [
    "Backlog",
    "DeferredError",
    "Fate",
    "Message",
    "Outbox",
    "RefusedError",
    "RetryError",
    "delete_messages",
    "outbox_table",
]
