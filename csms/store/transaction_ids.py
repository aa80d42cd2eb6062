"""The transaction ids that we give on OCPP 1.6. They are no session's id, so they can skip ahead."""

from chassis.database import Tx
from chassis.database.sequence import Sequence
from csms.core.errors import InvalidError
from csms.store.tables import transaction_ids

MAX_TRANSACTION_ID = 2**31 - 1

_SEQUENCE = Sequence(transaction_ids)


async def next_transaction_id(tx: Tx) -> int:
    """After the highest id that OCPP allows, they begin again at 1."""
    return (await _SEQUENCE.next(tx) - 1) % MAX_TRANSACTION_ID + 1


async def raise_floor(tx: Tx, highest: int) -> None:
    """Give only ids above `highest` from now on, as when another system has given out those up to it."""
    if highest >= MAX_TRANSACTION_ID:
        raise InvalidError(f"No transaction id above {highest} fits OCPP 1.6, whose highest is {MAX_TRANSACTION_ID}.")
    await _SEQUENCE.raise_floor(tx, highest)
