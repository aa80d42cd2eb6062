"""What a CPO has yet to bill."""

from typing import Any

from sqlalchemy import Row, func, select

from chassis.database import Reader
from roaming.emsp.tables import sessions
from roaming.ocpi.owed import Owed


async def read_owed(db: Reader, partner: Row[Any], messages: int) -> Owed:
    running = sessions.c.cpo.in_(partner.parties), sessions.c.status.not_in(("COMPLETED", "INVALID"))
    return Owed(sessions=await db.scalar(select(func.count()).where(*running)), messages=messages)
