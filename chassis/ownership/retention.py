"""Applies a table's rules of retention."""

from datetime import timedelta
from functools import partial

from sqlalchemy import ColumnElement, Table, func, or_, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ownership.declaration import AtMost, Expirer, Expires, Periods, declaration
from chassis.ownership.rows import Rows, batches, delete_rows, keyed


async def expire(db: Database, table: Table, periods: Periods, supplied: Expirer | None) -> int:
    """Return how many rows were deleted or cleared."""
    count = await supplied(db, periods) if supplied else 0
    for rule in declaration(table).kept:
        if isinstance(rule, Expires):
            count += await _remove_old(db, table, rule, periods)
        elif isinstance(rule, AtMost):
            count += await _remove_surplus(db, table, rule)
        elif callable(rule):
            count += await rule(db, periods)
    return count


async def _remove_old(db: Database, table: Table, rule: Expires, periods: Periods) -> int:
    if isinstance(rule.after, timedelta):
        age = rule.after
    elif not (age := timedelta(days=periods[rule.after])):
        return 0
    old = [table.c[rule.column] < now() - age]
    if rule.where:
        old.append(rule.where(table.c))
    if rule.clear:
        old.append(or_(*(table.c[name].is_not(None) for name in rule.clear)))
    return await _remove(db, table, old, rule.clear)


async def _remove_surplus(db: Database, table: Table, rule: AtMost) -> int:
    count, by, per = 0, table.c[rule.by], [table.c[name] for name in rule.per]
    crowded = select(*per).group_by(*per).having(func.count() > rule.count)
    for group in await db.all(crowded) if per else [()]:
        alike = [column == value for column, value in zip(per, group, strict=True)]
        if last := await db.scalar(select(by).where(*alike).order_by(by.desc()).offset(rule.count).limit(1)):
            count += await _remove(db, table, [*alike, by <= last])
    return count


async def _remove(db: Database, table: Table, which: list[ColumnElement[bool]], clear: tuple[str, ...] = ()) -> int:
    async def remove(rows: Rows, tx: Tx) -> int:
        still = keyed(table, rows), *which
        if clear:
            return await tx.execute(table.update().where(*still).values(dict.fromkeys(clear)))
        return await delete_rows(tx, table, *still)

    found = batches(db, table, select(*table.primary_key).where(*which))
    return sum([await db.write(partial(remove, rows)) async for rows in found])
