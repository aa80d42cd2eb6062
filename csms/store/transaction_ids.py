"""The transaction ids that we give on OCPP 1.6. They are no session's id, so they can skip ahead."""

from datetime import timedelta

from chassis.database import Tx
from chassis.database.sequence import Sequence
from csms.core.errors import InvalidError
from csms.store.tables import transaction_ids

MAX_TRANSACTION_ID = 2**31 - 1
# How many ids a restore takes to have been given since its backup: some in any case, a burst during the first hour,
# and from then on many times what a fleet of 10,000 stations uses.
_LEAST_SKIPPED, _PER_SECOND_AT_FIRST, _PER_SECOND = 100_000, 1000, 10

_SEQUENCE = Sequence(transaction_ids)


async def next_transaction_id(tx: Tx) -> int:
    """After the highest id that OCPP allows, they begin again at 1."""
    return (await _SEQUENCE.next(tx) - 1) % MAX_TRANSACTION_ID + 1


async def raise_floor(tx: Tx, highest: int) -> None:
    """Give only ids above `highest` from now on, as when another system has given out those up to it."""
    if highest >= MAX_TRANSACTION_ID:
        raise InvalidError(f"No transaction id above {highest} fits OCPP 1.6, whose highest is {MAX_TRANSACTION_ID}.")
    await _SEQUENCE.raise_floor(tx, highest)


async def skip_after_restore(tx: Tx, backup_age: timedelta) -> None:
    """Skip the ids that may have been given since the backup was made.

    The gap grows with the backup's age, so a second restore of it also passes the ids given after the first.
    """
    seconds = max(backup_age.total_seconds(), 0)
    wanted = _LEAST_SKIPPED + _PER_SECOND_AT_FIRST * min(seconds, 3600) + _PER_SECOND * seconds
    last = await _SEQUENCE.next(tx)
    left = MAX_TRANSACTION_ID - last % MAX_TRANSACTION_ID
    # Nearly what is wanted while there is room, and always less than what is left.
    await _SEQUENCE.raise_floor(tx, last + int(wanted * left / (wanted + left)))
