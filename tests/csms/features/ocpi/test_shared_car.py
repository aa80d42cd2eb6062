"""One driver's "do not ask" keeps a car from no other driver of `csms-emsp`."""

from tests.support.charger import Vehicle
from tests.support.csms import Csms
from tests.support.emsp import DO_NOT_ASK, Emsp
from tests.support.servers import until


async def test_a_car_that_one_driver_declined_is_reported_for_the_next(tmp_path, database_url):
    emsp, csms = Emsp(tmp_path / "emsp"), Csms(tmp_path / "csms", database_url)
    csms.configure(emsp=[emsp.pair("NL-CPO", csms.versions_url)])
    async with emsp, csms:
        await emsp.connected()
        charger, car = await csms.public_charger(), Vehicle()
        first, second = [await emsp.card(contract) for contract in ("FIRST", "SECOND")]

        async def delivered():
            return not any([(await side.items("/partners"))[0]["backlog"]["waiting"] for side in (csms, emsp)])

        async def visit(card, car, linked=None):
            await until(delivered)
            await charger.plug()
            await charger.authorize(car)
            transaction = await charger.start(card)
            found = linked and await until(linked, "the link")
            await charger.stop(transaction, 3000)
            await charger.unplug()
            return found

        await visit(first, car, lambda: emsp.items("/vehicles"))
        await emsp.decide(emsp.vid(car), DO_NOT_ASK)
        await visit(first, car)
        await visit(second, car, lambda: emsp.items("/notices", contract_id="SECOND", kind="vehicle.offered"))
        bound = [each["contract_id"] for each in await emsp.items("/sessions") if each["vehicle_id"]]
        assert sorted(bound) == ["FIRST", "SECOND"]
        link = (await emsp.api("GET", "/contracts/FIRST"))["link"]
        assert (await emsp.http.get(link)).text.count("Its operator notes: “Stopped at the charger.") == 2
