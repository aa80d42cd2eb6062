"""The OCPI partners in the console."""

from tests.support.charger import Vehicle
from tests.support.console import signed_in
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
