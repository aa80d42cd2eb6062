"""Accounts, cards and vehicles."""

from fastapi import Response

from csms.console.visit import Visitor, create_page_router

router = create_page_router()


@router.get("/accounts")
async def list_accounts(visit: Visitor) -> Response:
    accounts = await visit.api.page("accounts", **visit.asked("text"))
    return await visit.page("customers/accounts.html", accounts=accounts)


@router.get("/accounts/{id}")
async def show_account(visit: Visitor, id: str) -> Response:
    api = visit.api
    return await visit.page(
        "customers/account.html",
        account=await api.get("accounts", id),
        cards=await api.items("tokens", limit=20, account=id),
        vehicles=await api.items("vehicles", limit=20, account=id),
        sessions=await api.items("sessions", limit=10, account=id),
    )


@router.get("/cards")
async def list_cards(visit: Visitor) -> Response:
    cards = await visit.api.page("tokens", **visit.asked("text", "status", "account"))
    return await visit.page("customers/cards.html", cards=cards)


@router.get("/cards/{uid}")
async def show_card(visit: Visitor, uid: str) -> Response:
    api = visit.api
    return await visit.page(
        "customers/card.html",
        card=await api.get("tokens", uid),
        locations=await api.items("locations"),
        decisions=await api.items("decisions", limit=10, token=uid),
        sessions=await api.items("sessions", limit=10, token=uid),
    )


@router.get("/vehicles")
async def list_vehicles(visit: Visitor) -> Response:
    vehicles = await visit.api.page("vehicles", **visit.asked("status", "account"))
    return await visit.page("customers/vehicles.html", live=True, vehicles=vehicles)


@router.get("/vehicles/{id}")
async def show_vehicle(visit: Visitor, id: str) -> Response:
    api = visit.api
    return await visit.page(
        "customers/vehicle.html",
        vehicle=await api.get("vehicles", id),
        decisions=await api.items("decisions", limit=10, token=id),
        sessions=await api.items("sessions", limit=10, token=id),
    )
