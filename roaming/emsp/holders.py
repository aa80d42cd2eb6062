"""Who held a token or a vehicle, and when."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Row, func, select, update

from chassis import clock
from chassis.database import Reader, Tx
from chassis.ownership import Holding, Person, Rows, keyed
from roaming.emsp.tables import former_holders

_c = former_holders.c


async def record_handover(
    tx: Tx, token: str, at: datetime, former: str | None, new: str | None, *, pays: bool = True
) -> None:
    """`former` and `new` are contracts. A token that goes to none is being erased."""
    if former != new:
        row = {"token": token, "until": at, "contract_id": former, "pays": pays, "erased_at": None if new else at}
        await tx.execute(former_holders.insert(), row)


async def holders_of(reader: Reader, token: str) -> Sequence[Row[Any]]:
    """The token's former holders, from the first to the last."""
    return await reader.all(select(former_holders).filter_by(token=token).order_by(_c.until))


async def formerly_held(reader: Reader, contract_id: str) -> list[Holding]:
    before = former_holders.alias("before").c
    since = select(func.max(before.until)).where(before.token == _c.token, before.until < _c.until).scalar_subquery()
    rows = await reader.all(select(_c.token, since, _c.until).where(_c.contract_id == contract_id))
    return [Holding(*row) for row in rows]


async def mark_erased(tx: Tx, rows: Rows, _: Person) -> None:
    unmarked = update(former_holders).where(keyed(former_holders, rows), _c.erased_at.is_(None))
    await tx.execute(unmarked.values(erased_at=clock.now()))
