"""A ruling's price is known beforehand, its version is checked, and its change of payer is shown."""

import pytest

from tests.support.charger import BOTH, stamp
from tests.support.console import signed_in
from tests.support.csms import unique

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def billed(csms, *version):
    charger, card = await csms.public_charger(*version), await csms.card(account="ann")
    await charger.stop(await charger.start(card, at=stamp(-3600)), 6000)
    return f"/sessions/{(await csms.session(charger))['id']}", card


@pytest.mark.parametrize("version", BOTH)
async def test_a_preview_gives_what_the_correction_then_bills_and_stores_nothing(csms, version):
    (path, _), other = await billed(csms, version), await csms.card(account="bob")
    before, entries = await csms.api("GET", path), await csms.items("/audit?limit=1")
    correction = {"energy_wh": 8000, "token": other}
    preview = await csms.api("POST", f"{path}/preview", correction)
    assert (preview["cost"]["incl_vat"], preview["payer"]["account"]) == ("4.00", "bob")
    assert preview["credits"] == before["cdr_id"] and (await csms.api("POST", f"{path}/preview"))["credits"] is None
    refused = await csms.request("POST", f"{path}/preview", {"energy_wh": 10**6})
    assert refused.json()["errors"][0]["field"] == "energy_wh"
    assert (await csms.api("GET", path), await csms.items("/audit?limit=1")) == (before, entries)
    assert (await csms.api("POST", f"{path}/correct", correction))["cost"] == preview["cost"]


async def test_a_ruling_on_an_older_version_is_refused(csms):
    path, _ = await billed(csms)
    seen = {"If-Match": (await csms.request("GET", path)).headers["etag"]}
    waived = await csms.request("POST", f"{path}/waive", headers=seen)
    for action in ("approve", "correct", "waive", "preview"):
        answer = await csms.request("POST", f"{path}/{action}", {}, headers=seen)
        assert answer.status_code == 412 and "waived by main key" in answer.json()["detail"]
    assert (await csms.api("GET", path))["billing"] == "unbilled"
    again = await csms.api("POST", f"{path}/approve", headers={"If-Match": waived.headers["etag"]})
    assert again["billing"] == "billed"


async def test_each_ruling_shows_its_change_of_payer(csms):
    (path, ann), bob, eve = await billed(csms), await csms.card(account="bob"), await csms.card(account="eve")
    for body in ({"token": bob}, {"energy_wh": 4000}, {"token": eve}):
        session = await csms.api("POST", f"{path}/correct", body)
    changes = [
        [each[name] and each[name]["token"] for name in ("original_payer", "payer")] for each in session["reviews"]
    ]
    assert changes == [[ann, bob], [None, None], [bob, eve]]
    async with signed_in(csms, "read_only") as user:
        assert f"Payer: ann ( {ann} ) became bob ( {bob} )" in (await user.page(path)).text


async def test_a_payer_who_was_never_billed_is_shown_until_they_are_erased(csms):
    charger, account = await csms.public_charger(), unique("ann")
    card, other = await csms.card(account=account), await csms.card(account="bob")
    await charger.meter(await charger.start(card, at=stamp(-3600)), 3000)
    path = f"/sessions/{(await csms.session(charger))['id']}"
    assert (await csms.api("POST", f"{path}/close"))["billing"] == "review"
    session = await csms.api("POST", f"{path}/approve", {"token": other})
    assert session["reviews"][-1]["original_payer"]["account"] == account
    await csms.api("POST", f"/accounts/{account}/erasure")
    assert (await csms.api("GET", path))["reviews"][-1]["original_payer"] is None
