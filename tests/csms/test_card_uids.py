"""A UID is one card, with or without separators, whoever types, lists or sends it."""

import os

import pytest

from tests.csms import test_typed_macs
from tests.csms.test_typed_macs import stored, tag_of
from tests.support import console
from tests.support.charger import BOTH, V16, stamp
from tests.support.commands import command

pytestmark = pytest.mark.asyncio(loop_scope="module")
emsp, site = test_typed_macs.emsp, test_typed_macs.site


def new_uid(length=7):
    raw = b"\x04" + os.urandom(length - 2) + b"\xa0"
    return raw, raw.hex().upper()


@pytest.mark.parametrize("version", BOTH)
async def test_our_card_is_the_same_in_every_route(site, version):
    (raw, bare), charger = new_uid(4 if version == V16 else 7), await site.public_charger(version)
    assert (await site.api("PUT", f"/tokens/{raw.hex(':')}", {"account": "ada"}))["uid"] == bare
    assert (await site.api("PATCH", f"/tokens/{raw.hex(' ', -2)}", {"label": "Van"}))["account"] == "ada"
    assert [card["uid"] for card in await site.items(f"/tokens?text={raw[:-1].hex('-')}")] == [bare]

    transaction = await charger.start(raw.hex("-"), at=stamp(-3600))
    await charger.stop(transaction, 3000, token=bare)
    for listing in ("sessions", "decisions"):
        assert (
            await site.items(f"/{listing}?token={raw.hex('.')}") == await site.items(f"/{listing}?token={bare}") != []
        )
    assert (await site.session(charger))["auth"].items() >= {"token": bare, "account": "ada"}.items()
    async with console.signed_in(site) as user:
        assert f"/cards/{bare}" in (await user.client.get("/search", params={"q": raw.hex(" ")})).text

    await site.api("PATCH", f"/tokens/{raw.hex('-')}", {"status": "blocked"})
    assert [await charger.authorize(tag) for tag in (bare, raw.hex(":"))] == ["Blocked"] * 2
    await charger.close()
    await site.api("POST", f"/tokens/{bare}/erasure")
    left = (await stored(site, "cdrs", "sessions")).decode().upper()
    assert not [tag for tag in (bare, raw.hex("-").upper(), raw.hex(":").upper()) if tag in left]


async def test_a_station_is_sent_the_uid_as_its_reader_spells_it(site):
    (raw, bare), charger = new_uid(), await site.public_charger()
    await site.api("PUT", f"/tokens/{bare}", {})
    charger.answers["GetLocalListVersion"] = {"listVersion": 0}
    for setting, spelt in (("none", bare), ("colon", raw.hex(":").upper())):
        await site.api("PUT", f"/stations/{charger.id}/request-forms/uid_separator", {"setting": setting})
        typed = raw.hex("-").upper()
        await command(site, charger, "send-local-list", tokens=[typed])
        await command(site, charger, "reserve", token=typed, evse=1, expires_at=stamp(600))
        await command(site, charger, "start", token=typed, evse=1)
        sent = [charger.got(action)[-1] for action in ("ReserveNow", "RemoteStartTransaction")]
        sent += charger.got("SendLocalList")[-1]["localAuthorizationList"]
        assert [tag_of(each) for each in sent] == [spelt] * 3


async def test_a_partners_card_is_billed_as_it_is_listed(site, emsp):
    (raw, bare), charger = new_uid(), await site.public_charger()
    listed = await emsp.push_card(uid=raw.hex(":").upper())
    await charger.charge(bare)
    assert (await emsp.cdr_of(listed))["cdr_token"]["uid"] == listed
    assert len(await site.items(f"/sessions?token={bare}")) == 1

    await emsp.push_card(uid=bare, valid=False)
    assert [await charger.authorize(tag) for tag in (bare, raw.hex("-"), listed)] == ["Blocked", "Blocked", "Accepted"]
