from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.features.security.passwords import MAX_UNCONFIRMED
from simulators import Charger
from tests.support.charger import V16, V201
from tests.support.jobs import job_has_run, station_jobs_done
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")

OLD = "the-password-of-old"


async def signed_in(csms, version=V16):
    charger = await csms.offline_charger(version, await csms.new_station(password=OLD)).connect(OLD)
    await charger.boot()
    return charger


def rotate(csms, charger):
    return csms.request("POST", f"/stations/{charger.id}/security/password")


def sent_to(charger):
    return [bytes.fromhex(request["value"]) for request in charger.got("ChangeConfiguration")]


@pytest.mark.parametrize(("version", "old"), [("1.6", OLD), ("2.0.1", OLD), ("2.1", None)])
async def test_a_station_moves_to_its_new_password_and_the_old_way_in_closes(secured, version, old):
    id = await secured.new_station(password=old)
    async with Charger(secured.ws, id, version=version, password=old) as charger:
        assert (await rotate(secured, charger)).json()["status"] == "Accepted"

        async def adopted():
            return not (await secured.security(id))["sent_passwords"] and charger.online

        await until(adopted, "it to sign in again")
        assert await secured.handshake(id, old) == 401
        [request] = charger.received("ChangeConfiguration") or charger.received("SetVariables")
        assert not charger.violations
    secret = request.get("value") or request["setVariableData"][0]["attributeValue"]
    shown = str([await secured.items(f"/stations/{id}/{part}") for part in ("messages", "commands")])
    assert secret not in shown and secret.encode() not in secured.written()


async def test_both_passwords_are_good_while_the_answer_is_lost(secured):
    charger = await signed_in(secured)
    charger.answers["ChangeConfiguration"] = lambda _: charger.socket.close()
    assert (await rotate(secured, charger)).status_code == 504
    [new] = sent_to(charger)
    assert [await secured.handshake(charger.id, each) for each in (OLD, new, OLD, new.hex())] == [101, 101, 401, 101]


async def test_a_station_that_keeps_to_an_earlier_password_is_not_locked_out(secured):
    charger = await signed_in(secured)
    for _ in range(MAX_UNCONFIRMED):
        await rotate(secured, charger)
    assert (await rotate(secured, charger)).status_code == 422
    first, second, *_, last = sent = sent_to(charger)
    assert len(sent) == MAX_UNCONFIRMED
    statuses = [await secured.handshake(charger.id, each) for each in (OLD, second, first, last, second)]
    assert statuses == [101, 101, 401, 101, 401]


async def test_a_rejected_password_is_dropped(secured):
    charger = await signed_in(secured)
    charger.answers["ChangeConfiguration"] = {"status": "Rejected"}
    assert (await rotate(secured, charger)).json()["status"] == "Rejected"
    assert [await secured.handshake(charger.id, each) for each in (*sent_to(charger), OLD)] == [401, 101]


async def test_a_password_sent_by_a_raw_call_is_as_safe(secured):
    charger = await signed_in(secured, V201)
    name = {"component": {"name": "SecurityCtrlr"}, "variable": {"name": "BasicAuthPassword"}}
    charger.answers["SetVariables"] = {"setVariableResult": [name | {"attributeStatus": "RebootRequired"}]}
    request = {"setVariableData": [name | {"attributeValue": "typed-in-by-somebody"}]}
    await secured.api("POST", f"/stations/{charger.id}/ocpp/SetVariables", request)
    assert await secured.handshake(charger.id, "typed-in-by-somebody") == 101


async def test_a_password_that_the_operator_sets_voids_all_others(secured):
    charger = await signed_in(secured)
    await rotate(secured, charger)
    await secured.api("PATCH", f"/stations/{charger.id}", {"password": "set-on-site"})
    statuses = [await secured.handshake(charger.id, each) for each in (*sent_to(charger), OLD, "set-on-site")]
    assert statuses == [401, 401, 101]


async def test_old_passwords_are_rotated_once_and_again_if_that_fails(stopped, monkeypatch):
    monkeypatch.setattr("csms.features.security.ROTATION_SECONDS", 0.05)
    with time_machine.travel(now()) as clock:
        async with stopped.configure(security={"password_days": 30}) as csms:
            sound, unclear, counts = await signed_in(csms), await signed_in(csms), []
            unclear.answers["ChangeConfiguration"] = {"status": "Perhaps"}
            for days in (29, 2, 0, 2, 2, 2, 2):
                clock.shift(timedelta(days=days))
                await job_has_run(csms, "rotate passwords")
                clock.shift(timedelta(minutes=1))  # past the wait of a job that has failed
                for charger in (sound, unclear):
                    await station_jobs_done(csms, charger.id)
                counts.append((len(sent_to(sound)), len(sent_to(unclear))))
    assert counts == [(0, 0), (1, 1), (1, 1), (1, 2), (1, 3), (1, 4), (1, 4)]


async def test_an_old_password_is_rotated_when_its_station_returns(stopped):
    async with stopped.configure(security={"password_days": 30}) as csms:
        id = await csms.new_station(password=OLD)
    with time_machine.travel(now() + timedelta(days=31)):
        async with stopped as csms:
            charger = await csms.offline_charger(V16, id).connect(OLD)
            await charger.boot()
            [new] = await until(lambda: sent_to(charger), "a new password")
            assert await csms.handshake(id, new) == 101


async def test_saving_a_station_with_its_present_password_keeps_the_one_that_was_sent(secured):
    charger = await signed_in(secured)
    await rotate(secured, charger)
    await secured.api("PUT", f"/stations/{charger.id}", {"password": OLD})
    assert await secured.handshake(charger.id, *sent_to(charger)) == 101
