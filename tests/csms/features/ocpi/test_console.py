"""The OCPI partners in the console."""

from tests.support.charger import Vehicle
from tests.support.console import signed_in
from tests.support.peer import envelope
from tests.support.scripted_emsp import ScriptedEmsp, roaming


async def test_a_partner_that_fails_needs_attention_on_the_overview(tmp_path, database_url):
    emsp, mac = ScriptedEmsp("DE-AAA"), Vehicle()
    async with roaming(tmp_path, database_url, emsp) as csms, signed_in(csms, "read_only") as user:
        assert "All is well" in (await user.page("/")).text
        await emsp.push_vehicle(mac)
        emsp.on("POST", "oprf/sign", lambda _: "not OCPI")
        charger = await csms.charger()
        for _ in range(3):
            await charger.authorize(mac)
        assert "DE-AAA It does not answer" in (await user.page("/")).text


async def test_a_partners_page_tells_of_a_refused_cdr_and_a_failed_test(tmp_path):
    emsp = ScriptedEmsp("DE-AAA")
    async with roaming(tmp_path, None, emsp) as csms, signed_in(csms) as user:
        charger, uid = await csms.public_charger(), await emsp.push_card()
        emsp.on("POST", "cdrs", lambda _: envelope(status=2001))
        await charger.charge(uid)
        await emsp.drained()
        [message] = await csms.items("/partners/DE-AAA/outbox?refused=true")
        assert (message["cdr"]["session"], message["cdr"]["incl_vat"]) == (1, "2.50")
        page = await user.page("/partners/DE-AAA")
        assert "Refused CDR of 2.50 EUR for session #1" in page.text and "/sessions/1" in page.links

        emsp.on("POST", "oprf/sign", lambda _: "not OCPI")
        shown = (await user.do("POST", "/partners/DE-AAA/test", {"_show": "self_test"})).json()["html"]
        assert "The test failed" in shown
        entries = [(each["action"], each["outcome"]) for each in await csms.items("/audit?target=partners/DE-AAA")]
        assert entries == [("POST /partners/{partner_id}/test", "failed"), ("partner connected", "done")]
