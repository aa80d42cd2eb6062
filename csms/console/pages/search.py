"""One box for a card, a contract, a vehicle, a station, an EVSE or a session."""

from typing import Any

from fastapi import Response
from fastapi.responses import RedirectResponse

from csms.console.backend import Backend, url
from csms.console.visit import Visit, Visitor, create_page_router
from csms.core.tokens import TokenKind

router = create_page_router()

_MAX_LENGTH = 200
_SHOWN = 10


@router.post("/search")
async def ask(visit: Visitor) -> Response:
    return RedirectResponse(url("search", q=await _without_mac(visit, _cleaned(visit.typed("q")))), 303)


@router.get("/search")
async def search(visit: Visitor, q: str = "") -> Response:
    api, text = visit.api, _cleaned(q)
    if (safe := await _without_mac(visit, text)) != text:
        return RedirectResponse(url("search", q=safe), 303)
    found = await _find(api, text) if text else {}
    return await visit.page("search.html", q=text, found=found if any(found.values()) else None)


def _cleaned(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_MAX_LENGTH].strip()


async def _without_mac(visit: Visit, text: str) -> str:
    """Put the local VID in place of a MAC. Six bytes that name a card or a station are not one."""
    services, api = visit.console.services, visit.api
    token = services.tokens.read(text)
    if token.mac is None:
        return text
    if token.kind is TokenKind.EITHER and (
        await api.find("tokens", text)
        or await api.items("stations", limit=1, text=text)
        or await api.items("decisions", limit=1, token=text)
    ):
        return text
    return services.vehicles.vid(token.mac)


async def _find(api: Backend, text: str) -> dict[str, Any]:
    number, segment = text.removeprefix("#"), "/" not in text
    session = await api.find("sessions", int(number)) if number.isdecimal() and 0 < int(number) < 2**63 else None
    if segment and not session and (cdr := await api.find("cdrs", text)) and cdr["session"]:
        session = await api.find("sessions", cdr["session"])
    # A card's number is often printed in pairs.
    uid = text
    if segment and not await api.find("tokens", text):
        joined = text.translate(dict.fromkeys(map(ord, " :-")))
        uid = joined if joined and await api.find("tokens", joined) else text
    card = await api.find("tokens", uid) if segment else None
    paid = await api.items("sessions", limit=_SHOWN, token=uid)
    paid = paid or await api.items("sessions", limit=_SHOWN, contract=text)
    paid = paid or await api.items("sessions", limit=_SHOWN, contract=text.upper())
    return {
        "decisions": await api.items("decisions", limit=_SHOWN, token=uid),
        "sessions": [session, *(each for each in paid if each["id"] != session["id"])] if session else paid,
        "stations": await api.items("stations", limit=_SHOWN, text=text),
        "refusals": await api.items("refusals", limit=3, station=text),
        "payments": [payment] if segment and (payment := await api.find("payments", text)) else [],
        "cards": [card] if card else await api.items("tokens", limit=_SHOWN, text=text),
        "accounts": await api.items("accounts", limit=_SHOWN, text=text),
        "vehicles": [vehicle] if segment and (vehicle := await api.find("vehicles", text)) else [],
    }
