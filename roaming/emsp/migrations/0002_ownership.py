"""Commands name their contract, and a token or vehicle can be nobody's."""

from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

TIME = sa.DateTime(timezone=True)
# A start or a reservation was stored right after its authorization.
JUST_BEFORE = timedelta(seconds=5)


def upgrade() -> None:
    op.add_column("contracts", sa.Column("erased_at", TIME))
    op.add_column("commands", sa.Column("contract_id", sa.Text()))
    op.create_index(op.f("ix_contracts_erased_at"), "contracts", ["erased_at"])
    op.create_index(op.f("ix_commands_contract_id"), "commands", ["contract_id"])

    # SQLite changes a column by making its table anew, and dropping the old vehicles would take these with them.
    op.execute("CREATE TABLE kept_confirmations AS SELECT * FROM confirmations")
    op.execute("DELETE FROM confirmations")
    for name in ("tokens", "vehicles"):
        with op.batch_alter_table(name) as table:
            table.alter_column("contract_id", nullable=True)
            table.add_column(sa.Column("erased_from", sa.Text()))
    op.execute("INSERT INTO confirmations SELECT * FROM kept_confirmations")
    op.drop_table("kept_confirmations")

    with op.batch_alter_table("former_holders") as table:
        table.drop_constraint(op.f("fk_former_holders_contract_id"), type_="foreignkey")
        table.alter_column("contract_id", nullable=True)
        table.add_column(sa.Column("pays", sa.Boolean(), nullable=False, server_default=sa.true()))
        table.add_column(sa.Column("erased_at", TIME))
    for name in ("contract_id", "erased_at"):
        op.create_index(op.f(f"ix_former_holders_{name}"), "former_holders", [name])

    _attribute_commands(op.get_bind())
    _record_erased_vehicles(op.get_bind())


def _attribute_commands(connection: sa.Connection) -> None:
    """A command stays nobody's where two contracts fit, or none."""
    of_its_session = "SELECT contract_id FROM sessions WHERE cpo = commands.cpo AND id = upper(commands.session_id)"
    op.execute(f"UPDATE commands SET contract_id = ({of_its_session}) WHERE session_id IS NOT NULL")

    commands = _table("commands", "created_at", "id", "cpo", "name", "reservation_id", "contract_id")
    log = _table("authorizations", "at", "cpo", "reference", "contract_id").c
    named = commands.c.name.in_(("START_SESSION", "RESERVE_NOW", "CANCEL_RESERVATION"))
    reserved: dict[tuple[str, str], str | None] = {}
    for command in connection.execute(sa.select(commands).where(named).order_by(commands.c.created_at)).all():
        reservation = command.cpo, command.reservation_id
        if command.name == "CANCEL_RESERVATION":
            contract_id = reserved.get(reservation)
        else:
            just_before = log.at.between(command.created_at - JUST_BEFORE, command.created_at)
            allowed = sa.select(log.contract_id).where(just_before, log.cpo == command.cpo, log.reference.is_not(None))
            fitting = set(connection.scalars(allowed))
            contract_id = reserved[reservation] = fitting.pop() if len(fitting) == 1 else None
        connection.execute(commands.update().where(commands.c.id == command.id).values(contract_id=contract_id))


def _record_erased_vehicles(connection: sa.Connection) -> None:
    """Only their authorizations said who pays for a late CDR, and an erasure now takes the contract out of those."""
    log = _table("authorizations", "at", "token", "type", "reference", "contract_id").c
    vehicles = sa.table("vehicles", sa.column("vehicle_id"), sa.column("contract_id")).c
    holders = _table("former_holders", "until", "token", "contract_id")
    holders.append_column(sa.column("erased_at", TIME))
    last_allowed = sa.select(log.token, log.contract_id, sa.func.max(log.at)).where(
        log.type == "VEHICLE_HASHED_MAC_IDENTIFIER",
        log.reference.is_not(None),
        ~sa.exists().where(vehicles.vehicle_id == log.token, vehicles.contract_id == log.contract_id),
        ~sa.exists().where(holders.c.token == log.token, holders.c.contract_id == log.contract_id),
    )
    for token, contract_id, at in connection.execute(last_allowed.group_by(log.token, log.contract_id)).all():
        until = at + timedelta(milliseconds=1)
        connection.execute(holders.insert().values(token=token, contract_id=contract_id, until=until, erased_at=until))


def _table(name: str, time: str, *others: str) -> sa.TableClause:
    columns: list[sa.ColumnClause[Any]] = [sa.column(time, TIME), *map(sa.column, others)]
    return sa.table(name, *columns)
