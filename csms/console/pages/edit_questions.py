"""What a user is asked before an edit that stops charging, or changes who pays or how much."""

from typing import Any

from fastapi import Response

from chassis.clock import now
from chassis.web import field_problem
from csms.console.formats import counted, instant
from csms.console.pages.tariffs import listed_prices
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router

router = create_page_router()

Thing = dict[str, Any]


@router.post("/stations/{id}/setup-question")
async def ask_about_setup(request: SignedIn, id: str) -> Response:
    station = await request.api.get("stations", id)
    # The form of a station that is not admitted yet sends its whole setup.
    given = request.changes() if request.field("_was") else request.document()
    new = {name: value for name, value in given.items() if name == "password" or value != station.get(name)}
    said = []
    if "free_vend" in new:
        said.append(
            "Free vend goes on: anybody can charge, and nobody is billed."
            if new["free_vend"]
            else "Free vend goes off: only drivers who are known or who pay can start, and they are billed."
        )
    if "tariff_id" in new:
        said.append(await _of_tariff(request, new["tariff_id"]))
    if "location_id" in new:
        said += await _of_location(request, station["location_id"], new["location_id"])
    said += _of_security(request, station, new)
    return _question(request, f"Save the setup of {station['id']}?", said)


@router.post("/accounts/{id}/question")
async def ask_about_account(request: SignedIn, id: str) -> Response:
    api = request.api
    if not request.changes().get("blocked"):
        return _question(request, "", [])
    account = await api.get("accounts", id)
    cards = counted(len(await api.items("tokens", account=id, status="active")), "card")
    vehicles = counted(len(await api.items("vehicles", account=id, status="granted")), "vehicle")
    said = [f"Its {cards} and {vehicles} can no longer start charging."]
    if running := await api.items("sessions", account=id, status="active"):
        said.append(f"This does not stop its {counted(len(running), 'running session')}.")
    return _question(request, f"Block {account['name'] or account['id']}?", said)


@router.post("/cards/{uid}/question")
async def ask_about_card(request: SignedIn, uid: str) -> Response:
    card, new = await request.api.get("tokens", uid), request.changes()
    after, said = card | new, []
    if card["account"] not in (None, after["account"]):
        said.append(f"New sessions are billed to {after['account'] or 'no account'}, in place of {card['account']}.")
    if new.keys() & {"valid_from", "expires_at"} and after["expires_at"]:
        end = instant(after["expires_at"])
        if end <= now():
            said.append("Its expiry is in the past, so it cannot charge.")
        elif after["valid_from"] and end <= instant(after["valid_from"]):
            said.append("It expires before it becomes valid, so it can never charge.")
    return _question(request, "Save this card?", said)


def _question(request: ConsoleRequest, opening: str, effects: list[str]) -> Response:
    return request.ask("\n\n".join([opening, *effects]) if effects else "")


async def _chosen(request: ConsoleRequest, noun: str, id: str) -> Thing:
    thing: Thing | None = await request.api.find(f"{noun}s", id)
    if not thing:
        detail = f"This {noun} was deleted meanwhile. Choose another."
        raise field_problem(422, f"{noun}_id", detail)
    return thing


async def _of_tariff(request: ConsoleRequest, id: str | None) -> str:
    if not id:
        return "With no tariff, new sessions wait unbilled, and visitors cannot pay."
    tariff = await _chosen(request, "tariff", id)
    return f"New sessions are billed by the tariff {tariff.get('name', id)}:\n{await listed_prices(tariff)}"


async def _of_location(request: ConsoleRequest, old_id: str | None, new_id: str | None) -> list[str]:
    said = [] if new_id else ["With no location, new sessions wait unbilled."]
    if old_id and (old := await request.api.find("locations", old_id)) and old["max_amps"] is not None:
        said.append(f"It no longer keeps to the limit of {old['max_amps']} A at {old['name']}.")
    if new_id and (new := await _chosen(request, "location", new_id))["max_amps"] is not None:
        said.append(f"It shares the limit of {new['max_amps']} A at {new['name']}.")
    return said


def _of_security(request: ConsoleRequest, station: Thing, new: Thing) -> list[str]:
    said = []
    if request.field("password:secret") and request.field("password:json"):
        detail = "Type a new password or remove the present one, not both."
        raise field_problem(422, "password", detail)
    if new.get("password"):
        said.append("It cannot connect again until the charger has this password too.")
    elif "password" in new:
        said.append("Its password is removed. It can then connect only with a certificate, or from a trusted network.")
    if (profile := new.get("security_profile") or 0) > (station["security_profile"] or 0):
        said.append(f"It cannot connect again until the charger uses security profile {profile}.")
    return said
