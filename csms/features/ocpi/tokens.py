"""The tokens module: our copy of each eMSP's tokens."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Text, bindparam, delete, select, type_coerce

from chassis import clock
from chassis.database import Database, Reader, Tx
from csms.core.events import TokensRevoked
from csms.core.tokens import TokenKind, TokenReader
from csms.features.ocpi.list_limits import Stored, list_full, list_quota
from csms.features.ocpi.polling import as_received
from csms.features.ocpi.tables import partner_tokens
from csms.store.events import Events
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import CdrToken, Interface, Token, TokenType
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError, NotFoundError, Status
from roaming.uids import spellings

# An app's token is no secret, so it must not work when written to a card.
_SHOWN_AT_STATIONS = (TokenType.RFID, TokenType.OTHER)
_READER = TokenReader()
_c = partner_tokens.c
_BY_KEY = select(partner_tokens).where(_c.key.in_(bindparam("keys", expanding=True)))


def is_mac(token: CdrToken) -> bool:
    """Some platforms do Autocharge by listing raw MACs as tokens, which we must not keep."""
    read = _READER.read(token.uid)
    return read.kind is TokenKind.VEHICLE or (read.kind is TokenKind.EITHER and token.type is TokenType.OTHER)


def refuse_mac(token: Token) -> Token:
    if is_mac(token):
        raise MalformedError("uid: it is a vehicle's MAC address. Use the vehicles module")
    return token


async def has_token(reader: Reader, partner_id: str, contract_id: str) -> bool:
    """Whether the eMSP lists a token of this contract. It reads through all of that eMSP's."""
    field = f'"contract_id":{orjson.dumps(contract_id).decode()}'
    theirs = _c.partner == partner_id, type_coerce(_c.body, Text).icontains(field, autoescape=True)
    return await reader.one(select(_c.key).where(*theirs).limit(1)) is not None


class TokensModule:
    module, model, key = "tokens", Token, _c.key

    def __init__(self, db: Database, events: Events, server: OcpiServer, most: int) -> None:
        self.quota = list_quota(db, partner_tokens, most)
        self._db = db
        self._events = events
        self._lookup = db.lookup(self._find)
        for method, handler in (("GET", self._get), ("PUT", self._put), ("PATCH", self._patch)):
            server.route(method, "tokens", Interface.RECEIVER, "{country_code}/{party_id}/{uid}")(handler)

    async def copies(self, uid: str) -> list[tuple[str, Token]]:
        """Each partner that lists this card, with its token: valid ones first, then the newest."""
        return await self._lookup(uid.upper()) or []

    async def store(self, tx: Tx, partner_id: str, items: Sequence[Token], received: datetime) -> Stored:
        """Keep each token unless we hold a newer one."""
        await tx.lock(f"tokens of {partner_id}")
        cards = [item for item in items if not is_mac(item)]
        rows = [_row(partner_id, card, received) for card in cards]
        stored = await tx.all(_BY_KEY, {"keys": [row["key"] for row in rows]})
        before = {(row.key, row.party, row.type): row._asdict() for row in stored if row.partner == partner_id}
        after: dict[tuple[str, str, str], dict[str, Any]] = {}
        refused = 0
        for card, row in zip(cards, rows, strict=True):
            key = row["key"], row["party"], row["type"]
            known = after.get(key) or before.get(key)
            if not known and not self.quota.take(partner_id):
                refused += 1
                continue
            newest = known if known and known["changed_at"] > min(card.last_updated, received) else row
            after[key] = newest | {"seen_at": clock.now()}
        await tx.upsert(partner_tokens, list(after.values()))
        blocked = [before[key] for key, row in after.items() if key in before and not row["valid"]]
        await self._revoked(tx, blocked)
        return Stored(len(after.keys() - before.keys()), refused)

    async def poll_from(self, partner_id: str, since: datetime) -> datetime:
        return since

    async def drop(self, tx: Tx, which: Sequence[ColumnElement[bool]]) -> None:
        unseen = delete(partner_tokens).where(*which, _c.valid)
        await self._revoked(tx, [row._asdict() for row in await tx.all(unseen.returning(_c.valid, _c.body))])

    async def forget(self, tx: Tx, partner_id: str) -> None:
        await tx.execute(delete(partner_tokens).where(_c.partner == partner_id))

    async def _get(self, call: Call) -> Token:
        return await _named(self._db, call)

    async def _put(self, call: Call) -> Reply:
        token, received = refuse_mac(call.parse(Token)), clock.now()
        call.require_same("uid", token.uid)
        # Many platforms leave `type` out of the URL whatever the token is.
        if call.query.get("type") and call.token_type() is not token.type:
            raise MalformedError("type differs between the URL and the body")
        await self.quota.refresh(call.partner.id)
        new, refused = await self._db.write(lambda tx: self.store(tx, call.partner.id, [token], received))
        if refused:
            raise list_full(self.module, self.quota)
        return Reply(http=201 if new else 200)

    async def _patch(self, call: Call) -> None:
        async def work(tx: Tx) -> None:
            await tx.lock(f"tokens of {call.partner.id}")
            known = await _named(tx, call)
            token = known.patched(call.body)
            if (token.party, token.uid.upper(), token.type) != (known.party, known.uid.upper(), known.type):
                raise MalformedError("country_code, party_id, uid and type cannot be changed")
            await self.store(tx, call.partner.id, [token], clock.now())

        await self._db.write(work)

    async def _revoked(self, tx: Tx, before: list[dict[str, Any]]) -> None:
        if uids := tuple(row["body"]["uid"] for row in before if row["valid"]):
            await self._events.emit(tx, TokensRevoked(uids))

    async def _find(self, keys: list[str]) -> dict[str, list[tuple[str, Token]]]:
        """A card counts under another spelling only if nobody lists it as it was shown."""
        spelt, found = {key: spellings(key) for key in keys}, dict[str, list[tuple[str, Token]]]()
        rows = await self._db.all(_BY_KEY, {"keys": [each for key in keys for each in spelt[key]]})
        for row in sorted(rows, key=lambda row: (row.valid, row.changed_at), reverse=True):
            if row.type in _SHOWN_AT_STATIONS:
                found.setdefault(row.key, []).append((row.partner, Token.parse(row.body)))
        return {key: next(filter(None, map(found.get, spelt[key])), []) for key in keys}


async def _named(reader: Reader, call: Call) -> Token:
    key = {"key": call.path["uid"].upper(), "party": call.owner(), "type": call.token_type().value}
    if body := await reader.scalar(select(_c.body).filter_by(partner=call.partner.id, **key)):
        return Token.parse(body)
    raise NotFoundError("token", Status.UNKNOWN_TOKEN)


def _row(partner_id: str, token: Token, received: datetime) -> dict[str, Any]:
    return {
        "key": token.uid.upper(),
        "partner": partner_id,
        "party": token.party,
        "type": token.type.value,
        "valid": token.valid,
        "body": token.to_json(),
        "changed_at": as_received(token.last_updated, received),
    }
