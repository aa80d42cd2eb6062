from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.features.ocpi import location_publisher, tariffs
from csms.store.tariffs import Tariffs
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


def order(emsp, *paths):
    """The methods and modules of the pushes about these objects, as they came."""
    return [f"{s.method} {s.path.partition('/')[0]}" for s in emsp.seen if s.last in paths and s.method != "GET"]


async def test_a_tariff_is_shown_only_while_a_published_evse_has_it_and_never_named_while_unknown(network):
    csms, home, _ = network
    first, second, private, unused = ids = [unique("T") for _ in range(4)]
    for id in ids:
        await csms.api("PUT", f"/tariffs/{id}", PER_KWH)
    location, station, evses = await csms.location(), unique("CP"), [{"id": 1, "connectors": [SOCKET]}]

    async def set_up(id, location, tariff):
        await csms.api("PUT", f"/stations/{id}", {"location_id": location, "tariff_id": tariff, "evses": evses})

    async def listed(**dates):
        return {each["id"] for each in await home.data("GET", "tariffs", **dates)} & set(ids)

    await set_up(unique("CP"), await csms.location(publish=False), private)
    assert await listed() == set()
    since = stamp()
    await set_up(station, location, first)
    assert await listed(date_from=since) == {first}
    await csms.api("PUT", f"/tariffs/{first}", PER_KWH | {"currency": "CHF"})
    pushed = await home.pushed("PUT", f"tariffs/NL/CPO/{first}", lambda body: body["currency"] == "CHF")
    assert pushed["elements"] == [{"price_components": [{"type": "ENERGY", "price": 0.4, "vat": 25, "step_size": 1}]}]
    await home.drained()

    # The new tariff fails once, and all that depends on it waits.
    start = len(home.seen)
    home.on("PUT", "tariffs", lambda _: envelope(status=3000 if len(order(home, second)) == 1 else 1000))
    await set_up(station, location, second)
    await csms.api("DELETE", f"/tariffs/{first}")
    await home.pushed("DELETE", f"tariffs/NL/CPO/{first}")
    assert not [seen for seen in home.seen if seen.last in (private, unused)]
    del home.seen[:start]
    assert order(home, first, second, location) == ["PUT tariffs", "PUT tariffs", "PUT locations", "DELETE tariffs"]

    await csms.api("DELETE", f"/stations/{station}")
    await home.pushed("DELETE", f"tariffs/NL/CPO/{second}")
    assert second not in str(home.got("PUT", f"locations/NL/CPO/{location}")[-1].body) and await listed() == set()


async def test_a_scheduled_version_is_published_when_it_comes_into_force(network):
    csms, home, _ = network
    id = (await csms.api("GET", f"/stations/{await csms.station()}"))["tariff_id"]
    await csms.api("PUT", f"/tariffs/{id}", PER_KWH | {"currency": "CHF", "start_date_time": stamp(60)})

    async def listed(**dates):
        return [each["currency"] for each in await home.data("GET", "tariffs", **dates) if each["id"] == id]

    assert await listed() == ["EUR"]
    await home.pushed("PUT", f"tariffs/NL/CPO/{id}", lambda body: body["currency"] == "EUR")
    since = stamp(30)
    with time_machine.travel(now() + timedelta(seconds=61)):
        assert await listed() == ["CHF"]
        await Tariffs(csms.app.db, csms.app.events).announce_due()
        await home.pushed("PUT", f"tariffs/NL/CPO/{id}", lambda body: body["currency"] == "CHF")
        assert await listed(date_from=since) == ["CHF"]


async def test_a_tariff_that_outlasts_its_end_is_not_left_expired_at_the_emsp_or_in_a_cdr(network):
    csms, home, _ = network
    charger, uid = await csms.public_charger(tariff=PER_KWH | {"end_date_time": stamp(60)}), await home.push_card()
    path = "tariffs/NL/CPO/" + (await csms.api("GET", f"/stations/{charger.id}"))["tariff_id"]
    await home.pushed("PUT", path, lambda body: "end_date_time" in body)
    with time_machine.travel(now() + timedelta(seconds=61)):
        await Tariffs(csms.app.db, csms.app.events).announce_due()
        await home.pushed("PUT", path, lambda body: "end_date_time" not in body)
        await charger.stop(await charger.start(uid, at=stamp()), 2000)
        assert "end_date_time" not in (await home.cdr_of(uid))["tariffs"][0]


async def test_a_tariff_that_breaks_the_emsps_server_does_not_hide_its_locations_for_good(network, monkeypatch):
    monkeypatch.setattr(tariffs, "ATTEMPTS_BEFORE_LOCATIONS", 1)
    csms, home, _ = network
    home.on("PUT", "tariffs", lambda _: envelope(status=3000, http=500))
    await csms.station(location := await csms.location())
    await home.pushed("PUT", f"locations/NL/CPO/{location}", lambda body: "tariff_ids" in str(body))
    home.reset()
    await csms.api("POST", "/partners/DE-AAA/outbox/replay")
    await home.drained()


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
