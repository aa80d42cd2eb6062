import pytest

from csms.features.ocpi import location_publisher
from tests.support.charger import BOTH, stamp
from tests.support.csms import PER_KWH, SOCKET, Csms, unique
from tests.support.peer import envelope
from tests.support.scripted_emsp import ScriptedEmsp

pytestmark = pytest.mark.asyncio(loop_scope="session")


async def statuses(emsp, location):
    return [evse["status"] for evse in (await emsp.data("GET", f"locations/{location}"))["evses"]]


async def test_a_location_is_built_from_its_stations_and_pushed(network):
    csms, home, other = network
    location = await csms.location()
    charger = await csms.public_charger(location=location)
    tariff_id = (await csms.api("GET", f"/stations/{charger.id}"))["tariff_id"]

    shown = await home.data("GET", f"locations/{location.lower()}")
    evse, _ = shown["evses"]
    assert shown.items() >= {"country_code": "NL", "party_id": "CPO", "id": location, "publish": True}.items()
    assert (evse["evse_id"], evse["status"]) == (f"NL*CPO*E{charger.id}*1", "AVAILABLE")
    assert evse["connectors"][0].items() >= (SOCKET | {"id": "1", "tariff_ids": [tariff_id]}).items()
    assert await home.data("GET", f"locations/{location}/{evse['uid'].lower()}") == evse
    assert await home.data("GET", f"locations/{location}/{evse['uid']}/1") == evse["connectors"][0]
    assert (await home.request("GET", f"locations/{location}/{evse['uid']}/2"))["status_code"] == 2003
    for emsp in (home, other):
        pushed = await emsp.pushed("PUT", f"locations/NL/CPO/{location}", lambda body: body["evses"])
        assert ("AUTO_CHARGE_CAPABLE" in pushed["evses"][0]["capabilities"]) == (emsp is home)


@pytest.mark.parametrize("version", BOTH)
async def test_status_is_pushed_and_dates_its_location(network, version, monkeypatch):
    monkeypatch.setattr(location_publisher, "OFFLINE_SECONDS", 0.05)
    csms, home, _ = network
    location = await csms.location()
    charger = await csms.public_charger(version, location)
    uid = (await home.data("GET", f"locations/{location}"))["evses"][0]["uid"]
    since, occupied = stamp(), "Charging" if version == "ocpp1.6" else "Occupied"

    for status, shown in ((occupied, "CHARGING"), ("Faulted", "OUTOFORDER"), ("Unavailable", "INOPERATIVE")):
        await charger.status(1, status)
        await home.pushed("PATCH", f"locations/NL/CPO/{location}/{uid}", lambda body, s=shown: body["status"] == s)
    assert location in [each["id"] for each in await home.data("GET", "locations", date_from=since)]
    assert location not in [each["id"] for each in await home.data("GET", "locations", date_to=since)]
    home.seen.clear()
    await charger.close()
    await home.pushed("PATCH", f"locations/NL/CPO/{location}/{uid}", lambda body: body["status"] == "UNKNOWN")


async def test_a_status_that_the_emsp_cannot_place_is_followed_by_the_whole_location(network):
    csms, home, _ = network
    location = await csms.location()
    charger = await csms.public_charger(location=location)
    await statuses(home, location)
    await home.drained()
    home.on("PATCH", "locations", lambda _: envelope(status=2003, http=404))
    await charger.status(0, "Faulted")
    await home.pushed("PUT", f"locations/NL/CPO/{location}", lambda body: "OUTOFORDER" in str(body))


async def test_a_private_site_is_never_shown_and_one_that_turns_private_is_removed(network):
    csms, home, _ = network
    private, public = await csms.location(publish=False), await csms.location()
    for location in (private, public):
        await csms.public_charger(location=location)
    assert await statuses(home, public) == ["AVAILABLE"] * 2
    fields = await csms.api("GET", f"/locations/{public}")
    kept = {name: fields[name] for name in ("address", "city", "country", "coordinates", "time_zone")}
    await csms.api("PUT", f"/locations/{public}", kept | {"name": "Secret", "publish": False})

    gone = await home.pushed("PUT", f"locations/NL/CPO/{public}", lambda body: not body["publish"])
    assert ([evse["status"] for evse in gone["evses"]], gone["name"]) == (["REMOVED"] * 2, "Yard")
    assert (await home.request("GET", f"locations/{private}"))["status_code"] == 2003
    assert private not in str([seen.path for seen in home.seen]) + str(await home.data("GET", "locations"))


async def test_a_station_that_moves_or_goes_leaves_removed_evses(network):
    csms, home, _ = network
    old, new = await csms.location(), await csms.location()
    station = await csms.station(old)
    [before, _] = (await home.data("GET", f"locations/{old}"))["evses"]
    await csms.api("PUT", f"/stations/{station}", {"location_id": new, "evses": [{"id": 1, "connectors": [SOCKET]}]})
    [after] = (await home.data("GET", f"locations/{new}"))["evses"]
    assert await statuses(home, old) == ["REMOVED"] * 2
    assert after["status"] == "UNKNOWN" and after["uid"] != before["uid"]
    await csms.api("DELETE", f"/stations/{station}")
    assert await statuses(home, new) == ["REMOVED"]


async def test_tariffs_are_pushed_listed_and_deleted(network):
    csms, home, _ = network
    id = unique("T")
    await csms.api("PUT", f"/tariffs/{id}", PER_KWH)
    pushed = await home.pushed("PUT", f"tariffs/NL/CPO/{id}")
    assert pushed["elements"] == [{"price_components": [{"type": "ENERGY", "price": 0.4, "vat": 25, "step_size": 1}]}]
    assert pushed in await home.data("GET", "tariffs", date_from=pushed["last_updated"])
    await csms.api("DELETE", f"/tariffs/{id}")
    await home.pushed("DELETE", f"tariffs/NL/CPO/{id}")


async def test_a_first_partner_gets_what_was_set_up_before_it_came_and_all_again_on_demand(
    tmp_path, database_url, lean
):
    async with ScriptedEmsp().serving() as emsp, Csms(tmp_path, database_url) as csms:
        location = await csms.location()
        await csms.station(location)
        await csms.configure(emsp=[emsp.settings]).restart()
        for _ in range(2):
            await emsp.pushed("PUT", f"locations/NL/CPO/{location}", lambda body: len(body["evses"]) == 2)
            await emsp.pushed("PUT", "tariffs")
            emsp.csms = csms
            await emsp.drained()
            emsp.seen.clear()
            await csms.api("POST", "/partners/DE-AAA/resync")
