"""Names in any script, wherever the operator names a thing."""

from urllib.parse import quote

import httpx
import pytest

from tests.support.charger import V16, V201
from tests.support.console import PASSWORD, signed_in, stranger
from tests.support.csms import PER_KWH

pytestmark = pytest.mark.asyncio(loop_scope="module")

NAMES = ["Köln", "Nacht €", "東京", "a/b"]
PLACE = {
    "address": "Domkloster 4",
    "city": "Köln",
    "country": "DEU",
    "coordinates": {"latitude": "50.94", "longitude": "6.96"},
    "time_zone": "Europe/Berlin",
}


async def refused_field(csms, method, path, body):
    response = await csms.request(method, path, body)
    return response.status_code, response.json()["errors"][0]["field"]


@pytest.mark.parametrize(("kind", "body"), [("tariff", PER_KWH), ("location", PLACE)])
async def test_the_id_is_made_from_the_name_and_adding_never_replaces(shared_csms, kind, body):
    csms, path, names = shared_csms, f"/{kind}s", [*NAMES, "Koln", "大阪"]
    ids = [(await csms.api("POST", path, body | {"name": name}))["id"] for name in names]
    assert ids == ["koln", "nacht-eur", kind, "a-b", "koln-2", f"{kind}-2"]
    assert (await csms.api("POST", path, body | {"name": "Bonn", "id": "B1"}))["id"] == "B1"
    assert await refused_field(csms, "POST", path, body | {"name": " KÖLN"}) == (409, "name")
    assert await refused_field(csms, "POST", path, body | {"name": "Ulm", "id": "b1"}) == (409, "id")
    assert await refused_field(csms, "POST", path, body | {"name": "Ulm", "id": "ü"}) == (422, "id")
    assert await refused_field(csms, "POST", path, body | {"name": " "}) == (422, "name")
    change = "PUT" if kind == "tariff" else "PATCH"
    assert await refused_field(csms, change, f"{path}/B1", body | {"name": "köln"}) == (409, "name")
    assert [(await csms.api("GET", f"{path}/{id}"))["name"] for id in [*ids, "B1"]] == [*names, "Bonn"]


async def test_a_tariffs_name_is_kept_and_shown_and_is_in_no_version(shared_csms):
    csms = shared_csms
    id = (await csms.api("POST", "/tariffs", PER_KWH | {"name": "Früh"}))["id"]
    assert (await csms.api("PUT", f"/tariffs/{id}", PER_KWH))["name"] == "Früh"
    await csms.api("PUT", f"/tariffs/{id}", PER_KWH | {"name": "Spät"})
    [version] = await csms.items(f"/tariffs/{id}/versions")
    assert "name" not in version["tariff"]

    site = (await csms.api("POST", "/locations", PLACE | {"name": "京都"}))["id"]
    await csms.api("PUT", "/stations/named", {"location_id": site, "tariff_id": id})
    async with signed_in(csms) as user:
        for path in ("/stations/named", "/stations/named/setup", "/several-stations"):
            text = (await user.page(path)).text
            assert "Spät" in text and "京都" in text and id not in text and site not in text.split(), path
        assert "Spät" in (await user.page("/tariffs")).text


async def test_a_removed_tariff_leaves_its_versions_to_no_other(shared_csms):
    first = await shared_csms.api("POST", "/tariffs", PER_KWH | {"name": "Süd"})
    await shared_csms.api("DELETE", f"/tariffs/{first['id']}")
    assert (await shared_csms.api("POST", "/tariffs", PER_KWH | {"name": "Sud"}))["id"] != first["id"]


async def test_tariffs_are_imported_by_name_and_their_list_imports_again(shared_csms):
    async def imported(content):
        headers = {"content-type": "application/octet-stream"}
        outcome = await shared_csms.api("POST", "/imports/tariffs", content=content, headers=headers)
        return {what: count for what, count in outcome["counts"]["tariffs"].items() if count}

    table = "Tarif;currency;price_per_kwh\nTag €;EUR;0,40\nTäg €;EUR;0,50\n".encode()
    assert await imported(table) == {"created": 2}
    assert await imported(table) == {"unchanged": 2}
    assert await imported("id;name;currency;price_per_kwh\ntag-eur;Mittag €;EUR;0,40\n".encode()) == {"updated": 1}
    listed = await shared_csms.items("/tariffs")
    assert {each["id"]: each["name"] for each in listed}.items() >= {
        "tag-eur": "Mittag €",
        "tag-eur-2": "Täg €",
    }.items()
    assert await imported(httpx.Request("POST", "/", json=listed).content) == {"unchanged": len(listed)}


@pytest.mark.parametrize("name", NAMES)
async def test_keys_groups_and_firmware_take_any_name(shared_csms, name):
    csms = shared_csms
    assert (await csms.api("POST", "/keys", {"name": name}))["name"] == name
    assert await refused_field(csms, "POST", "/keys", {"name": name}) == (409, "name")
    await csms.api("DELETE", f"/keys/{quote(name, safe='')}")
    assert (await csms.api("PUT", "/stations/grouped", {"group": name}))["group"] == name
    await csms.api("PUT", f"/templates/group/{quote(name, safe='')}", {"values": {"HeartbeatInterval": "300"}})
    file = await csms.api("POST", f"/firmware?name={quote(name)}.bin", content=b"image")
    assert file["name"] == f"{name.replace(' ', '_').removeprefix('a/')}.bin"


async def test_a_user_takes_any_name_but_that_of_a_key(shared_csms):
    name = "Jörg Müller/東京 €"
    await shared_csms.api("POST", "/users", {"name": name, "password": PASSWORD})
    async with stranger(shared_csms, name) as user:
        assert (await user.sign_in()).is_redirect
    await shared_csms.api("DELETE", f"/users/{quote(name, safe='')}")
    for taken in ("Main  Key", "key desk", ".."):
        assert await refused_field(shared_csms, "POST", "/users", {"name": taken, "password": PASSWORD}) == (
            422,
            "name",
        )


async def test_a_tables_mistake_names_its_column(shared_csms):
    table = b"name;currency;price_per_kwh;after_minutes;until_minutes\nKurz;EUR;0,40;60;30\n"
    headers = {"content-type": "application/octet-stream"}
    refusal = await shared_csms.request("POST", "/imports/tariffs", content=table, headers=headers)
    assert "until_minutes: Write more than" in refusal.text


@pytest.mark.parametrize("version", [V16, V201])
async def test_a_station_fetches_firmware_of_any_name_from_a_plain_url(shared_csms, version):
    file = await shared_csms.api("POST", f"/firmware?name={quote('東京')}.bin", content=b"image")
    charger = await shared_csms.charger(version)
    await shared_csms.api("POST", f"/stations/{charger.id}/commands/update-firmware", {"file": file["id"]})
    [request] = charger.got("UpdateFirmware")
    url = request.get("firmware", request)["location"]
    assert url.isascii() and url.endswith(".bin")
    assert (await shared_csms.client.get(url)).content == b"image"
