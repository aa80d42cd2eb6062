"""Filters ignore letter case, and a mistyped name need not make anything."""

from types import SimpleNamespace

import pytest
import pytest_asyncio

from tests.conftest import DATABASE, _database
from tests.support.charger import V201, Vehicle
from tests.support.console import signed_in
from tests.support.csms import PER_KWH
from tests.support.scripted_emsp import ScriptedEmsp, roaming

pytestmark = pytest.mark.asyncio(loop_scope="module")

CONTRACT = "De-Aaa-C12x"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def world(tmp_path_factory, csms_template):
    folder, emsp = tmp_path_factory.mktemp("filters"), ScriptedEmsp()
    async with _database(DATABASE, folder, csms_template) as url, roaming(folder, url, emsp) as csms:
        site = await csms.location(name="Bahnhof KÖLN")
        charger = await csms.public_charger(V201, site, name="Säule ÖST", group="Süd")
        await csms.api("PUT", "/accounts/Jürgen", {"name": "Jürgen ÖZ"})
        await csms.api("PUT", "/tariffs/night", PER_KWH | {"name": "Nacht FÜR alle"})
        card = await csms.card(account="Jürgen", label="BÜRO", group="Büro")
        van = await csms.api("POST", "/vehicles", {"mac": (mac := Vehicle()), "account": "Jürgen", "label": "MÖBEL"})
        for token in (card, mac, await emsp.push_card(contract_id=CONTRACT)):
            await charger.charge(token)
        await charger.call("DataTransfer", {"vendorId": "acme"})
        await csms.api("POST", f"/stations/{charger.id}/commands/reset", {})
        [cdr] = await csms.items("/cdrs?partner=DE-AAA")
        yield SimpleNamespace(
            csms=csms, site=site, station=charger.id, vid=van["id"], card=card, mac=mac, cdr=cdr["id"]
        )


@pytest.mark.parametrize(
    ("path", "name", "value"),
    [
        ("/accounts", "text", "jürgen Öz"),
        ("/tokens", "text", "BÜRO"),
        ("/tokens", "account", "Jürgen"),
        ("/tokens", "status", "active"),
        ("/vehicles", "text", "MÖBEL"),
        ("/vehicles", "text", "{vid:.8}…"),
        ("/vehicles", "text", "{mac}"),
        ("/vehicles", "account", "Jürgen"),
        ("/locations", "text", "KÖLN"),
        ("/tariffs", "text", "FÜR"),
        ("/stations", "text", "ÖST"),
        ("/stations", "group", "Süd"),
        ("/stations", "location", "{site}"),
        ("/sessions", "station", "{station}"),
        ("/sessions", "location", "{site}"),
        ("/sessions", "account", "Jürgen"),
        ("/sessions", "partner", "DE-AAA"),
        ("/sessions", "contract", CONTRACT),
        ("/sessions", "status", "completed"),
        ("/sessions", "token", "{vid:.8}…"),
        ("/decisions", "token", CONTRACT),
        ("/decisions", "token", "{vid:.8}…"),
        ("/cdrs", "account", "Jürgen"),
        ("/cdrs", "partner", "DE-AAA"),
        ("/cdrs", "id", "{cdr:.8}…"),
        ("/reports", "action", "DataTransfer"),
        ("/stations/{station}/commands", "name", "reset"),
        ("/audit", "target", "accounts/Jürgen"),
        ("/audit", "target", "Jürgen"),
    ],
)
async def test_a_filter_finds_the_same_in_any_case(world, path, name, value):
    async def ids(text):
        page = await world.csms.api("GET", path.format(**vars(world)), params={name: text})
        return [each.get("id") or each["uid"] for each in page["items"]]

    value = value.format(**vars(world))
    assert (found := await ids(value))
    assert [await ids(each) for each in (value.lower(), value.upper(), value.swapcase())] == [found] * 3
    assert name == "status" or not await ids(f"x{value}")


async def test_search_finds_a_partner_and_what_it_pays_for(world):
    [session] = await world.csms.items("/sessions?partner=DE-AAA")
    paid = f"/sessions/{session['id']}"
    wanted = {"de-aa": "/partners/DE-AAA", f"{world.cdr:.8}…": paid, f"{world.cdr:.23}": paid, world.cdr.upper(): paid}
    async with signed_in(world.csms, "read_only") as user:
        for text, link in wanted.items():
            assert link in (await user.page(f"/search?q={text}")).links, text


async def test_two_accounts_that_differ_only_by_case_are_kept_apart(world):
    csms = world.csms
    cards = {account: await csms.card(account=account) for account in ("Twin", "twin")}
    for account, uid in cards.items():
        assert [each["uid"] for each in await csms.items(f"/tokens?account={account}")] == [uid]
    refusal = await csms.request("GET", "/tokens?account=TWIN")
    assert refusal.status_code == 409 and "Twin and twin" in refusal.json()["detail"]


@pytest.mark.parametrize(
    ("method", "path", "body", "field", "typed", "meant"),
    [
        ("PUT", "/tokens/04AA0001", {}, "account", "Jurgen", "Jürgen"),
        ("PATCH", "/tokens/{card}", {}, "account", "jürgen öz", "Jürgen"),
        ("POST", "/vehicles", {"mac": Vehicle()}, "account", "JÜRGEN", "Jürgen"),
        ("PATCH", "/vehicles/{vid}", {"status": "revoked"}, "account", "Jrügen", "Jürgen"),
        ("PATCH", "/tokens/{card}", {}, "group", "Buro", "Büro"),
        ("PATCH", "/stations/{station}", {}, "group", "süd", "Süd"),
    ],
)
async def test_a_name_that_must_exist_is_refused_with_the_one_like_it(world, method, path, body, field, typed, meant):
    target = f"{path.format(**vars(world))}?new_{field}=false"
    refusal = await world.csms.request(method, target, body | {field: typed})
    [error] = refusal.json()["errors"]
    assert (refusal.status_code, error["field"]) == (422, field) and f"Did you mean “{meant}”" in error["detail"]
    assert (await world.csms.request("GET", f"/accounts/{typed}")).status_code == 404


async def test_an_account_is_made_unless_it_is_said_to_exist_and_a_new_one_must_be_new(world):
    async def status(query, account):
        return (await world.csms.request("PUT", f"/tokens/04AA0002{query}", {"account": account})).status_code

    assert await status("", "first") == await status("?new_account=true", "second") == 200
    assert (await status("?new_account=false", "first"), await status("?new_account=true", "second")) == (200, 422)


async def test_a_vehicles_label_can_be_cleared_but_not_be_blank(world):
    csms = world.csms
    path = "/vehicles/" + (await csms.api("POST", "/vehicles", {"mac": Vehicle(), "label": "Old"}))["id"]
    for blank in (" ", "\N{ZERO WIDTH SPACE}"):
        assert (await csms.request("PATCH", path, {"label": blank})).status_code == 422
    assert (await csms.api("PATCH", path, {"status": "revoked"}))["label"] == "Old"
    assert (await csms.api("PATCH", path, {"label": None}))["label"] is None
