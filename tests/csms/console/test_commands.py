"""A command's outcome is the true one, in words, and what stops charging is confirmed first."""

import asyncio
import json
import re

import pytest
from playwright.async_api import expect

from csms.commands.models import COMMANDS
from csms.console.command_words import FIELDS, TITLES
from csms.console.fields import fields_of
from tests.support.browser import PHONE, look
from tests.support.charger import V16, V201, CallFailedError, stamp
from tests.support.commands import command, impatiently
from tests.support.console import signed_in
from tests.support.csms import API_KEY, unique
from tests.support.desk import button, fault, told

pytestmark = pytest.mark.asyncio(loop_scope="module")

_ENUM = re.compile(r"[a-z][A-Z]|Rejected|Occupied|Scheduled")


def error(code):
    def answer(_):
        raise CallFailedError(code)

    return answer


async def decisions_counted(csms):
    metrics = await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})
    return sum(map(float, re.findall(r"^csms_decisions_total\S+ (\S+)", metrics.text, re.M)))


async def test_a_card_that_may_not_charge_starts_and_reserves_nothing(desk):
    csms = desk.csms
    charger, free = await csms.public_charger(V201), await csms.public_charger(free_vend=True)
    busy = await csms.card(max_sessions=1)
    await charger.start(busy, evse=2)
    for name, token, cause in [
        *((name, unique("04"), "Nobody knows") for name in ("start", "reserve")),
        *[(name, await csms.card(status="blocked"), "is blocked") for name in ("start", "reserve")],
        ("start", await csms.card(expires_at=stamp(-60)), "expired"),
        ("start", busy, "already charging"),
    ]:
        body = {"token": token, "evse": 1} | ({"expires_at": stamp(600)} if name == "reserve" else {})
        response = await csms.request("POST", f"/stations/{charger.id}/commands/{name}", body)
        [wrong] = response.json()["errors"]
        assert (response.status_code, wrong["field"]) == (422, "token") and cause in wrong["detail"]
    assert not charger.got("RequestStartTransaction") and not charger.got("ReserveNow")
    assert (await command(csms, free, "start", token="ANYBODY"))["status"] == "Accepted"
    await command(csms, charger, "stop", session=(await csms.session(charger))["id"])
    assert (await command(csms, charger, "start", token=busy, evse=1))["status"] == "Accepted"


async def test_a_start_that_loses_a_race_is_listed_with_what_it_was_told(desk):
    csms = desk.csms
    card, chargers = await csms.card(max_sessions=1), [await csms.public_charger() for _ in range(4)]
    before = await decisions_counted(csms)
    started = await asyncio.gather(*(each.start(card) for each in chargers))
    assert await decisions_counted(csms) == before + 4
    listed = {each["station"]: each["outcome"] for each in await csms.items(f"/decisions?token={card}")}
    assert sorted(each.status for each in started) == ["Accepted", *["ConcurrentTx"] * 3]
    assert [listed[each.id] == "accepted" for each in chargers] == [each.status == "Accepted" for each in started]


async def test_each_refusal_is_one_in_plain_words_for_one_station_and_for_several(desk):
    csms, charger = desk.csms, await desk.csms.public_charger(V16)
    reserve = {"token": await csms.card(), "expires_at": stamp(600)}
    path = f"/stations/{charger.id}"
    async with signed_in(csms) as user:
        for target, body, action, answer, said in [
            ("commands/unlock", {"evse": 1}, "UnlockConnector", {"status": "UnlockFailed"}, "still locked"),
            ("commands/unlock", {"evse": 1}, "UnlockConnector", {"status": "NotSupported"}, "cannot unlock"),
            ("commands/reserve", reserve, "ReserveNow", {"status": "Occupied"}, "Nothing is reserved"),
            ("commands/reset", {}, "Reset", {"status": "Rejected"}, "refused to restart"),
            ("commands/reset", {}, "Reset", error("NotImplemented"), "does not support"),
            ("commands/clear-cache", {}, "ClearCache", error("InternalError"), "an error of its own"),
            ("security/password", {}, "ChangeConfiguration", {"status": "Rejected"}, "keeps the old one"),
        ]:
            charger.answers[action], fields = answer, {"_body": json.dumps(body), "_done": "Done."}
            one = await user.do("POST", f"{path}/{target}", fields)
            assert one.is_error and said in one.json()["detail"] and not _ENUM.search(one.json()["detail"])
            several = await user.do(
                "POST", f"/stations/{{each}}/{target}", fields | {"_each": charger.id, "_show": "each"}
            )
            assert said in several.json()["html"] and "notice bad" in several.json()["html"]

        charger.answers["ChangeConfiguration"] = lambda asked: {"status": asked["value"]}
        values = "A = Accepted\nB = Rejected\nC = RebootRequired"
        partly = await user.do("POST", f"{path}/commands/set-settings", {"values:pairs": values})
        assert partly.is_error and partly.json()["detail"].startswith(
            "Only 2 of 3 settings could be changed. B: Refused"
        )

        charger.answers["ChangeAvailability"] = {"status": "Scheduled"}
        fields = {"operative:flag": "false", "_done": "It is disabled."}
        later = await user.do("POST", f"{path}/commands/availability", fields)
        assert later.json()["message"].startswith("Not changed yet")
        fields |= {"_each": charger.id, "_show": "each"}
        html = (await user.do("POST", "/stations/{each}/commands/availability", fields)).json()["html"]
        assert "Done for 0 of 1" in html and "Not changed yet" in html

        raw = await user.do("POST", f"{path}/ocpp/UnlockConnector", {"connectorId:number": "1", "_show": "payload"})
        assert "notice bad" in raw.json()["html"]

        long = await user.do("POST", f"{path}/commands/set-settings", {"values:pairs": f"A = {'x' * 501}"})
        assert long.json()["detail"].endswith("at most 500 characters for it.")

        charger.answers |= {"GetLocalListVersion": {"listVersion": 0}, "SendLocalList": {"status": "Failed"}}
        await command(csms, charger, "send-local-list")
        assert "could not store the list" in (await user.page(f"{path}/settings")).text

        charger.answers["Reset"] = lambda _: asyncio.Event().wait()
        await impatiently(csms, charger)
        assert "may or may not" in (await user.do("POST", f"{path}/commands/reset")).json()["detail"]
    history = await csms.items(f"{path}/commands?by={user.name}")
    assert [each["result"] for each in history[:5]] == ["unknown", "unsent", "refused", "deferred", "deferred"]
    assert not any(_ENUM.search(each["explanation"] or "") for each in history if each["name"] != "set-settings")


async def test_what_stops_charging_is_asked_about_with_its_effect(desk):
    csms, charger = desk.csms, await desk.csms.public_charger(V201)
    transaction = await charger.start(await csms.card())
    session = (await csms.session(charger))["id"]
    nothing = {"profile": {"id": 1, "purpose": "station_max", "steps": [{"limit": 0}]}}
    async with signed_in(csms) as user:
        for name, action, body, effect in [
            ("stop", "", {"session": session}, f"Stop session #{session}"),
            ("reset", "", {"hard": True}, "1 session is running, and will be ended"),
            ("reset", "", {}, "It waits until charging has ended"),
            ("availability", "", {"operative": False}, "the whole station"),
            ("availability", "", {"operative": False, "evse": 1}, "1 session is running"),
            ("availability", "", {"operative": False, "evse": 2}, None),
            ("availability", "", {"operative": True}, None),
            ("unlock", "", {"evse": 1}, f"may end session #{session}"),
            ("unlock", "", {"evse": 2}, None),
            ("set-profile", "", nothing, "No car charges"),
            ("update-firmware", "", {"url": "https://example.org/v2.bin"}, "v2.bin"),
            ("ocpp", "Reset", {"type": "Immediate"}, "will be ended"),
            ("ocpp", "RequestStopTransaction", {"transactionId": transaction.id}, "The car stops charging"),
            ("ocpp", "ChangeAvailability", {"operationalStatus": "Inoperative", "evse": []}, "the whole station"),
        ]:
            fields = {"_body": json.dumps(body), "_action": action}
            asked = (await user.post(f"/stations/{charger.id}/questions/{name}", fields)).json()["question"]
            assert effect in asked if effect else not asked, (name, body, asked)


async def test_every_command_and_field_has_words_of_its_own():
    def named(command, fields):
        return {
            each for field in fields for each in (field.name, f"{command}:{field.name}", *named(command, field.fields))
        }

    assert TITLES.keys() == COMMANDS.keys()
    assert FIELDS.keys() <= {name for each, kind in COMMANDS.items() for name in named(each, fields_of(kind))}


async def test_a_refusal_is_red_a_reserved_evse_names_its_holder_and_a_declined_question_sends_nothing(desk):
    csms, page = desk.csms, desk.page
    charger, card = await csms.public_charger(), await csms.card()
    await command(csms, charger, "reserve", token=card, evse=2, expires_at=stamp(600))
    await charger.authorize(await csms.card())
    await page.goto(f"/stations/{charger.id}")
    evse = page.locator("#evse-1")
    await expect(page.locator("#evse-2")).to_contain_text(re.compile(rf"Reserved for {card}.* until .*\d\d:\d\d"))
    await expect(page.locator("#card-plug-ins .badge")).to_have_text("Not started")

    await button(evse, "Start").click()
    await evse.get_by_label("Card to bill").fill(await csms.card(status="blocked"))
    await page.keyboard.press("Enter")
    await expect(fault(evse.get_by_label("Card to bill"))).to_have_text("The card is blocked.")
    await page.keyboard.press("Escape")
    charger.answers["UnlockConnector"] = {"status": "UnlockFailed"}
    await button(evse, "Unlock").click()
    await told(page, "The cable is still locked")
    await expect(page.locator(".toast")).to_have_class(re.compile("bad"))
    await look(page, "reserved")

    await charger.start(await csms.card())
    await page.goto(f"/stations/{charger.id}/commands?name=availability")
    await page.get_by_label("Make it").select_option("Out of service")
    page.declines = True
    async with page.expect_event("dialog"):
        await button(page, "Send").click()
    await expect(page.locator("form[aria-busy]")).to_have_count(0)
    page.declines = False
    assert "1 session is running" in page.questions[-1] and not charger.got("ChangeAvailability")
    charger.answers["ChangeAvailability"] = {"status": "Rejected"}
    await button(page, "Send").click()
    await expect(page.locator(".answer .notice.bad")).to_contain_text("nothing has changed")

    await page.set_viewport_size(PHONE["viewport"])
    await page.goto(f"/reservations?station={charger.id}")
    await expect(page.get_by_role("link", name=card)).to_be_visible()
