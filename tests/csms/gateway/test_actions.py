"""Who handles an action."""

import pytest

from csms.gateway.actions import V2, V16, Actions
from tests.support.charger import V201


async def reject(link, request):
    return {"status": "Rejected"}


@pytest.mark.parametrize(("action", "versions"), [("HeartBeat", V16 + V2), ("Reset", V16 + V2), ("NotifyReport", V16)])
def test_an_action_that_no_station_sends_is_an_error(action, versions):
    with pytest.raises(ValueError, match=action):
        Actions(None).add(action, reject, versions)


@pytest.mark.parametrize("default", [False, True])
def test_an_action_that_is_claimed_twice_is_an_error(default):
    actions = Actions(None)
    actions.add("SignCertificate", reject, V16, default=default)
    actions.add("SignCertificate", reject, V2, default=default)
    with pytest.raises(ValueError, match="two handlers"):
        actions.add("SignCertificate", reject, default=default)


async def test_a_default_handler_gives_way_to_another(csms):
    charger = await csms.charger(V201)
    request = {"evseId": 1, "timeBase": "2030-01-01T00:00:00Z"}
    request["chargingSchedule"] = {
        "id": 1,
        "chargingRateUnit": "A",
        "chargingSchedulePeriod": [{"startPeriod": 0, "limit": 16}],
    }
    assert await charger.call("NotifyEVChargingSchedule", request) == {"status": "Accepted"}
    csms.app.actions.add("NotifyEVChargingSchedule", reject)
    assert await charger.call("NotifyEVChargingSchedule", request) == {"status": "Rejected"}
