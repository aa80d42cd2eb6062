"""Keeps a MAC that is typed into the search box or a filter out of the next page's URL, which proxies log."""

import re

from chassis.masking import mask_typed
from csms.console.api_client import ApiClient
from csms.console.formats import as_json
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenKind, TokenReader, vid_input
from csms.store.vehicles import Vehicles
from roaming.uids import without_separators

# An address with a digit or two too few or too many. With fewer it is as likely a UID, and digits alone are a number.
_NEARLY = re.compile(r"(?=.*[a-f:])(?:vid\W*)?((?:[0-9a-f][-:. ]?){10,15})(?:…|\.\.\.)?", re.IGNORECASE)
_UID_DIGITS = 14
_VENDOR_DIGITS = 6
# The lists, with their filters, that may have such digits as they are. A charger is often named after its own address.
_KEPT_AS_TYPED = (
    *((kind, "text") for kind in ("stations", "locations", "tariffs", "accounts", "tokens", "vehicles")),
    *((kind, "station") for kind in ("sessions", "refusals")),
    *((kind, "token") for kind in ("sessions", "decisions")),
    *(("sessions", name) for name in ("contract", "account")),
    ("stations", "group"),
    ("cdrs", "id"),
)


class TypedMacs:
    def __init__(self, tokens: TokenReader, vehicles: Vehicles, ids: StoredIds) -> None:
        self._tokens, self._vehicles, self._ids = tokens, vehicles, ids

    async def replace(self, api: ApiClient, text: str) -> str:
        """Put the stored form in place of what may be a MAC, unless it is a part of something stored as it is."""
        token = self._tokens.read(text)
        if token.mac and token.kind is TokenKind.VEHICLE:
            return self._vehicles.vid(token.mac)
        if vid_input(without_separators(text)):
            return await _as_stored(api, text) or await self._hashed_name(api, text) or self._ids.card(text).lower()
        digits = re.sub(r"\W", "", nearly[1]) if (nearly := _NEARLY.fullmatch(text)) else ""
        if digits and len(digits) != _UID_DIGITS:
            return await _as_stored(api, text) or digits[:_VENDOR_DIGITS].ljust(len(digits), "•")
        if not digits and (masked := mask_typed(text)) != text:
            return await _as_stored(api, text) or masked
        return text

    async def _hashed_name(self, api: ApiClient, text: str) -> str | None:
        """The hash of an account's or a group's name differs with its letter case."""
        for name in map(self._ids.name, dict.fromkeys((text, text.lower(), text.upper()))):
            if name.lower() != text.lower() and (
                await api.find("accounts", name) or await api.items("stations", limit=1, group=name)
            ):
                return name
        return None


async def _as_stored(api: ApiClient, text: str) -> str | None:
    """Return the text, or its bare digits, if a list has them as they are."""
    bare = without_separators(text.rstrip(".…"))
    queries = [(kind, {name: text}) for kind, name in _KEPT_AS_TYPED] + [("sessions", {"token": f"{bare}…"})]
    for kind, query in queries:
        found = as_json(await api.items(kind, limit=1, **query)).casefold()
        if stored := next((each for each in (text, bare) if each.casefold() in found), None):
            return stored
    return None
