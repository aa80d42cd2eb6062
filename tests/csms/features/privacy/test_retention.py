"""Every table declares its ownership, and old records go by that."""

from datetime import timedelta

import time_machine
from sqlalchemy import func, select

import csms.app  # noqa: F401 (for every feature's tables)
from csms.settings.retention import RetentionSettings
from csms.store.tables import metadata
from tests.support.commands import command
from tests.support.ownership import faults, tables_that_hold
from tests.support.servers import until


def test_every_table_declares_whose_its_rows_are():
    assert faults(metadata) == []


async def test_old_records_go_and_billing_records_stay(csms):
    charger, db = await csms.public_charger(), csms.app.db
    await charger.charge(await csms.card())
    running = await charger.start(await csms.card(), evse=2)
    await csms.app.links.flush()

    async def sizes():
        names = ("traces", "decisions", "connector_history", "audit", "facts", "sessions", "cdrs")
        return {name: await db.scalar(select(func.count()).select_from(metadata.tables[name])) for name in names}

    before = await sizes()
    await csms.app.records.expire(RetentionSettings().model_dump())
    assert all(before.values()) and await sizes() == before
    with time_machine.travel(timedelta(days=1000)):
        await csms.app.records.expire(RetentionSettings(audit_days=0).model_dump())
    assert await sizes() == before | {"traces": 0, "decisions": 0, "connector_history": 0, "facts": 1}

    await charger.stop(running, 3000)
    new, old = await csms.sessions(charger)
    assert (new["cost"]["incl_vat"], old["energy_wh"]) == ("1.00", 5000)
    assert (await csms.api("GET", f"/sessions/{old['id']}"))["bill"]["lines"]


async def test_a_removed_station_leaves_only_its_drivers_records_and_the_audit_trail(csms):
    charger, card = await csms.public_charger(), await csms.card()
    await charger.charge(card)
    await command(csms, charger, "send-local-list", tokens=[card])
    await command(csms, charger, "start", token=card, evse=1)
    await charger.call("DataTransfer", {"vendorId": "Testworks"})
    await charger.close()
    await until(lambda: csms.items("/stations?online=false"), "the departure")
    assert {"traces", "commands", "local_lists", "remote_starts"} < await tables_that_hold(csms, charger.id)
    await csms.api("DELETE", f"/stations/{charger.id}")
    # Partners are shown its EVSEs as removed for a while.
    assert await tables_that_hold(csms, charger.id) - {"published_evses"} == {"sessions", "cdrs", "decisions", "audit"}
