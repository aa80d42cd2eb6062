"""Messages that are stored with the change that caused them, and delivered at least once, in order."""

from chassis.outbox.messages import Backlog, Message, RefusedError, RetryError, outbox_table
from chassis.outbox.outbox import Outbox

__all__ = ["Backlog", "Message", "Outbox", "RefusedError", "RetryError", "outbox_table"]
