import json

import pytest

from tests.support.hub import Hub, Refused, entry, paper_cdr
from tests.support.servers import until


async def test_a_cdr_waits_through_a_restart_and_reaches_its_home_once(tmp_path, empty_database_url):
    async with Hub(tmp_path, empty_database_url) as hub:
        home, cdr = await hub.member("NL-ONE", "hub"), paper_cdr("DSICPO", "A", transactionId=100)
        await home.publish(entry("A"))
        await home.close()
        await (await hub.member("DSICPO")).say("cdr", cdr)
        await hub.stop()
        await hub.start()
        visited, home = await hub.member("DSICPO"), await hub.member("NL-ONE", "hub")
        await visited.say("cdr", json.dumps(cdr))
        # It shares the first one's topic, so a double of that would come before it.
        await visited.say("cdr", cdr | {"creditFor": "100"})
        await until(lambda: len(home.heard("cdr")) >= 2, "the CDRs")
        passed_on = cdr | {"homeOperatorId": "NL-ONE", "sessionStart": "2031-05-04T10:20:30.456000Z"}
        assert home.heard("cdr") == [passed_on, passed_on | {"creditFor": "100"}]


async def test_a_member_bills_in_its_own_name_only_and_never_twice_under_one_id(hub):
    visited, cdr = await hub.member("NL-VIS"), paper_cdr("NL-VIS", "A", homeOperatorId="NL-ONE")
    await visited.say("cdr", cdr)
    for wrong, cause in [
        (cdr | {"operatorId": "NL-TWO"}, "no other name"),
        (cdr | {"meterStop": 9000}, "another CDR has this id"),
        (cdr | {"homeOperatorId": "NL-TWO"}, "another CDR has this id"),
        (paper_cdr("NL-VIS", "A"), "no other member"),
        (paper_cdr("NL-VIS", "A", homeOperatorId="NL-VIS"), "no other member"),
        (paper_cdr("NL-VIS", "A", homeOperatorId="NL-OUT"), "no other member"),
    ]:
        with pytest.raises(Refused, match=cause):
            await visited.say("cdr", wrong)


async def test_a_cdr_that_its_home_refused_is_offered_again_when_it_comes_back_and_only_then_its_credit(hub):
    async def refuse(cdr):
        if "cdrId" not in cdr:
            raise Refused("not yet")
        return {}

    home, visited = await hub.member("NL-ONE", "hub"), await hub.member("NL-VIS")
    home.replies["cdr"], cdr = refuse, paper_cdr("NL-VIS", "A", homeOperatorId="NL-ONE")
    for more in ({}, {"cdrId": "credit", "creditFor": str(cdr["transactionId"])}, {"cdrId": "new"}):
        await visited.say("cdr", cdr | more)
    await until(lambda: len(home.heard("cdr")) >= 2, "the refusal not to hold up the next")
    assert [each.get("cdrId") for each in home.heard("cdr")] == [None, "new"]
    await home.close()
    again = await hub.member("NL-ONE", "hub")

    def replayed():
        return [each.get("cdrId") for each in again.heard("cdr") if each.get("cdrId") != "new"]

    await until(lambda: len(replayed()) == 2, "the refused CDR and its credit")
    assert replayed() == [None, "credit"]
