"""Contracts: one for each driver, with their link, their choices and their phone's position."""

import base64
import hmac
import secrets
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, exists, or_, select, update

from chassis import clock
from chassis.credentials import digest
from chassis.database import Reader, Tx
from chassis.ownership import declaration
from roaming.emsp.errors import ConflictError, UnknownError
from roaming.emsp.tables import contracts, metadata, outbox
from roaming.emsp.verification import PHONE_POSITION_LIFETIME, TimedPosition
from roaming.oprf import Key
from roaming.travel import Position

CONTRACTS = select(contracts).where(contracts.c.erased_at.is_(None))
_REFERRING = [
    table.c[name]
    for table in metadata.tables.values()
    if table is not contracts and (name := declaration(table).account)
]


class ContractStatus(StrEnum):
    ACTIVE = "active"
    BLOCKED = "blocked"
    NO_CREDIT = "no_credit"


async def find_contract(reader: Reader, contract_id: str | None) -> Row[Any] | None:
    return await reader.one(CONTRACTS.where(contracts.c.id == contract_id.upper())) if contract_id else None


class Contracts:
    def __init__(self, key: Key, public_url: str, *, confirm_charges: bool) -> None:
        # Derived, so that there is one secret to back up and to give to each node.
        self._link_key = hmac.digest(key.to_bytes(), b"csms-emsp driver links", "sha256")
        self._public_url = public_url
        self._confirm_charges = confirm_charges

    async def get(self, reader: Reader, contract_id: str) -> Row[Any]:
        row = await find_contract(reader, contract_id)
        if row is None:
            raise UnknownError("contract")
        return row

    async def by_link(self, reader: Reader, secret: str) -> Row[Any] | None:
        return await reader.one(CONTRACTS.where(contracts.c.link_digest == digest(secret)))

    async def ensure(self, tx: Tx, contract_id: str) -> Row[Any]:
        """Return the contract, made if it is new."""
        fields = {"status": ContractStatus.ACTIVE, "confirm_charges": self._confirm_charges, "created_at": clock.now()}
        if await tx.insert_new(contracts, {"id": contract_id.upper()} | fields | self._new_link()):
            await _rename_erased(tx, contract_id.upper())
        if contract := await find_contract(tx, contract_id):
            return contract
        raise ConflictError("contract_id: This contract is being erased. Wait for that to end, or erase it again.")

    async def change(self, tx: Tx, contract_id: str, **columns: Any) -> Row[Any]:
        await tx.execute(update(contracts).where(contracts.c.id == contract_id.upper()).values(columns))
        return await self.get(tx, contract_id)

    async def replace_link(self, tx: Tx, contract_id: str) -> Row[Any]:
        return await self.change(tx, contract_id, **self._new_link())

    async def place_phone(self, tx: Tx, contract_id: str, position: Position | None) -> Row[Any]:
        return await self.change(tx, contract_id, **_phone_columns(position))

    def link(self, contract: Row[Any]) -> str:
        """The URL of the driver's page. Whoever has it is the driver."""
        return f"{self._public_url}/driver/{self._secret(contract.link_nonce)}"

    def _secret(self, nonce: str) -> str:
        return base64.urlsafe_b64encode(hmac.digest(self._link_key, nonce.encode(), "sha256")[:24]).decode()

    def _new_link(self) -> dict[str, Any]:
        nonce = secrets.token_hex(16)
        return {"link_nonce": nonce, "link_digest": digest(self._secret(nonce))}


async def _rename_erased(tx: Tx, contract_id: str) -> None:
    """An erased contract's bills stay under its id until a new contract takes that, which must not inherit them."""
    if await tx.scalar(select(or_(*(exists().where(column == contract_id) for column in _REFERRING)))):
        await tx.lock("billing")
        renamed = f"{contract_id}/ERASED-{secrets.token_hex(4).upper()}"
        for column in _REFERRING:
            await tx.execute(update(column.table).where(column == contract_id).values({column: renamed}))
        # What is left of its webhooks says what it owes.
        for message in await tx.all(select(outbox).filter_by(topic=contract_id)):
            if message.body["data"]["contract_id"] == contract_id:
                body = message.body | {"data": message.body["data"] | {"contract_id": renamed}}
                await tx.execute(update(outbox).filter_by(id=message.id).values(body=body))


def phone(contract: Row[Any]) -> TimedPosition | None:
    if contract.phone_at is None or clock.now() - contract.phone_at > PHONE_POSITION_LIFETIME:
        return None
    return TimedPosition(Position(contract.phone_latitude, contract.phone_longitude), contract.phone_at)


def _phone_columns(position: Position | None) -> dict[str, Any]:
    if position is None:
        return {"phone_latitude": None, "phone_longitude": None, "phone_at": None}
    return {"phone_latitude": position.latitude, "phone_longitude": position.longitude, "phone_at": clock.now()}
