"""The operator's own cards."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import AfterValidator, Field

from chassis.database import Database, Tx
from chassis.masking import names_address
from chassis.web import Page, Paging, RequestModel, create_router
from chassis.web.conditions import Conditional
from csms.api.access import SUPPORT
from csms.api.new_names import NamedAccount, NewGroup
from csms.api.stored_ids import AccountFilter
from csms.api.values import (
    Filter,
    LimitsBody,
    Name,
    NewId,
    Priority,
    TextPath,
    Time,
    TypedId,
    View,
    found,
    shown,
    text,
    without_address,
)
from csms.core.customers import Card, CardStatus
from csms.core.errors import InvalidFieldError
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenKind, TokenReader
from csms.store.cards import CardStore
from csms.store.known_names import require_card_group

_NO_CARD = "This is empty or names a vehicle. Enrol a vehicle by its MAC, among the vehicles."


class TokenBody(RequestModel):
    status: CardStatus = CardStatus.ACTIVE
    account: TypedId | None = Field(default=None, description="Made if it is new")
    valid_from: Time | None = None
    expires_at: Time | None = None
    label: Name | None = None
    group: Annotated[str, text(20), AfterValidator(without_address)] | None = Field(
        default=None, description="Its cards may stop each other's sessions"
    )
    locations: list[NewId] = Field(
        default_factory=list, max_length=1000, description="Where it works; none: everywhere"
    )
    max_sessions: int | None = Field(default=None, ge=1, le=100_000, description="How many may run at once")
    priority: Priority = 0
    limits: LimitsBody = LimitsBody()

    def to_card(self, uid: str, reader: TokenReader, ids: StoredIds) -> Card:
        token = reader.read(uid, TokenKind.CARD)
        if token.kind is not TokenKind.CARD:
            raise InvalidFieldError("uid", _NO_CARD)
        plain = self.model_dump(exclude={"locations", "limits"})
        plain |= {"account": self.account and ids.name(self.account), "group": self.group and ids.group(self.group)}
        return Card(ids.card(token.uid), locations=tuple(self.locations), limits=self.limits.to_limits(), **plain)


class TokenView(View):
    uid: str = Field(description="In upper case, with no separators. For a card that may be a MAC, its local VID")
    status: CardStatus
    account: str | None
    account_blocked: bool
    valid_from: datetime | None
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
        paging: Paging, account: AccountFilter, status: CardStatus | None = None, text: Filter = None
    ) -> Page[TokenView]:
        return shown(await cards.page(paging, account, status, text), TokenView.model_validate)

    async def checked(tx: Tx, uid: str, condition: Conditional) -> Card | None:
        await tx.lock(f"card:{uid}")
        card = (await cards.read(tx, [uid])).get(uid)
        condition.check(card, "card")
        return card

    async def check_names(card: Card, account: NamedAccount, new_group: bool) -> None:
        await account.check(card.account)
        if card.group and not new_group:
            await require_card_group(db, card.group)

    def tagged(card: Card, condition: Conditional) -> TokenView:
        condition.tag(card)
        return TokenView.model_validate(card)

    @router.get("/{uid}")
    async def get_token(uid: TextPath, condition: Conditional) -> TokenView:
        return tagged(found(await cards.get(uid), "token"), condition)

    @router.put("/{uid}", openapi_extra=SUPPORT)
    async def put_token(
        uid: TextPath, body: TokenBody, condition: Conditional, account: NamedAccount, new_group: NewGroup
    ) -> TokenView:
        """Letter case is ignored, and so are colons, hyphens, dots and spaces between the bytes of a UID.

        Six bytes, padded or not, are kept only as their local VID.
        """
        card = body.to_card(uid, tokens, cards.ids)
        if names_address(card.uid):
            raise InvalidFieldError("uid", _NO_CARD)
        await check_names(card, account, new_group)

        async def put(tx: Tx) -> list[Card]:
            await checked(tx, card.uid, condition)
            return await cards.put(tx, card)

        return tagged((await db.write(put))[0], condition)

    @router.patch("/{uid}", openapi_extra=SUPPORT)
    async def change_token(
        uid: TextPath, body: TokenBody, condition: Conditional, account: NamedAccount, new_group: NewGroup
    ) -> TokenView:
        """Change the fields that are given."""
        given = body.to_card(uid, tokens, cards.ids)
        await check_names(given, account, new_group)

        async def change(tx: Tx) -> list[Card]:
            card = found(await checked(tx, given.uid, condition), "token")
            return await cards.put(tx, replace(card, **{name: getattr(given, name) for name in body.model_fields_set}))

        return tagged((await db.write(change))[0], condition)

    @router.delete("/{uid}", status_code=204, openapi_extra=SUPPORT)
    async def delete_token(uid: TextPath, condition: Conditional) -> None:
        async def delete(tx: Tx) -> None:
            await checked(tx, cards.ids.card(uid), condition)
            await cards.delete(tx, cards.ids.card(uid))

        await db.write(delete)

    return router
