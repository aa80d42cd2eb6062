"""Parameters that name a card, an account, a group or the like. A route gets each in its stored form."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Request

from chassis.database import Reader
from csms.api.values import Filter, TextPath
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenReader
from csms.store import spellings

_READER = TokenReader()


async def ids_of(request: Request) -> StoredIds:
    ids: StoredIds = request.app.state.stored_ids
    return ids


Ids = Annotated[StoredIds, Depends(ids_of)]


async def _reader_of(request: Request) -> Reader:
    reader: Reader = request.app.state.reader
    return reader


ReaderOf = Annotated[Reader, Depends(_reader_of)]


def _forms(typed: str, stored: Callable[[str], str]) -> list[str]:
    """An id that may be a MAC is stored as a hash, which differs with its case."""
    hidden = stored(typed) != typed
    return [stored(each) for each in (typed, typed.lower(), typed.upper())] if hidden else [typed]


async def _account_path(ids: Ids, id: TextPath) -> str:
    return ids.name(id)


async def _account_filter(db: ReaderOf, ids: Ids, account: Filter = None) -> str | None:
    return account and await spellings.account(db, *_forms(account, ids.name))


async def _group_filter(db: ReaderOf, ids: Ids, group: Filter = None) -> str | None:
    return group and await spellings.group(db, *_forms(group, ids.name))


async def _location_filter(db: ReaderOf, location: Filter = None) -> str | None:
    return location and await spellings.location(db, location)


async def _partner_filter(partner: Filter = None) -> str | None:
    return partner and partner.upper()


def token_key(ids: StoredIds, token: str) -> str:
    """Return the VID of a token that is or may be a MAC, the bare digits of a UID, and any other as it is."""
    mac = _READER.read(token).mac
    key = ids.card(mac.raw.hex() if mac and len(mac.raw) == 6 else token)
    return token if key == token.strip().upper() else key


async def _token_filter(db: ReaderOf, ids: Ids, token: Filter = None) -> str | None:
    return token and (await spellings.whole_token(db, token) or token_key(ids, token))


AccountPath = Annotated[str, Depends(_account_path)]
AccountFilter = Annotated[str | None, Depends(_account_filter)]
GroupFilter = Annotated[str | None, Depends(_group_filter)]
LocationFilter = Annotated[str | None, Depends(_location_filter)]
PartnerFilter = Annotated[str | None, Depends(_partner_filter)]
TokenFilter = Annotated[str | None, Depends(_token_filter)]
