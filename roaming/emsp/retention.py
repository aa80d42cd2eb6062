"""Forgetting: old records by themselves, and a driver's on request."""

from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import Column, ColumnElement, delete, select, update

from chassis import clock
from chassis.database import Database, Tx
from roaming.emsp import tables
from roaming.emsp.contracts import Contracts, ContractStatus
from roaming.emsp.signing import WINDOW
from roaming.emsp.tokens import Tokens, TokenStatus
from roaming.emsp.vehicles import Vehicles

_BATCH = 1000


class Retention:
    def __init__(self, db: Database, days: int, contracts: Contracts, tokens: Tokens, vehicles: Vehicles) -> None:
        self._db = db
        self._kept = timedelta(days=days)
        self._contracts = contracts
        self._tokens = tokens
        self._vehicles = vehicles

    async def forget_old(self) -> None:
        now = clock.now()
        for key, old in (
            (tables.authorizations.c.id, tables.authorizations.c.at < now - self._kept),
            (tables.notices.c.id, tables.notices.c.at < now - self._kept),
            (tables.commands.c.id, tables.commands.c.created_at < now - self._kept),
            (tables.confirmations.c.id, tables.confirmations.c.expires_at < now),
            (tables.signatures.c.hour, tables.signatures.c.hour < now - WINDOW),
        ):
            # In batches, so that an authorization never waits behind a long delete.
            while await self._db.write(partial(_delete_some, key, old)) >= _BATCH:
                pass
        await self._db.write(self._contracts.forget_old_positions)

    async def erase_contract(self, tx: Tx, contract_id: str) -> None:
        """End a contract and forget its driver. Sessions and CDRs are the record of what was billed, and stay."""
        contract = await self._contracts.change(tx, contract_id, status=ContractStatus.BLOCKED)
        await self._contracts.replace_link(tx, contract.id)
        await self._contracts.place_phone(tx, contract.id, None)
        for token in await tx.all(select(tables.tokens).filter_by(contract_id=contract.id)):
            if token.status != TokenStatus.DELETED:
                await self._tokens.delete(tx, token.uid)
        for vehicle in await tx.all(select(tables.vehicles).filter_by(contract_id=contract.id)):
            await self._vehicles.erase(tx, vehicle.vehicle_id)
        await tx.execute(delete(tables.notices).filter_by(contract_id=contract.id))
        nowhere = {"location_id": None, "latitude": None, "longitude": None}
        await tx.execute(update(tables.authorizations).filter_by(contract_id=contract.id).values(nowhere))


async def _delete_some(key: Column[Any], old: ColumnElement[bool], tx: Tx) -> int:
    return await tx.execute(delete(key.table).where(key.in_(select(key).where(old).limit(_BATCH))))
