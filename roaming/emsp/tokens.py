"""The drivers' cards and app tokens, and keeping the CPOs' copies of them current."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, select

from chassis import clock
from chassis.database import Database, Reader, Tx
from chassis.ownership import Person, Rows
from roaming.emsp.consent import next_update
from roaming.emsp.contracts import Contracts, ContractStatus, require_contract
from roaming.emsp.errors import ConflictError, UnknownError
from roaming.emsp.holders import record_handover
from roaming.emsp.tables import tokens
from roaming.emsp.verification import AuthorizationResult, Reason
from roaming.ocpi.models import Interface, Token, Whitelist
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.uids import spellings, without_separators

BATCH = 200


class TokenStatus(StrEnum):
    ACTIVE = "active"
    BLOCKED = "blocked"
    # OCPI cannot delete a token, so a CPO that pulls must still find it, as invalid.
    DELETED = "deleted"


def check_token(status: str, expires_at: datetime | None, contract_status: str, now: datetime) -> AuthorizationResult:
    """Judge a card or an app token."""
    if status != TokenStatus.ACTIVE:
        return AuthorizationResult(Reason.BLOCKED, f"The token is {status}.")
    if contract_status == ContractStatus.BLOCKED:
        return AuthorizationResult(Reason.BLOCKED, "The contract is blocked.")
    if expires_at and expires_at <= now:
        return AuthorizationResult(Reason.EXPIRED, "The token has expired.")
    if contract_status == ContractStatus.NO_CREDIT:
        return AuthorizationResult(Reason.NO_CREDIT, "The contract has no credit.")
    return AuthorizationResult(Reason.OK, "The token is valid.")


async def find_token(reader: Reader, uid: str) -> Row[Any] | None:
    """A token keeps the spelling under which CPOs were told of it, so a UID is looked for in each."""
    spelt = spellings(uid)
    found = await reader.all(select(tokens).where(tokens.c.uid.in_(spelt)))
    return min(found, key=lambda row: spelt.index(row.uid), default=None)


async def require_token(reader: Reader, uid: str) -> Row[Any]:
    row = await find_token(reader, uid)
    if row is None or row.status == TokenStatus.DELETED:
        raise UnknownError("token")
    return row


class Tokens:
    def __init__(self, db: Database, contracts: Contracts, partners: Partners, pushes: Pushes) -> None:
        self._db = db
        self._contracts = contracts
        self._partners = partners
        self._pushes = pushes

    def to_ocpi(self, token: Row[Any]) -> Token:
        us = self._partners.identity
        ours = {"country_code": us.country_code, "party_id": us.party_id, "issuer": us.name}
        return Token.parse(token._asdict() | ours | {"contract_id": token.contract_id or token.erased_from})

    async def put(self, tx: Tx, uid: str, fields: Mapping[str, Any]) -> Row[Any]:
        await tx.lock("tokens")
        known = await find_token(tx, uid)
        if known and known.type != fields["type"]:
            # To a CPO that would be a second token, and the first would stay valid.
            raise ConflictError(f"type: This uid was issued as {known.type}, which cannot change. Use another uid.")
        contract = await self._contracts.ensure(tx, fields["contract_id"])
        uid = known.uid if known else (without_separators(uid) if fields["type"] == "RFID" else uid).upper()
        return await self._store(tx, known, {**fields, "uid": uid, "contract_id": contract.id, "erased_from": None})

    async def delete(self, tx: Tx, uid: str) -> None:
        await tx.lock("tokens")
        known = await require_token(tx, uid)
        await self._store(tx, known, {"status": TokenStatus.DELETED, "car_model": None, "visual_number": None})

    async def erase(self, tx: Tx, rows: Rows, _: Person) -> None:
        await tx.lock("tokens")
        blank = dict.fromkeys(("contract_id", "car_model", "expires_at", "visual_number", "group_id", "language"))
        withdrawn = blank | {"status": TokenStatus.DELETED, "whitelist": Whitelist.NEVER}
        for token in rows:
            await self._store(tx, token, withdrawn | {"erased_from": token.contract_id or token.erased_from})

    async def follow_contract(self, tx: Tx, contract_id: str) -> None:
        """Tell the CPOs what a contract's new status means for its tokens."""
        await tx.lock("tokens")
        for token in await tx.all(select(tokens).where(tokens.c.contract_id == contract_id.upper())):
            await self._store(tx, token, {})

    async def expire(self) -> None:
        """OCPI's Token has no expiry date, so a CPO that whitelists must be told when it comes."""

        async def work(tx: Tx) -> int:
            await tx.lock("tokens")
            due = await tx.all(select(tokens).where(tokens.c.valid, tokens.c.expires_at <= clock.now()).limit(BATCH))
            for token in due:
                await self._store(tx, token, {})
            return len(due)

        while await self._db.write(work) == BATCH:
            pass

    async def resend(self, partner: Partner) -> None:
        async def work(tx: Tx) -> str | None:
            await tx.lock("tokens")
            batch = await tx.all(select(tokens).where(tokens.c.uid > after).order_by(tokens.c.uid).limit(BATCH))
            for token in batch:
                await self._push(tx, token, [partner])
            return batch[-1].uid if batch else None

        after: str | None = ""
        while after is not None:
            after = await self._db.write(work)

    async def _store(self, tx: Tx, known: Row[Any] | None, changes: Mapping[str, Any]) -> Row[Any]:
        now = clock.now()
        values: dict[str, Any] = (known._asdict() if known else {"created_at": now}) | dict(changes)
        values["valid"] = False
        if values["contract_id"]:
            contract = await require_contract(tx, values["contract_id"])
            result = check_token(values["status"], values["expires_at"], contract.status, now)
            values["valid"] = result.reason is Reason.OK
        if known and values == known._asdict():
            return known
        await tx.upsert(tokens, values | {"last_updated": next_update(known.last_updated if known else None, now)})
        [token] = await tx.all(select(tokens).where(tokens.c.uid == values["uid"]))
        if known:
            await record_handover(tx, token.uid, token.last_updated, known.contract_id, token.contract_id)
        await self._push(tx, token, self._partners.receivers())
        return token

    async def _push(self, tx: Tx, token: Row[Any], partners: Sequence[Partner]) -> None:
        body = self.to_ocpi(token)
        path = (body.country_code, body.party_id, body.uid)
        for partner in partners:
            if partner.may_offer("tokens", Interface.RECEIVER):
                topic, query = f"token {body.uid}", {"type": body.type.value}
                await self._pushes.add(
                    tx, partner.id, topic, "PUT", "tokens", *path, query=query, body=body, replace=True
                )
