"""Refuses the requests of a station that has proved nothing, in a way that leaves it its queue of transactions.

Anybody can be such a station, so nothing that it reports is stored. But a charger drops a transaction message after
a few errors or timeouts, and keeps it only while it is pending or offline.
"""

import asyncio
import contextlib
from typing import Any

from chassis.ocppj import CallError, Fault
from csms.gateway.link import StationLink

HOLD_SECONDS = 10
"""Less than a charger waits for an answer. Meanwhile it is online, and can be sent a password."""

_QUEUED = frozenset({"StartTransaction", "StopTransaction", "MeterValues", "TransactionEvent"})


async def screen(link: StationLink, action: str, payload: Any, *, first: bool) -> None:
    """From the handler of any request but a boot: return if it may be handled, or else raise CallError."""
    if first:
        # It takes itself for accepted, and must be told that it is pending.
        link.peer.after_reply(lambda: link.trigger("BootNotification"))
    if action == "Heartbeat":
        return
    if action in _QUEUED:
        # OCPP demands an error for one that sends this after a pending boot, but its retries must not be used up.
        skipped_boot, digest = first or "BootNotification" in link.invited, hash(str(payload))
        if skipped_boot or digest == link.refused:
            await _hold(link)
        link.refused = digest
    if link.station.waiting:
        raise CallError(Fault.SECURITY, "The station has not been admitted yet")


async def _hold(link: StationLink) -> None:
    """Give no answer, and end the connection unless the station is admitted meanwhile."""
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(HOLD_SECONDS):
            await link.socket.wait_lost()
    if link.station.waiting:
        await link.close("It sent a transaction before it was admitted.")
