"""The limit on each eMSP's tokens and on its vehicles."""

from typing import NamedTuple

from sqlalchemy import Table, func, select

from chassis.database import Database
from roaming.ocpi.status import ListFullError
from roaming.quota import Quota


class Stored(NamedTuple):
    """How many objects were added, and how many were left out for the limit. Known ones are always updated."""

    new: int
    refused: int


def list_quota(db: Database, table: Table, most: int) -> Quota:
    async def count(partner_id: str) -> int:
        return int(await db.scalar(select(func.count()).where(table.c.partner == partner_id)))

    return Quota(most, count)


def list_full(module: str, quota: Quota) -> ListFullError:
    return ListFullError(f"of {quota.most:,} {module} (ocpi.max_tokens): new ones are refused, known ones are updated")
