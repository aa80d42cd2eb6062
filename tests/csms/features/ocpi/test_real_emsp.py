"""The Central System and `csms-emsp` together."""

from tests.support.charger import V201, Vehicle
from tests.support.csms import Csms
from tests.support.emsp import REVOKED, Emsp
from tests.support.servers import until


async def test_a_driver_links_a_car_charges_by_plugging_in_and_revokes(tmp_path, database_url):
    emsp, csms = Emsp(tmp_path / "emsp"), Csms(tmp_path / "csms", database_url)
    csms.configure(emsp=[emsp.pair("NL-CPO", csms.versions_url)])
    async with emsp, csms:
        await emsp.connected()
        location = await csms.location()
        charger, mac, card = await csms.public_charger(V201, location), Vehicle(), await emsp.card()

        async def is_accepted(token):
            return await charger.authorize(token) == "Accepted"

        async def billed(count):
            return len(await emsp.items("/cdrs")) == count

        async def delivered():
            backlogs = [(await side.items("/partners"))[0]["backlog"] for side in (csms, emsp)]
            assert not any(backlog["refused"] for backlog in backlogs)
            return not any(backlog["waiting"] for backlog in backlogs)

        await until(delivered)
        await charger.plug()
        assert not await is_accepted(mac)
        transaction = await charger.start(card)
        [vehicle] = await until(lambda: emsp.items("/vehicles"), "the binding")
        assert (vehicle["vehicle_id"], vehicle["auto_charge_status"]) == (emsp.vid(mac), REVOKED)
        await charger.stop(transaction, 3000)
        await charger.unplug()
        await until(lambda: billed(1))

        await emsp.decide(vehicle["vehicle_id"])
        await until(delivered)
        assert await is_accepted(mac)
        transaction = await charger.start(mac)
        assert transaction.status == "Accepted"
        session = str((await csms.sessions(charger))[0]["id"])
        await until(delivered)
        stop = await emsp.api("POST", "/commands/stop", {"cpo": "NL-CPO", "session_id": session}, wait=20)
        assert stop["status"] == "ACCEPTED" and charger.got("RequestStopTransaction")
        await charger.stop(transaction, 5000)
        await until(lambda: billed(2))

        await emsp.decide(vehicle["vehicle_id"], REVOKED)
        await until(delivered)
        assert not await is_accepted(mac)
        await until(lambda: charger.got("ClearCache"), "the charger's cache to be cleared")
        assert [each["id"] for each in await emsp.items("/locations")] == [location]

        await emsp.decide(vehicle["vehicle_id"])
        await until(delivered)
        assert await is_accepted(mac)
        await emsp.api("DELETE", f"/contracts/{vehicle['contract_id']}")
        await until(delivered)
        await emsp.stop()
        assert not (await is_accepted(card) or await is_accepted(mac))
    assert not mac.found_in(b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()))
