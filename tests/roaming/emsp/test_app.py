"""The service as a whole: its key, its settings, several nodes, and what it forgets."""

import asyncio
from functools import partial
from pathlib import Path

import pytest

from chassis.errors import UserError
from roaming.emsp import tables
from roaming.emsp.settings import load
from roaming.oprf import Key, blind
from tests.support.cpo import Cpo, stamp
from tests.support.emsp import DO_NOT_ASK, REVOKED, Emsp
from tests.support.servers import until

MAC = "98ED5C0A1B2C"


async def test_a_missing_or_changed_key_is_noticed_at_the_start(tmp_path, database_url):
    emsp = Emsp(tmp_path, database_url=database_url, oprf={"key": None})
    async with emsp:
        fingerprint = (await emsp.api("GET", "/oprf"))["fingerprint"]
        await emsp.api("DELETE", "/car-models/Tesla Model Y")
    file = tmp_path / "keys" / "emsp-oprf.key"
    assert file.stat().st_mode & 0o077 == 0
    original = file.read_text().strip()

    for content, fault in (
        (Key.generate().to_bytes().hex(), "has changed"),
        ("hello", "64 hex digits"),
        (None, "is missing"),
    ):
        file.write_text(content) if content else file.unlink()
        with pytest.raises(UserError, match=fault):
            await emsp.start()
    assert not file.exists()

    emsp.settings["oprf"]["key"] = original
    async with emsp:
        assert (await emsp.api("GET", "/oprf"))["fingerprint"] == fingerprint
        assert (await emsp.api("GET", "/car-models/Tesla Model Y"))["capable"] is False


async def test_a_cpo_registers_by_invitation_and_its_locations_go_when_it_leaves(tmp_path):
    async with Cpo() as cpo, Emsp(tmp_path) as emsp:
        assert (await emsp.http.get("/healthz")).status_code == 200
        for path in ("/api/v1/vehicles", "/api/v1/partners", "/api/v1/openapi.json", "/ocpi/versions"):
            assert (await emsp.http.get(path)).status_code == 401
        assert "/api/v1/vehicles/{vehicle_id}" in (await emsp.api("GET", "/openapi.json"))["paths"]

        cpo.emsp, cpo.token = emsp, (await emsp.api("POST", "/partners/invitations"))["token"]
        cpo.listed["locations"] = [cpo.location()]
        role = cpo.owner | {"role": "CPO", "business_details": {"name": "Quay Charging"}}
        ours = (
            await cpo.call("POST", "credentials", body={"token": "b", "url": cpo.versions_url, "roles": [role]})
        ).data
        assert ours["roles"][0]["role"] == "EMSP"
        cpo.token = ours["token"]
        await cpo.told(f"tokens/DE/EMS/{await emsp.card()}")
        await until(lambda: emsp.items("/locations"), "the first pull")
        assert (await cpo.call("DELETE", "credentials")).status == 1000
        assert await emsp.items("/locations") == []


async def test_a_cpo_without_the_vehicles_module_is_sent_no_vid(tmp_path):
    emsp = Emsp(tmp_path)
    async with Cpo(without=["vehicles"]).pair(emsp) as cpo, emsp:
        vid = await emsp.enrol(MAC)

        async def delivered():
            return cpo.got("PUT", "tokens") and not (await emsp.api("GET", "/partners/NL-CPO"))["backlog"]["waiting"]

        await until(delivered, "the outbox to empty")
        assert vid not in str(cpo.received)


async def test_cpos_are_told_when_a_card_expires(own_world, let_pass):
    emsp, cpo = own_world.emsp, own_world.one
    card = await emsp.card(expires_at=stamp(hours=1))
    await cpo.told(f"tokens/DE/EMS/{card}", valid=True)
    let_pass(hours=2)
    assert await cpo.allowed(card) == "EXPIRED"
    await emsp.restart(partial(let_pass, hours=1))
    await cpo.told(f"tokens/DE/EMS/{card}", valid=False)


async def test_a_driver_who_said_not_now_is_asked_again_later(own_world, let_pass):
    world, counts = own_world, []
    await world.bind(driver := await world.driver())
    for decision, days in ((REVOKED, 29), (REVOKED, 2), (DO_NOT_ASK, 31)):
        await world.emsp.decide(driver.vid, decision)
        let_pass(days=days)
        await world.bind(driver)
        counts.append(len(await world.notices(driver, "vehicle.offered")))
    assert counts == [1, 2, 2]


async def test_the_hourly_pull_asks_only_for_changes_and_bills_nothing_twice(own_world, let_pass):
    emsp, cpo = own_world.emsp, own_world.one
    known = await cpo.push("cdrs", cpo.cdr(cpo.session(card := await emsp.card())))
    await emsp.stop()
    cpo.listed["cdrs"].append(missed := cpo.cdr(cpo.session(card)))
    cpo.received.clear()
    let_pass(hours=2)
    await emsp.start()
    await until(lambda: any("date_from" in each.query for each in cpo.got("GET", "locations")), "the hourly pull")

    async def billed():
        return [each["id"] for each in await emsp.items("/cdrs")] == [known["id"], missed["id"]]

    await until(billed, "the pulled CDR")
    assert all("date_from" in each.query for each in cpo.got("GET", "cdrs"))


async def test_old_records_and_positions_are_deleted_and_bills_are_not(tmp_path, database_url, let_pass):
    emsp = Emsp(tmp_path, database_url=database_url, retention={"days": 2})
    async with Cpo().pair(emsp) as cpo, emsp:
        card = await emsp.card("C1")
        await emsp.connected()
        cpo.answers["POST", "commands"] = {"result": "ACCEPTED", "timeout": 30}
        await emsp.api("POST", "/commands/start", {"cpo": "NL-CPO", "token": card, "location_id": "L1"})
        await cpo.push("cdrs", cpo.cdr(cpo.session(card)))
        await emsp.api("PUT", "/contracts/C1/position", {"latitude": 52, "longitude": 4})
        for days, left in ((1, 1), (2, 0)):
            await emsp.restart(partial(let_pass, days=days))
            await emsp.has_run("forget")
            paths = ("/authorizations", "/notices", "/commands", "/cdrs")
            assert [len(await emsp.items(path)) for path in paths] == [left, left, left, 1]
            assert (await emsp.db.one(tables.contracts.select())).phone_latitude is None


async def test_two_nodes_on_postgresql_act_as_one(tmp_path, postgres_url):
    shared = {
        "database_url": postgres_url,
        "key": Key.generate(),
        "oprf": {"daily_allowance": 3, "signatures_per_session": 0},
    }
    first, second = Emsp(tmp_path / "1", **shared), Emsp(tmp_path / "2", **shared)
    async with Cpo().pair(first) as cpo, Cpo() as other_way:
        second.settings["cpo"], other_way.emsp, other_way.token = first.settings["cpo"], second, cpo.token
        async with first, second:
            card, vid, ways = await first.card(), first.vid(MAC), (cpo, other_way)
            session = await cpo.push("sessions", cpo.session(card))
            cdr = cpo.cdr(session)
            await asyncio.gather(*(way.bind(vid, card, session) for way in ways * 3))
            await asyncio.gather(*(way.push("cdrs", cdr) for way in ways * 3))
            kinds = [each["kind"] for each in await second.items("/notices")]
            assert kinds == ["cdr.received", "vehicle.offered", "session.started"]

            await second.decide(vid)
            assert await cpo.allowed(vid) == "ALLOWED"
            await second.decide(vid, REVOKED)
            assert await cpo.allowed(vid) == "UNKNOWN"

            for way in ways * 2:
                await way.call("POST", "oprf", "sign", body={"blinded_element": blind(b"x").element.hex()})
            await first.api("GET", "/oprf")

            async def throttled():
                return (await second.api("GET", "/oprf"))["cpos"][0]["throttled_since"]

            await until(throttled, "both nodes' counts to add up")


def test_the_example_settings_are_the_defaults_and_a_wrong_key_is_named(tmp_path):
    example, defaults = load(Path(__file__).parents[3] / "config" / "emsp.toml"), load(None)
    for section in ("http", "oprf", "verification", "retention"):
        assert getattr(example, section) == getattr(defaults, section)
    (file := tmp_path / "emsp.toml").write_text('[oprf]\nkey = "5ec2e7"\n')
    with pytest.raises(UserError, match=r"oprf\.key.*64 hex digits") as refusal:
        load(file)
    assert "5ec2e7" not in str(refusal.value)
