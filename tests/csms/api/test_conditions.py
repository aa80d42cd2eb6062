"""A change with `If-Match` holds only for the version that its sender saw."""

import asyncio

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="module")

SITE = {
    "name": "Depot",
    "address": "Dock 1",
    "city": "Delft",
    "country": "NLD",
    "coordinates": {"latitude": "52.01", "longitude": "4.36"},
    "time_zone": "Europe/Amsterdam",
    "max_amps": "63.50",
}
THINGS = [
    ("accounts", {"name": "Ann", "note": "Fleet"}, "name"),
    ("tokens", {"group": "vans", "limits": {"cost": "12.50"}, "expires_at": "2090-01-01T00:00:00Z"}, "label"),
    ("locations", SITE, "name"),
    ("stations", {"group": "north", "password": "p" * 20}, "name"),
]


@pytest.mark.parametrize(("kind", "body", "field"), THINGS)
async def test_a_stale_version_changes_and_deletes_nothing(shared_csms, kind, body, field):
    path = f"/{kind}/STALE"

    async def send(method, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return await shared_csms.request(method, path, body, headers=headers)

    assert (await send("PUT", body, if_match="*")).status_code == 412
    made = await send("PUT", body, if_none_match="*")
    first = made.headers["etag"]
    assert (await send("GET")).headers["etag"] == first
    assert "exists already" in (await send("PUT", body, if_none_match="*")).json()["detail"]

    changed = await send("PATCH", {field: "Second"}, if_match=f'"other", W/{first}')
    assert changed.json() | {"updated_at": None} == made.json() | {field: "Second", "updated_at": None}
    for method, sent in (("PATCH", {field: "Third"}), ("PUT", body), ("DELETE", None)):
        assert (await send(method, sent, if_match=first)).status_code == 412
    assert (await send("GET")).json()[field] == "Second"

    assert (await send("DELETE", if_match=changed.headers["etag"])).status_code == 204
    assert "was removed" in (await send("PUT", body, if_match=changed.headers["etag"])).json()["detail"]


@pytest.mark.parametrize(("kind", "body", "field"), THINGS)
async def test_of_several_changes_to_one_version_one_is_made(shared_csms, kind, body, field):
    path = f"/{kind}/RACE"
    seen = {"If-Match": (await shared_csms.request("PUT", path, body)).headers["etag"]}
    answers = await asyncio.gather(
        *(shared_csms.request("PATCH", path, {field: name}, headers=seen) for name in "abcd")
    )
    assert sorted(each.status_code for each in answers) == [200, 412, 412, 412]


async def test_a_location_is_changed_in_part_and_keeps_what_it_needs(shared_csms):
    await shared_csms.api("PUT", "/locations/PART", SITE)
    changes = {"country": "deu", "max_amps": None, "coordinates": {"latitude": 1, "longitude": 2}}
    after = await shared_csms.api("PATCH", "/locations/PART", changes)
    assert (after["name"], after["country"], after["max_amps"]) == ("Depot", "DEU", None)
    assert after["coordinates"] == {"latitude": "1.000000", "longitude": "2.000000"}
    for name in ("name", "coordinates", "time_zone", "country"):
        assert (await shared_csms.request("PATCH", "/locations/PART", {name: None})).status_code == 422
    assert (await shared_csms.request("PUT", "/locations/PART", {"name": "Only"})).status_code == 422


async def test_a_stale_list_of_networks_brings_none_back(shared_csms):
    path = f"/stations/{await shared_csms.station()}/security/networks"
    await shared_csms.api("PUT", path, {"networks": ["10.1.0.0/16", "10.2.0.0/16"]})
    seen = {"If-Match": (await shared_csms.request("GET", path)).headers["etag"]}
    assert (await shared_csms.request("PUT", path, {"networks": ["10.1.0.0/16"]}, headers=seen)).is_success
    assert (await shared_csms.request("PUT", path, {"networks": ["10.2.0.0/16"]}, headers=seen)).status_code == 412
