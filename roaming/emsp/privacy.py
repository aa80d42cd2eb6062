"""Export, erasure and retention of personal data. What they do to each table is declared in `tables.py`."""

from collections.abc import AsyncIterator

from sqlalchemy import update

from chassis import clock
from chassis.database import Database, Tx
from chassis.outbox import delete_messages
from chassis.ownership import ERASED, Holding, Person, Records, Rows, keyed
from chassis.webhooks import PREFIX as WEBHOOK
from roaming.emsp import tables
from roaming.emsp.contracts import find_contract
from roaming.emsp.errors import UnknownError
from roaming.emsp.holders import formerly_held, holders_of, mark_erased
from roaming.emsp.notices import ERASED_CDR_TEXT, Kind
from roaming.emsp.tokens import Tokens
from roaming.emsp.vehicles import Vehicles, find_vehicle


class Privacy:
    """An erasure takes several transactions. One that was cut short is finished by asking for it again."""

    def __init__(self, db: Database, retention_days: int, tokens: Tokens, vehicles: Vehicles) -> None:
        self._db = db
        self._periods = {tables.RETENTION_DAYS: retention_days}
        self._records = records = Records(db, tables.metadata)
        records.erase_with(tables.tokens, tokens.erase)
        records.erase_with(tables.vehicles, vehicles.erase)
        records.erase_with(tables.former_holders, mark_erased)
        records.erase_with(tables.sessions, _erase_sessions)
        records.erase_with(tables.outbox, _erase_messages)
        records.check()
        self.export_model = records.export_model("ContractExport")

    async def expire(self) -> None:
        await self._records.expire(self._periods)

    async def export_contract(self, contract_id: str) -> AsyncIterator[bytes]:
        if (contract := await find_contract(self._db, contract_id)) is None:
            raise UnknownError("contract")
        return self._records.export(Person(contract.id))

    async def erase_contract(self, contract_id: str) -> None:
        id = contract_id.upper()
        await self._records.withdraw(Person(id))
        closing = update(tables.contracts).filter_by(id=id).values(erased_at=clock.now())
        if not await self._db.write(lambda tx: tx.execute(closing)):
            raise UnknownError("contract")
        # Messages and free text quote the contract's id as they do a token.
        await self._records.erase(Person(id, aliases=[Holding(id), *await formerly_held(self._db, id)]))

    async def erase_vehicle(self, vehicle_id: str) -> None:
        """Erase a vehicle from its present holder's records. Former holders keep theirs."""
        if (vehicle := await find_vehicle(self._db, vehicle_id, erased_too=True)) is None:
            raise UnknownError("vehicle")
        holder = vehicle.contract_id or (await holders_of(self._db, vehicle.vehicle_id))[-1].contract_id
        person = Person(None, [Holding(vehicle.vehicle_id)], holder=holder)
        await self._records.withdraw(person)
        await self._records.erase(person)


async def _erase_sessions(tx: Tx, rows: Rows, _: Person) -> None:
    theirs = update(tables.sessions).where(keyed(tables.sessions, rows))
    await tx.execute(theirs.values(active_profile=None))
    # Not null, or a CPO that repeats its binding would bring the vehicle back.
    await tx.execute(theirs.where(tables.sessions.c.vehicle_id.is_not(None)).values(vehicle_id=ERASED))


async def _erase_messages(tx: Tx, rows: Rows, person: Person) -> None:
    """Of the messages that quote the person, those about another contract stay, and so do the withdrawals."""
    unwanted = []
    for row in rows:
        about = row.body["data" if row.destination.startswith(WEBHOOK) else "body"]
        if about["contract_id"] != (person.account or person.holder):
            continue
        if row.kind == Kind.CDR_RECEIVED:
            body = row.body | {"data": about | {"text": ERASED_CDR_TEXT, "link": None}}
            await tx.execute(update(tables.outbox).filter_by(id=row.id).values(body=body))
        else:
            unwanted.append(row)
    await delete_messages(tx, tables.outbox, unwanted)
