"""Who a request about personal data is about, and which records are theirs."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from sqlalchemy import ColumnElement, or_, select

from chassis.database import Reader
from csms.api.values import found
from csms.core.errors import NotFoundError
from csms.features.hub.tables import hub_cdrs
from csms.features.reservations.tables import reservations
from csms.store.tables import accounts, cards, cdrs, decisions, sessions, vehicles


@dataclass(frozen=True, slots=True)
class Person:
    """An account, or else the holder of a token. `tokens` are cards, VIDs and contracts, in each letter case."""

    account: str | None
    tokens: frozenset[str]

    @property
    def sessions(self) -> ColumnElement[bool]:
        c = sessions.c
        if self.account is None:
            return or_(c.token.in_(self.tokens), c.contract.in_(self.tokens))
        # What a card was used for while another account held it is that account's.
        return or_(c.account == self.account, c.token.in_(self.tokens) & c.payer.is_(None))

    @property
    def decisions(self) -> ColumnElement[bool]:
        return or_(*(decisions.c[name].in_(self.tokens) for name in ("key", "token", "contract")))

    @property
    def cdrs(self) -> ColumnElement[bool]:
        if self.account is None:
            return cdrs.c.session_id.in_(select(sessions.c.id).where(self.sessions))
        return cdrs.c.account == self.account

    @property
    def hub_cdrs(self) -> ColumnElement[bool]:
        return hub_cdrs.c.token.in_(self.tokens) if self.account is None else hub_cdrs.c.account == self.account

    @property
    def reservations(self) -> ColumnElement[bool]:
        return reservations.c.token.in_(self.tokens)


Find = Callable[[Reader], Awaitable[Person]]


async def account_holder(id: str, reader: Reader) -> Person:
    found(await reader.scalar(select(accounts.c.id).where(accounts.c.id == id)), "account")
    held = select(cards.c.uid).where(cards.c.account == id).union(select(vehicles.c.id).where(vehicles.c.account == id))
    return Person(id, frozenset(row[0] for row in await reader.all(held)))


async def token_holder(token: str, reader: Reader) -> Person:
    person = Person(None, frozenset({token.strip(), token.strip().upper(), token.strip().lower()}))
    named = cards.c.uid.in_(person.tokens), vehicles.c.id.in_(person.tokens), person.sessions, person.decisions
    for condition in (*named, person.reservations, person.hub_cdrs):
        if await reader.one(select(1).where(condition).limit(1)):
            return person
    raise NotFoundError("Nothing is kept about this card, vehicle or contract.")
