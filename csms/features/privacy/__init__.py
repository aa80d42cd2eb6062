"""One person's data: handed over, or erased."""

from functools import partial
from typing import Any

from fastapi import Request
from starlette.responses import StreamingResponse

from chassis.web import create_router
from csms.api.access import SUPPORT
from csms.api.values import TextPath
from csms.features.audit import note
from csms.features.privacy.erasure import ERASED, Erasure, erase_person, forget_messages, require_settled
from csms.features.privacy.export import PersonalData, document
from csms.features.privacy.person import Find, account_holder, token_holder
from csms.services import Services


def install(services: Services) -> None:
    router, db = create_router(tags=["privacy"]), services.db
    data: dict[str, Any] = {"response_model": PersonalData, "openapi_extra": SUPPORT}

    async def hand_over(request: Request, find: Find, target: str) -> StreamingResponse:
        person = await find(db)
        note(request, target)
        headers = {"content-disposition": 'attachment; filename="personal-data.json"'}
        return StreamingResponse(document(services, person), headers=headers, media_type="application/json")

    async def erase(request: Request, find: Find, kind: str) -> Erasure:
        person = await find(db)
        await require_settled(db, person)
        # First, since it is by the records below that these are found, should this be cut short and repeated.
        await forget_messages(services, person)
        erasure = await db.write(partial(erase_person, services, find))
        note(request, f"{kind}/{ERASED}", **erasure.model_dump())
        return erasure

    @router.get("/accounts/{id}/data", **data)
    async def export_account_data(request: Request, id: TextPath) -> StreamingResponse:
        """All that is kept about an account, its cards and its vehicles."""
        return await hand_over(request, partial(account_holder, id), f"accounts/{id}")

    @router.get("/tokens/{uid}/data", **data)
    async def export_token_data(request: Request, uid: TextPath) -> StreamingResponse:
        """All that is kept about a card, a VID or a contract, also one of a partner's."""
        return await hand_over(request, partial(token_holder, uid), f"tokens/{uid.strip().upper()}")

    @router.post("/accounts/{id}/erasure")
    async def erase_account(request: Request, id: TextPath) -> Erasure:
        """Erase an account with its cards, vehicles and decisions. Billed sessions and CDRs stay."""
        return await erase(request, partial(account_holder, id), "accounts")

    @router.post("/tokens/{uid}/erasure")
    async def erase_token(request: Request, uid: TextPath) -> Erasure:
        """Erase what is kept about a card, a VID or a contract. Billed sessions and CDRs stay."""
        return await erase(request, partial(token_holder, uid), "tokens")

    services.api.include_router(router)
