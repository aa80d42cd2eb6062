"""The operator's own cards."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from chassis.database import Database, Tx
from chassis.web import Page, Paging, RequestModel, create_router
from csms.api.access import SUPPORT
from csms.api.values import Filter, Id, LimitsBody, Name, Priority, TextPath, Time, View, found, shown, text
from csms.core.customers import Card, CardStatus
from csms.core.errors import InvalidError
from csms.core.tokens import TokenKind, TokenReader
from csms.store.cards import CardStore


class TokenBody(RequestModel):
    status: CardStatus = CardStatus.ACTIVE
    account: Name | None = Field(default=None, description="Made if it is new")
    expires_at: Time | None = None
    label: Name | None = None
    group: Annotated[str, text(20)] | None = Field(default=None, description="Its cards may stop each other's sessions")
    locations: list[Id] = Field(default_factory=list, max_length=1000, description="Where it works; none: everywhere")
    max_sessions: int | None = Field(default=None, ge=1, le=100_000, description="How many may run at once")
    priority: Priority = 0
    limits: LimitsBody = LimitsBody()

    def to_card(self, uid: str, reader: TokenReader) -> Card:
        token = reader.read(uid, TokenKind.CARD)
        if token.kind is not TokenKind.CARD:
            raise InvalidError("The uid is empty or names a vehicle. Enrol a vehicle by its MAC, under /vehicles.")
        plain = self.model_dump(exclude={"locations", "limits"})
        return Card(token.uid.upper(), locations=tuple(self.locations), limits=self.limits.to_limits(), **plain)


class TokenView(View):
    uid: str
    status: CardStatus
    account: str | None
    account_blocked: bool
    expires_at: datetime | None
    label: str | None
    group: str | None
    locations: list[str]
    max_sessions: int | None
    priority: int
    limits: LimitsBody
    rotating: bool = Field(description="It keeps bringing new MACs, so no vehicle is offered for linking with it")
    updated_at: datetime | None


def routes(db: Database, cards: CardStore, tokens: TokenReader) -> APIRouter:
    router = create_router(prefix="/tokens", tags=["tokens"])

    @router.get("")
    async def list_tokens(
        paging: Paging, account: Filter = None, status: CardStatus | None = None, text: Filter = None
    ) -> Page[TokenView]:
        return shown(await cards.page(paging, account, status, text), TokenView.model_validate)

    @router.get("/{uid}")
    async def get_token(uid: TextPath) -> TokenView:
        return TokenView.model_validate(found(await cards.get(uid.strip()), "token"))

    @router.put("/{uid}", openapi_extra=SUPPORT)
    async def put_token(uid: TextPath, body: TokenBody) -> TokenView:
        """The letter case of the uid is ignored."""
        card = body.to_card(uid, tokens)
        return TokenView.model_validate((await db.write(lambda tx: cards.put(tx, card)))[0])

    @router.patch("/{uid}", openapi_extra=SUPPORT)
    async def change_token(uid: TextPath, body: TokenBody) -> TokenView:
        """Change the fields that are given."""
        given = body.to_card(uid, tokens)

        async def change(tx: Tx) -> list[Card]:
            await tx.lock(f"card:{given.uid}")
            card = found((await cards.read(tx, [given.uid])).get(given.uid), "token")
            return await cards.put(tx, replace(card, **{name: getattr(given, name) for name in body.model_fields_set}))

        return TokenView.model_validate((await db.write(change))[0])

    @router.delete("/{uid}", status_code=204, openapi_extra=SUPPORT)
    async def delete_token(uid: TextPath) -> None:
        await db.write(lambda tx: cards.delete(tx, uid.strip()))

    return router
