"""Makes what real chargers send fit the schemas, in one step for all versions and vendors."""

from collections.abc import Callable
from functools import cache
from typing import Any

from chassis.ocppj import Payload, Schema, Version, schemas
from csms.gateway.repair.payloads import PayloadRepair
from csms.gateway.repair.rules import UNKNOWN_STATUS, tighten

__all__ = ["UNKNOWN_STATUS", "preload", "repair", "repair_for", "tightened"]


def repair(schema: Schema, action: str, payload: Any) -> tuple[Payload, list[str]]:
    """Return a charger's request or response as it should have been, and the repairs as `kind:field`.

    Raises InvalidPayloadError if something that we cannot do without is missing or unreadable, but never for a
    request that belongs to a transaction. The result departs from the schema only where fitting it would lose money
    or invent facts:

    - tokens, a 2.x `transactionId`, signed data, certificates and `data` keep their length;
    - an unknown token `type` stays as sent;
    - `meterStart` and `meterStop` keep their fraction;
    - a notification's unreadable status is UNKNOWN_STATUS, and an unknown EVSE in one is -1;
    - `meterValue` and `eventData` may be empty, and an unknown `seqNo` is -1.
    """
    if tightened(schema).is_valid(payload):
        return payload, []
    repairing = PayloadRepair(schema.version, action)
    return repairing.payload(schema.document, payload), list(repairing.repairs)


def repair_for(
    schema_of: Callable[[Version, str], Schema], version: Version, action: str, payload: Any
) -> tuple[Payload, list[str]]:
    """Like `repair`, for a worker process, to which no schema can be sent."""
    return repair(schema_of(version, action), action, payload)


def preload() -> None:
    """Compile all that repair() and the schemas need. This blocks: call it in a thread."""
    schemas.preload()
    for version in Version:
        for action in schemas.from_station(version):
            tightened(schemas.request(version, action))
        for action in schemas.to_station(version):
            tightened(schemas.response(version, action))


@cache
def tightened(schema: Schema) -> Schema:
    """Return the schema of the payloads that need no repair."""
    return Schema(schema.version, tighten(schema.document))
