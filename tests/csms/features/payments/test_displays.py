import pytest

from simulators import Charger, Faults
from tests.support.charger import V16, stamp
from tests.support.csms import PER_KWH
from tests.support.jobs import station_jobs_done
from tests.support.visitor import VERSIONS, Visitor, display_status, qr_charger

pytestmark = pytest.mark.asyncio(loop_scope="module")
SECRET = "WebPaymentsCtrlr.SharedSecret"


async def opens(csms, url):
    return (await Visitor(csms).scan(url)).status_code == 200


@pytest.mark.parametrize("layout", ["shared", "per-evse"])
@pytest.mark.parametrize("version", VERSIONS)
async def test_a_station_shows_codes_that_open_the_page_until_it_is_told_not_to(shop, version, layout):
    async with qr_charger(shop, version, displays=layout) as charger:
        urls = [charger.qr_url(evse) for evse in (1, 2)]
        assert [await opens(shop, url) for url in urls] == [True, True]
        setup = await shop.api("GET", f"/stations/{charger.id}")
        await shop.api("PUT", f"/stations/{charger.id}", {name: setup[name] for name in ("location_id", "tariff_id")})
        assert not await opens(shop, urls[0])
        await charger.until(lambda: not charger.qr_url(1) and not charger.qr_url(2))


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_station_with_no_display_is_shown_as_unsupported(shop, version):
    async with qr_charger(shop, version, status="unsupported", displays="none") as charger:
        assert "cannot show" in (await shop.api("GET", f"/stations/{charger.id}/web-payment"))["detail"]


async def test_a_tariff_that_is_not_in_force_yet_is_named_as_why_nobody_can_pay(shop):
    async with qr_charger(shop, tariff=PER_KWH | {"start_date_time": stamp(3600)}) as charger:
        assert "tariff in force" in (await display_status(shop, charger.id, "active"))["detail"]


async def test_a_refused_setting_is_named_and_the_code_stays_hidden(shop):
    async def change(request):
        return {"status": "Rejected" if request["key"].endswith(("Length", "TOTPVersion")) else "Accepted"}

    charger = shop.offline_charger(V16, await shop.station(web_payment=True))
    charger.answers["ChangeConfiguration"] = change
    await (await charger.connect()).boot()
    shown = await display_status(shop, charger.id, "refused")
    assert shown["detail"] == "The station did not take WebPaymentsCtrlr.Length: Rejected."
    assert not [each for each in charger.got("ChangeConfiguration") if each["key"].endswith("Enabled")]


async def test_a_station_that_was_away_gets_its_new_secret_on_return(shop):
    async with qr_charger(shop, "1.6") as charger:
        old = charger.setting(SECRET)
        await charger.go_offline()
        assert (await shop.api("POST", f"/stations/{charger.id}/web-payment/rotate"))["status"] == "pending"
        await charger.go_online()
        await display_status(shop, charger.id, "active")
        assert charger.setting(SECRET) != old and await opens(shop, charger.qr_url())


async def test_a_station_that_lost_its_settings_gets_them_again_at_boot(shop):
    async with qr_charger(shop) as charger:
        id = charger.id
    async with Charger(shop.ws, id) as replacement:
        assert await opens(shop, await replacement.until(replacement.qr_url))


async def test_a_boot_brings_the_settings_again_and_a_reconnection_does_not(shop):
    async with qr_charger(shop) as charger:
        sent = len(charger.received("SetVariables"))
        await charger.go_offline()
        await charger.go_online()
        await charger.call("Heartbeat", {})
        await opens(shop, charger.qr_url())
        await station_jobs_done(shop, charger.id)
        assert len(charger.received("SetVariables")) == sent
        await charger.reboot()
        await charger.until(lambda: len(charger.received("SetVariables")) == 2 * sent)


async def test_a_station_that_needs_a_reboot_is_active_after_it(shop):
    charger = shop.offline_charger(V16, await shop.station(web_payment=True))
    charger.answers["ChangeConfiguration"] = {"status": "RebootRequired"}
    await (await charger.connect()).boot()
    await display_status(shop, charger.id, "reboot_required")
    await charger.boot()
    await display_status(shop, charger.id, "active")


async def test_without_a_provider_there_is_no_code(shared_csms):
    id = await shared_csms.station(web_payment=True)
    assert (await display_status(shared_csms, id, "off"))["detail"] == "The settings name no payment provider."
    assert (await shared_csms.request("POST", f"/stations/{id}/web-payment/rotate")).status_code == 409


@pytest.mark.parametrize(("version", "layout"), [("2.1", "shared"), ("2.1", "per-evse"), ("1.6", "shared")])
async def test_a_display_with_no_optional_variables_shows_the_code_and_hides_it_again(shop, version, layout):
    faults = Faults(hidden_settings=["WebPaymentsCtrlr.Enabled", "WebPaymentsCtrlr.TOTPVersion"])
    async with qr_charger(shop, version, displays=layout, faults=faults) as charger:
        assert await opens(shop, charger.qr_url(2))
        await shop.api("PATCH", f"/stations/{charger.id}", {"web_payment": False})
        await charger.until(lambda: not charger.qr_url(1) and not charger.qr_url(2))
        await station_jobs_done(shop, charger.id)
        await shop.api("PATCH", f"/stations/{charger.id}", {"web_payment": True})
        await display_status(shop, charger.id, "active")
        assert await opens(shop, charger.qr_url(2))


@pytest.mark.parametrize(("held", "status"), [(None, "active"), ("True", "active"), ("false", "refused")])
async def test_a_rejected_switch_is_read_to_tell_whether_the_code_shows(shop, held, status):
    charger = shop.offline_charger(V16, await shop.station(web_payment=True))
    found = [{"key": "WebPaymentsCtrlr.Enabled", "readonly": True, "value": held}] if held else []
    charger.answers = {
        "ChangeConfiguration": lambda asked: {"status": "Rejected" if asked["key"].endswith("Enabled") else "Accepted"},
        "GetConfiguration": {"configurationKey": found},
    }
    await (await charger.connect()).boot()
    assert (await display_status(shop, charger.id, status))["status"] == status
