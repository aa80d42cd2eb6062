"""The question before a session is billed, which names the price and the payer that the API works out."""

from typing import Any

from fastapi import Response

from csms.console.api_client import url
from csms.console.formats import kwh, money, short
from csms.console.request import SignedIn
from csms.console.routing import create_page_router

router = create_page_router()


@router.post("/sessions/{id}/question")
async def ask(request: SignedIn, id: int) -> Response:
    seen = {"if-match": etag} if (etag := request.field("_etag")) else {}
    after = await request.api.send("POST", url("sessions", id, "preview"), request.document(), seen)
    return request.ask(_question(await request.api.get("sessions", id), after))


def _question(before: dict[str, Any], after: dict[str, Any]) -> str:
    new = _bill(after["cost"], after["energy_wh"], after["payer"])
    lines = [f"Bill {new}?"]
    if not after["cost"]:
        lines.append("It gets its price once its station is admitted, and has a location and a tariff.")
    if (bill := before["bill"]) and not before["energy_unknown"]:
        old = _bill(bill["total_cost"] | {"currency": bill["currency"]}, before["energy_wh"], before["auth"])
        lines += [f"Before: {old}."] if old != new else []
    if after["credits"]:
        lines.append("Its CDR is credited, and a new one is issued.")
    elif before["cdr_id"]:
        lines.append("That is what it is billed already, so its CDR stays.")
    if before["auth"]["method"] == "web_payment" and after["credits"]:
        lines.append("What the visitor has paid beyond their new bill goes back to their card. Nothing more is taken.")
    if before["reviews"] and (latest := before["reviews"][-1])["action"] == "waive":
        lines.append(f"This undoes the waiver by {latest['by']}.")
    return "\n".join(lines)


def _bill(cost: dict[str, Any] | None, energy_wh: float, payer: dict[str, Any]) -> str:
    price = f"{money(cost['incl_vat'], cost['currency'])} with VAT for " if cost else ""
    return f"{price}{kwh(energy_wh, 3)} to {_payer(payer)}"


def _payer(payer: dict[str, Any]) -> str:
    holder, token = payer["account"] or payer["partner"], short(payer["token"])
    named = {"web_payment": "the visitor", "none": "nobody", "free": "nobody"}
    return named.get(payer["method"]) or (f"{holder} ({token})" if holder else token)
