"""Retention, and the export and erasure of a person. Billing records outlive both."""

from datetime import timedelta

from sqlalchemy import func, select

from chassis.clock import now
from csms.features.privacy import retention
from csms.settings.retention import RetentionSettings
from csms.store.tables import metadata
from tests.support.charger import Vehicle


async def tables_that_hold(csms, text):
    await csms.services.links.flush()
    contents = {name: await csms.services.db.all(select(table)) for name, table in metadata.tables.items()}
    return {name for name, rows in contents.items() if text.lower() in repr([*map(tuple, rows)]).lower()}


async def test_a_person_is_exported_and_erased_and_the_bills_stay(csms):
    await csms.api("PUT", "/accounts/A-17", {"name": "Zoë Müller", "email": "zoe@example.org"})
    card, blocked = await csms.card(account="A-17"), await csms.card(account="A-17", status="blocked")
    other, car, charger = await csms.card(account="B"), Vehicle(), await csms.public_charger()
    vid = (await csms.api("POST", "/vehicles", {"mac": car, "account": "A-17"}))["id"]
    await charger.charge(other)
    await charger.authorize(car)
    await charger.stop(await charger.start(blocked), 1000)
    reserve = {"token": card, "evse": 2, "expires_at": (now() + timedelta(hours=1)).isoformat()}
    reservation = (await csms.api("POST", f"/stations/{charger.id}/commands/reserve", reserve))["reservation"]
    assert "reservation" in (await csms.request("POST", "/accounts/A-17/erasure")).text
    await csms.api("POST", f"/stations/{charger.id}/commands/cancel-reservation", {"reservation": reservation})
    transaction = await charger.start(card, wh=2000)
    await charger.meter(transaction, 2500)
    assert (await csms.request("POST", "/accounts/A-17/erasure")).status_code == 409
    await charger.stop(transaction, 3000)

    data = await csms.api("GET", "/accounts/A-17/data")
    sizes = {"accounts": 1, "cards": 2, "vehicles": 1, "decisions": 3, "sessions": 2, "readings": 1, "cdrs": 1}
    assert {name: len(items) for name, items in data.items()} == sizes | {"reservations": 1, "hub_cdrs": 0}
    assert data["accounts"][0]["email"] == "zoe@example.org" and other not in str(data)
    assert len((await csms.api("GET", f"/tokens/{card.lower()}/data"))["cdrs"]) == 1

    bills = await csms.items("/cdrs")
    erased = await csms.api("POST", "/accounts/A-17/erasure")
    assert erased == {"cards": 2, "vehicles": 1, "decisions": 3, "sessions_anonymised": 1, "sessions_kept": 1}
    assert await csms.items("/cdrs") == bills and len(await csms.sessions(charger)) == 3
    for gone in ("zoe@", "Müller", blocked, vid):
        assert await tables_that_hold(csms, gone) == set()
    assert await tables_that_hold(csms, card) == await tables_that_hold(csms, "A-17") == {"sessions", "cdrs"}
    assert await charger.authorize(car) != "Accepted" and await charger.authorize(other) == "Accepted"


async def test_a_card_that_is_not_ours_is_erased_too(csms):
    await (await csms.charger()).authorize("visitor7")
    assert (await csms.api("POST", "/tokens/Visitor7/erasure"))["decisions"] == 1
    assert await tables_that_hold(csms, "visitor7") == set()
    assert (await csms.request("GET", "/tokens/visitor7/data")).status_code == 404


async def test_old_records_go_and_billing_records_stay(csms, monkeypatch):
    charger, db = await csms.public_charger(), csms.services.db
    await charger.charge(await csms.card())
    await csms.services.links.flush()
    running = await charger.start(await csms.card(), evse=2)
    await csms.services.links.flush()

    async def sizes():
        names = ("traces", "decisions", "connector_history", "audit", "facts", "sessions", "cdrs")
        return {name: await db.scalar(select(func.count()).select_from(metadata.tables[name])) for name in names}

    before = await sizes()
    await retention.delete_old(db, RetentionSettings())
    assert all(before.values()) and await sizes() == before
    monkeypatch.setattr(retention, "BATCH", 1)
    monkeypatch.setattr(retention, "now", lambda: now() + timedelta(days=1000))
    await retention.delete_old(db, RetentionSettings(audit_days=0))
    assert await sizes() == before | {"traces": 0, "decisions": 0, "connector_history": 0, "facts": 1}

    await charger.stop(running, 3000)
    new, old = await csms.sessions(charger)
    assert (new["cost"]["incl_vat"], old["energy_wh"]) == ("1.00", 5000)
    assert (await csms.api("GET", f"/sessions/{old['id']}"))["bill"]["lines"]
