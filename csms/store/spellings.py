"""Which stored id a filter means, when it is typed in another letter case or as a page has cut it.

The id is looked up first, so that the list's own query still compares for equality, and keeps its index.
"""

import re
from collections.abc import Sequence

from sqlalchemy import Column, select

from chassis.database import Reader
from chassis.database.search import stored_spellings
from csms.core.errors import ConflictError
from csms.store.tables import accounts, decisions, locations, sessions, stations

_START = re.compile(r"([0-9A-Fa-f]{4,64})\s*(…|\.\.\.)?")


async def account(reader: Reader, *typed: str) -> str:
    return await _meant(reader, "accounts", typed, accounts.c.id, sessions.c.account)


async def group(reader: Reader, *typed: str) -> str:
    return await _meant(reader, "groups", typed, stations.c.group)


async def location(reader: Reader, *typed: str) -> str:
    return await _meant(reader, "locations", typed, locations.c.id, sessions.c.location_id)


def vid_start(text: str) -> str | None:
    """Return the digits of what may be the start of a VID, with or without the ellipsis that pages give it."""
    return start[1].lower() if (start := _START.fullmatch(text.strip())) else None


async def whole_token(reader: Reader, text: str) -> str | None:
    """Return the token that a page shows cut off, as `1a2b3c4d…`, if only one begins so."""
    if not text.endswith(("…", "...")) or not (start := vid_start(text)):
        return None
    found = set[str]()
    for column in (decisions.c.key, decisions.c.token, sessions.c.token):
        for low, high in ((start, f"{start}g"), (start.upper(), f"{start.upper()}G")):
            for order in (column.asc(), column.desc()):
                found.add(await reader.scalar(select(column).where(column.between(low, high)).order_by(order).limit(1)))
    tokens = {each.lower() for each in found if each and each.lower().startswith(start)}
    return tokens.pop() if len(tokens) == 1 else None


async def _meant(reader: Reader, things: str, typed: Sequence[str], *columns: Column[str]) -> str:
    """An exact spelling goes first, since two ids may differ only by case. The first of `typed` is the exact one."""
    for column in columns:
        if await reader.scalar(select(column).where(column == typed[0]).limit(1)):
            return typed[0]
    alike = {id for each in set(typed) for id in await stored_spellings(reader, each, *columns)}
    if len(alike) > 1:
        names = " and ".join(sorted(alike))
        raise ConflictError(f"The {things} {names} differ only by letter case. Spell the one you mean exactly.")
    return alike.pop() if alike else typed[0]
