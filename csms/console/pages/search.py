"""One box for whatever the pages name: a card, a contract, a vehicle, an account, a station, a session and more."""

from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from chassis.web import ProblemError
from csms.console.api_client import ApiClient, url
from csms.console.request import SignedIn, local_path
from csms.console.routing import create_page_router
from csms.console.typed_macs import TypedMacs
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenReader
from csms.store.spellings import vid_start
from csms.store.vehicles import Vehicles

_MAX_LENGTH = 255
_MAX_FILTERS = 20
# Fewer digits would begin some VID or CDR by chance.
_LEAST_START = 6
_SHOWN = 10
_BY_NAME = ("stations", "vehicles", "accounts", "locations", "tariffs")


def routes(tokens: TokenReader, vehicles: Vehicles, ids: StoredIds) -> APIRouter:
    router, macs = create_page_router(), TypedMacs(tokens, vehicles, ids)

    @router.post("/filter")
    async def filter_list(request: SignedIn) -> Response:
        """A list's filters are posted like the search, so that no MAC goes into its URL."""
        given = {name: value.strip() for name, value in request.fields() if not name.startswith("_") and value.strip()}
        if len(given) > _MAX_FILTERS or any(len(value) > _MAX_LENGTH for value in given.values()):
            raise ProblemError(422, f"A list takes up to {_MAX_FILTERS} filters of {_MAX_LENGTH} characters each.")
        query = urlencode({name: await macs.replace(request.api, value) for name, value in given.items()})
        return RedirectResponse(f"{local_path(request.field('_page'))}?{query}".removesuffix("?"), 303)

    @router.post("/search")
    async def submit(request: SignedIn) -> Response:
        return RedirectResponse(url("search", q=await macs.replace(request.api, _cleaned(request.field("q")))), 303)

    @router.get("/search")
    async def search(request: SignedIn, q: str = "") -> Response:
        api, text = request.api, _cleaned(q)
        if (safe := await macs.replace(api, text)) != text:
            return RedirectResponse(url("search", q=safe), 303)
        token = await _token_meant(api, text)
        found = await _find(api, text, token) if text else {}
        locations = await api.items("locations") if found.get("stations") else []
        return await request.render(
            "search.html", q=text, token=token, found=found if any(found.values()) else None, locations=locations
        )

    return router


def _cleaned(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_MAX_LENGTH].strip()


async def _token_meant(api: ApiClient, text: str) -> str:
    """A card's number may be printed in other groups than a UID's bytes, and pages show only the start of a VID."""
    joined = text.translate(dict.fromkeys(map(ord, " :-")))
    for uid in dict.fromkeys((text, joined)):
        if uid and await api.find("tokens", uid):
            return uid
    start = vid_start(text) or ""
    if len(start) < _LEAST_START or (text.isdecimal() and await _session(api, text)):
        return text
    known = [await api.items(kind, limit=1, token=text) for kind in ("decisions", "sessions")]
    return text if any(known) else f"{start}…"


async def _session(api: ApiClient, text: str) -> Any:
    number = text.removeprefix("#")
    return await api.find("sessions", int(number)) if number.isdecimal() and 0 < int(number) < 2**63 else None


async def _find(api: ApiClient, text: str, token: str) -> dict[str, Any]:
    session, card = await _session(api, text), await api.find("tokens", token)
    paid = await api.items("sessions", limit=_SHOWN, token=token)
    paid = paid or await api.items("sessions", limit=_SHOWN, contract=text)
    return {
        "decisions": await api.items("decisions", limit=_SHOWN, token=token),
        "sessions": [session, *(each for each in paid if each["id"] != session["id"])] if session else paid,
        "cdrs": await api.items("cdrs", limit=_SHOWN, id=text) if len(text) >= _LEAST_START else [],
        "cards": [card] if card else await api.items("tokens", limit=_SHOWN, text=text),
        **{kind: await api.items(kind, limit=_SHOWN, text=text) for kind in _BY_NAME},
    }
