"""Parameters that name a card, an account or a group of stations. A route gets each in its stored form."""

from typing import Annotated

from fastapi import Depends, Request

from csms.api.values import Filter, TextPath
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenReader

_READER = TokenReader()


async def ids_of(request: Request) -> StoredIds:
    ids: StoredIds = request.app.state.stored_ids
    return ids


Ids = Annotated[StoredIds, Depends(ids_of)]


async def _account_path(ids: Ids, id: TextPath) -> str:
    return ids.name(id)


async def _account_filter(ids: Ids, account: Filter = None) -> str | None:
    return account and ids.name(account)


async def _group_filter(ids: Ids, group: Filter = None) -> str | None:
    return group and ids.name(group)


def token_key(ids: StoredIds, token: str) -> str:
    """Return the VID of a token that is or may be a MAC, the bare digits of a UID, and any other as it is."""
    mac = _READER.read(token).mac
    key = ids.card(mac.raw.hex() if mac and len(mac.raw) == 6 else token)
    return token if key == token.strip().upper() else key


async def _token_filter(ids: Ids, token: Filter = None) -> str | None:
    return token and token_key(ids, token)


AccountPath = Annotated[str, Depends(_account_path)]
AccountFilter = Annotated[str | None, Depends(_account_filter)]
GroupFilter = Annotated[str | None, Depends(_group_filter)]
TokenFilter = Annotated[str | None, Depends(_token_filter)]
