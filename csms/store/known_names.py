"""Refuses an account or a group that does not exist, since naming it would make it, and offers those like it."""

from difflib import SequenceMatcher
from typing import Any

from sqlalchemy import Column, Select, or_, select

from chassis.database import Reader
from chassis.database.search import has_text
from csms.core.errors import InvalidFieldError
from csms.store.tables import accounts, cards, stations

_CANDIDATES, _OFFERED, _ALIKE = 200, 3, 0.6


async def require_account(reader: Reader, id: str) -> None:
    await _require(reader, "account", id, accounts.c.id, accounts.c.name, accounts.c.email)


async def require_no_account(reader: Reader, id: str) -> None:
    if await reader.scalar(select(accounts.c.id).where(accounts.c.id == id)):
        raise InvalidFieldError("account", "This account exists already. Choose another id, or do not mark it as new.")


async def require_card_group(reader: Reader, name: str) -> None:
    await _require(reader, "group", name, cards.c.group)


async def require_station_group(reader: Reader, name: str) -> None:
    await _require(reader, "group", name, stations.c.group)


async def _require(reader: Reader, field: str, typed: str, key: Column[str], *others: Column[str]) -> None:
    if await reader.scalar(select(key).where(key == typed).limit(1)):
        return
    rows, half = select(key, *others).distinct().limit(_CANDIDATES), len(typed) // 2
    queries: list[Select[Any]] = [
        rows.where(or_(*(has_text(each, typed) for each in (key, *others)))),
        # One slip leaves a half whole. Where many share that half, the nearest in order are the likeliest.
        *(rows.where(has_text(key, part)) for part in (typed[:half], typed[half + 1 :]) if part),
        rows.where(key > typed).order_by(key),
        rows.where(key < typed).order_by(key.desc()),
    ]
    scores = {row[0]: _likeness(typed, row) for query in queries for row in await reader.all(query)}
    near = sorted((each for each in scores if scores[each] >= _ALIKE), key=lambda each: (-scores[each], each))
    question = f" Did you mean {' or '.join(f'“{each}”' for each in near[:_OFFERED])}?" if near else ""
    raise InvalidFieldError(field, f"There is no such {field}.{question} To make it, mark it as new.")


def _likeness(typed: str, texts: tuple[str | None, ...]) -> float:
    # The comparison's cost grows with the square of the length.
    part, known = typed.casefold()[:40], [text.casefold() for text in texts if text]
    return max(max(SequenceMatcher(None, part, text[:40]).ratio(), _ALIKE * (part in text)) for text in known)
