"""One box for whatever the pages name: a card, a contract, a vehicle, an account, a station, a session and more."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from csms.console.api_client import ApiClient, url
from csms.console.request import SignedIn
from csms.console.routing import create_page_router
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenKind, TokenReader
from csms.store.spellings import vid_start
from csms.store.vehicles import Vehicles
from roaming.uids import without_separators

_MAX_LENGTH = 200
_SHOWN = 10
_BY_NAME = ("stations", "vehicles", "accounts", "locations", "tariffs")


def routes(tokens: TokenReader, vehicles: Vehicles, ids: StoredIds) -> APIRouter:
    router = create_page_router()

    async def without_mac(api: ApiClient, text: str) -> str:
        """Put the stored form in place of what may be a MAC, unless it names something that is stored as it is."""
        token = tokens.read(text)
        if token.mac and (begun := _beginning_with(text, await api.items("vehicles", limit=_SHOWN, text=text))):
            return begun
        if token.mac and token.kind is TokenKind.VEHICLE:
            return vehicles.vid(token.mac)
        key = ids.card(text)
        if key == without_separators(text).upper():
            return text
        if any([await api.items(kind, limit=1, text=text) for kind in ("stations", "locations")]):
            return text
        if account := await api.find("accounts", text):
            return str(account["id"])
        return text if await _is_partners(api, text) else key.lower()

    @router.post("/search")
    async def submit(request: SignedIn) -> Response:
        return RedirectResponse(url("search", q=await without_mac(request.api, _cleaned(request.field("q")))), 303)

    @router.get("/search")
    async def search(request: SignedIn, q: str = "") -> Response:
        api, text = request.api, _cleaned(q)
        if (safe := await without_mac(api, text)) != text:
            return RedirectResponse(url("search", q=safe), 303)
        found = await _find(api, text) if text else {}
        locations = await api.items("locations") if found.get("stations") else []
        return await request.render(
            "search.html", q=text, found=found if any(found.values()) else None, locations=locations
        )

    return router


def _cleaned(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_MAX_LENGTH].strip()


async def _is_partners(api: ApiClient, text: str) -> bool:
    """Tell whether a partner's card or contract has paid under this very name."""
    paid = await api.items("sessions", limit=_SHOWN, token=text)
    names = {(each["auth"][name] or "").upper() for each in paid for name in ("token", "billed_token")}
    return text.upper() in names or bool(await api.items("sessions", limit=1, contract=text))


def _beginning_with(text: str, vehicles: list[Any]) -> str | None:
    """Return the VID of the one vehicle that begins with the text."""
    start = vid_start(text)
    vids: list[str] = [each["id"] for each in vehicles if start and each["id"].startswith(start)]
    return vids[0] if len(vids) == 1 else None


async def _find(api: ApiClient, text: str) -> dict[str, Any]:
    number, segment = text.removeprefix("#"), "/" not in text
    session = await api.find("sessions", int(number)) if number.isdecimal() and 0 < int(number) < 2**63 else None
    if segment and not session and (cdr := await api.find("cdrs", text)) and cdr["session"]:
        session = await api.find("sessions", cdr["session"])
    # A card's number may be printed in other groups than a UID's bytes.
    uid = text
    if segment and not await api.find("tokens", text):
        joined = text.translate(dict.fromkeys(map(ord, " :-")))
        uid = joined if joined and await api.find("tokens", joined) else text
    card = await api.find("tokens", uid) if segment else None
    named = {kind: await api.items(kind, limit=_SHOWN, text=text) for kind in _BY_NAME}
    if not (card or session or await api.items("decisions", limit=1, token=uid)):
        uid = _beginning_with(text, named["vehicles"]) or uid
    paid = await api.items("sessions", limit=_SHOWN, token=uid)
    paid = paid or await api.items("sessions", limit=_SHOWN, contract=text)
    return {
        "decisions": await api.items("decisions", limit=_SHOWN, token=uid),
        "sessions": [session, *(each for each in paid if each["id"] != session["id"])] if session else paid,
        "cards": [card] if card else await api.items("tokens", limit=_SHOWN, text=text),
        **named,
    }
