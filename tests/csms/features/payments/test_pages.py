import json

import pytest

from chassis.clock import now
from chassis.database import StorageError
from csms.features.payments import totp
from tests.support.csms import PER_KWH
from tests.support.visitor import VERSIONS, Visitor, qr_charger, words

pytestmark = pytest.mark.asyncio(loop_scope="module")
SECRET = "WebPaymentsCtrlr.SharedSecret"


def url_of(csms, charger, slots=0, evse=1, secret=None):
    return (
        f"{csms.url}/pay/{charger.id}/{evse}/{totp.code(secret or charger.setting(SECRET), now(), 30, shift=slots)}/v1"
    )


async def test_a_code_may_spell_the_stations_id_in_another_case(shop):
    async with qr_charger(shop) as charger:
        page = await Visitor(shop).scan(url_of(shop, charger).replace(charger.id, charger.id.lower()))
        assert page.status_code == 200


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_scan_shows_the_price_with_vat_and_holds_the_evse(shop, version):
    async with qr_charger(shop, version) as charger:
        page = await Visitor(shop).scan(charger.qr_url(2))
        assert "0.50 EUR per kWh" in words(page) and "50.00 EUR" in words(page)
        await charger.until(lambda: charger.evse(2).held)
        assert not charger.evse(1).held
        notice = {"evseId": 2, "timeout": 120}
        if version == "2.1":
            assert charger.received("NotifyWebPaymentStarted") == [notice]
        else:
            [transfer] = charger.received("DataTransfer")
            assert (transfer["vendorId"], transfer["messageId"]) == ("cloud.charging.open", "NotifyWebPaymentStarted")
            assert (
                json.loads(transfer["data"]) == notice | {"connectorId": 2}
                if version == "1.6"
                else transfer["data"] == notice
            )


async def test_a_scheduled_price_is_not_offered_before_its_time(shop):
    async with qr_charger(shop, tariff=PER_KWH | {"currency": "CHF", "start_date_time": "2090-01-01"}) as charger:
        assert "per kWh" not in words(await Visitor(shop).scan(charger.qr_url(1)))
        await shop.api("PUT", "/tariffs/" + (await shop.api("GET", f"/stations/{charger.id}"))["tariff_id"], PER_KWH)
        assert "0.50 EUR per kWh" in words(await Visitor(shop).scan(charger.qr_url(1)))


async def test_anything_but_a_fresh_code_warns_of_stickers(shop):
    async with qr_charger(shop, "2.1") as charger, qr_charger(shop) as neighbour:
        good = url_of(shop, charger)
        for url in (
            url_of(shop, charger, slots=-2),
            url_of(shop, charger, slots=3),
            url_of(shop, charger, secret=neighbour.setting(SECRET)),
            url_of(shop, charger, evse=3),
            url_of(shop, charger, evse=0),
            url_of(shop, charger, evse="9" * 30),
            good.replace(charger.id, "NOBODY"),
            good.replace("/v1", "/v2"),
            f"{good[:-4]}/v1",
            f"{shop.url}/pay/{charger.id}/1",
            f"{shop.url}/pay/p/{'a' * 32}",
            f"{shop.url}/pay/static/pages.py",
            f"{shop.url}/pay/{charger.id}/1/%ff%00/v1",
        ):
            page = await Visitor(shop).scan(url)
            assert page.status_code in (400, 403, 404) and "Beware of stickers" in words(page), url
        assert charger.received("NotifyWebPaymentStarted") == []
        assert (await Visitor(shop).scan(url_of(shop, charger, slots=1) + "/")).status_code == 200


async def test_failed_tries_are_limited_without_closing_other_stations(shop):
    async with qr_charger(shop) as charger, qr_charger(shop) as neighbour:
        tries = [await shop.client.get(f"/pay/{charger.id}/1/guess{number}/v1") for number in range(21)]
        assert [each.status_code for each in tries] == [403] * 20 + [429]
        assert int(tries[-1].headers["retry-after"]) > 0 and "stickers" in words(tries[-1])
        assert (await Visitor(shop).scan(charger.qr_url())).status_code == 429
        assert (await Visitor(shop).scan(neighbour.qr_url())).status_code == 200


async def test_nobody_is_asked_to_pay_for_a_charger_that_cannot_charge(shop):
    async with qr_charger(shop, "1.6") as charger:
        await charger.set_error("GroundFailure", evse=1)
        await charger.plug_in(evse=2)
        await charger.tap(await shop.card(), evse=2)
        for evse, said in ((1, "out of order"), (2, "in use")):
            page = await Visitor(shop).scan(url_of(shop, charger, evse=evse))
            assert page.status_code == 409 and said in words(page)
        await charger.set_error(None, evse=1)
        await (visitor := Visitor(shop)).scan(charger.qr_url())
        offer = visitor.page
        await charger.go_offline()
        await visitor.sees("offline")
        visitor.page = offer
        assert (await visitor.agree()).status_code == 409
        assert await shop.items(f"/payments?station={charger.id}") == []


async def test_limits_from_the_station_are_offered_and_wrong_ones_explained(shop):
    async with qr_charger(shop) as charger:
        page = await (visitor := Visitor(shop)).scan(charger.qr_url(max_wh=12_500, max_cost=20))
        assert 'name="energy" value="12.5"' in page.text and 'name="cost" value="20"' in page.text
        page = await visitor.agree(energy='"><script>', cost="20")
        assert page.status_code == 422 and "from 0.1 to 2000" in words(page) and "<script>" not in page.text
        assert (await visitor.request("POST", visitor.link, data={"cost": "1" * 3000})).status_code == 413


async def test_a_price_that_changed_is_shown_again_before_anything_is_paid(shop):
    async with qr_charger(shop) as charger:
        await (visitor := Visitor(shop)).scan(charger.qr_url())
        dearer = json.loads(json.dumps(PER_KWH).replace("0.40", "0.80"))
        await shop.api("PUT", f"/tariffs/{(await shop.api('GET', f'/stations/{charger.id}'))['tariff_id']}", dearer)
        page = await visitor.agree()
        assert page.status_code == 409 and "has just changed" in words(page) and "1.00 EUR per kWh" in words(page)
        assert "/hosted/" in str((await visitor.agree()).url)


async def test_a_visitor_who_goes_back_and_changes_the_limits_is_told_that_they_stand(shop):
    async with qr_charger(shop) as charger:
        offer = await (visitor := Visitor(shop)).scan(charger.qr_url())
        for energy, status in (("20", 200), ("20.0", 200), ("5", 409)):
            visitor.page = offer
            page = await visitor.agree(energy=energy)
            assert page.status_code == status
        assert "have not changed" in words(page) and "Stops at 20.00 kWh" in words(page)


async def test_a_visitor_who_only_looked_can_free_the_evse_and_leaves_no_record(shop):
    async with qr_charger(shop) as charger:
        assert "Cancel" in words(await (visitor := Visitor(shop)).scan(charger.qr_url()))
        await charger.until(lambda: charger.evse().held)
        assert "paid nothing" in words(await visitor.stop())
        await charger.until(lambda: not charger.evse().held)
        assert await shop.items(f"/payments?station={charger.id}") == []


async def test_without_the_database_a_visitor_gets_a_page_that_leads_back(shop, monkeypatch):
    async def fail(*_):
        raise StorageError("down")

    monkeypatch.setattr(shop.app.db, "all", fail)
    page = await shop.client.post(f"/pay/p/{'a' * 32}/stop")
    assert page.status_code == 503 and "end it at your car" in words(page)
    assert f'href="/pay/p/{"a" * 32}"' in page.text


async def test_the_same_phone_finds_its_payment_again_and_no_other_does(shop):
    async with qr_charger(shop) as charger:
        visitor, url = Visitor(shop), charger.qr_url()
        await visitor.scan(url)
        await visitor.agree()
        link = visitor.link
        assert "Waiting for your payment" in words(await visitor.scan(url)) and visitor.link == link
        for path in ("/pay", f"/pay/{charger.id}/1/stale/v1"):
            assert link.removeprefix(shop.url) in (await visitor.request("GET", shop.url + path)).text
            assert "/pay/p/" not in (await Visitor(shop).request("GET", shop.url + path)).text
        assert (await visitor.payment())["receipt_url"] is None
        assert (await visitor.request("POST", f"{link}/demo")).status_code == 404
