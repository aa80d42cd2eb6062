import asyncio
import random
import shutil
from datetime import timedelta

import pytest

from chassis.clock import now
from csms.features.smart_charging.rules import overrides
from simulators import Car, Faults
from tests.support.charger import V16, V201, CallFailedError, Transaction
from tests.support.csms import SOCKET, UTRECHT, Csms
from tests.support.load_sharing import charger_at, limit_of, limits_stored, station_at, yard_of
from tests.support.servers import NATS, require_server, until

pytestmark = pytest.mark.asyncio(loop_scope="module")

IN_WATTS = {"SmartChargingCtrlr.RateUnit": "W"}


async def test_all_versions_and_units_share_one_limit(shared_csms):
    async with yard_of(shared_csms, 40) as yard:
        old, new, newest = await yard.add("1.6", configuration=IN_WATTS), await yard.add(), await yard.add("2.1")
        for charger, limits in ((old, [32]), (new, [20, 20]), (newest, [14, 13, 13])):
            await yard.start(charger)
            await yard.settles(*limits)
        schedule = old.received("SetChargingProfile")[-1]["csChargingProfiles"]["chargingSchedule"]
        assert (schedule["chargingRateUnit"], schedule["chargingSchedulePeriod"][0]["limit"]) == ("W", 14 * 690)
        await old.unplug()
        await yard.settles(20, 20)
        load = await yard.until(lambda load: load["reserved_amps"] == 40)
        assert sorted(evse["state"] for evse in load["evses"]) == ["charging"] * 2 + ["free"] * 4


async def test_a_queue_forms_below_the_floor_and_priority_jumps_it(shared_csms):
    async with yard_of(shared_csms, 16) as yard:
        first, second = await yard.add("1.6"), await yard.add(setup={"priority": 1})
        await yard.start(first, 1)
        await yard.start(first, 2)
        await yard.settles(8, 8)
        await yard.start(second, 1)
        await yard.settles(6, 0, 10)
        await yard.start(second, 2, priority=1)
        await yard.settles(0, 0, 6, 10)
        await yard.until(lambda load: load["queued"] == 2)
        await second.unplug(evse=2)
        await yard.settles(6, 0, 10)


async def test_amps_that_a_car_leaves_go_to_another(shared_csms):
    async with yard_of(shared_csms, 40) as yard:
        slow, fast = await yard.add("1.6"), await yard.add()
        await yard.start(slow, car=Car(max_kw=6.9))
        await yard.start(fast)
        await yard.settles(20, 20)
        await slow.charge(minutes=2)
        await yard.settles(13, 27)


async def test_an_offline_station_keeps_its_share_and_starts_on_the_fallback(shared_csms):
    async with yard_of(shared_csms, 44, fallback_amps=6) as yard:
        lost, other = await yard.add("1.6", configuration={"AllowOfflineTxForUnknownId": "true"}), await yard.add()
        await yard.start(lost)
        await yard.settles(26)
        await lost.go_offline()
        await yard.until(lambda load: "offline" in {evse["state"] for evse in load["evses"]})
        await yard.start(lost, 2)
        await yard.start(other)
        await yard.settles(26, 6, 6)
        await lost.go_online()
        await yard.settles(13, 12, 13)


async def test_a_station_without_smart_charging_counts_in_full(shared_csms):
    async with yard_of(shared_csms, 40) as yard:
        good = await yard.add()
        dumb = await yard.add("1.6", guarded=False, faults=Faults(unsupported=["SetChargingProfile"]))
        await yard.start(good)
        await yard.settles(32)
        await dumb.plug_in()
        await yard.settles(8)
        await dumb.tap(await shared_csms.card())
        await yard.settles(8, 32)
        problems = {evse["problem"] for evse in (await yard.load())["evses"] if evse["station"] == dumb.id}
        assert problems == {"It does not support charging profiles."}


async def test_a_timed_override_comes_and_goes(shared_csms, monkeypatch):
    monkeypatch.setattr(overrides, "LEAD", timedelta(0))
    async with yard_of(shared_csms, 40) as yard:
        charger, route = await yard.add(), f"/locations/{yard.location}/overrides"
        await yard.start(charger)
        await yard.settles(32)
        soon = (now() + timedelta(seconds=0.3)).isoformat()
        peak = {"max_amps": 10, "starts_at": soon, "ends_at": (now() + timedelta(hours=1)).isoformat()}
        for wrong in ({"max_amps": 41}, {"ends_at": soon}):
            assert (await shared_csms.request("PUT", f"{route}/peak", peak | wrong)).status_code == 422
        await shared_csms.api("PUT", f"{route}/peak", peak)
        await yard.settles(10)
        assert [each["id"] for each in await shared_csms.items(route)] == ["peak"]
        assert (await yard.load())["limit_amps"] == 10
        await shared_csms.api("DELETE", f"{route}/peak")
        await yard.settles(32)


async def test_profiles_are_removed_with_the_limit_even_from_a_station_that_was_away(shared_csms):
    async with yard_of(shared_csms, 10) as yard:
        here, away = await yard.add("1.6"), await yard.add()
        await yard.start(away)
        await yard.settles(10)
        await away.go_offline()
        place = {"name": "Yard", "address": "Singel 2", "city": "Utrecht", "country": "NLD", "coordinates": UTRECHT}
        await shared_csms.api("PUT", f"/locations/{yard.location}", place | {"time_zone": "UTC"})
        await until(lambda: here.evse().limit_a == 32)
        peak = yard.peak
        await away.go_online()
        await until(lambda: away.evse(1).limit_a == away.evse(2).limit_a == 32)
        yard.chargers, yard.peak = [], peak


async def test_others_profiles_can_lower_a_share_but_not_break_it(shared_csms):
    async with yard_of(shared_csms, 40) as yard:
        capped, other = await yard.add("1.6"), await yard.add()
        await yard.start(capped)
        await yard.start(other)
        await yard.settles(20, 20)
        session, route = (await shared_csms.session(capped))["id"], f"/stations/{capped.id}/commands"
        profile = {"id": 5, "steps": [{"limit": 10}]}
        for name, body in (
            ("clear-profile", {}),
            ("set-profile", {"profile": profile | {"purpose": "default"}}),
            ("set-profile", {"profile": profile | {"stack_level": 99}, "session": session}),
            ("start", {"token": await shared_csms.card(), "evse": 2, "profile": profile}),
        ):
            refused = await shared_csms.request("POST", f"{route}/{name}", body)
            assert refused.status_code == 422 and "shares its location" in refused.text
        await shared_csms.api("POST", f"{route}/set-profile", {"profile": profile, "session": session})
        await yard.settles(10, 30)
        await shared_csms.api("POST", f"{route}/clear-profile", {"id": 5})
        await yard.settles(20, 20)


async def two_sessions(csms):
    location = await csms.location(max_amps=40)
    first, second = [await charger_at(csms, version, location) for version in (V16, V201)]
    transaction = await first.start(await csms.card())
    await until(lambda: limit_of(first) == 32)
    return first, transaction, second


async def test_nothing_is_raised_until_the_other_has_come_down(shared_csms):
    first, _, second = await two_sessions(shared_csms)
    release = asyncio.Event()

    async def slowly(_):
        await release.wait()
        return {"status": "Accepted"}

    first.answers["SetChargingProfile"] = slowly
    await second.start(await shared_csms.card())
    await until(lambda: (limit_of(first), limit_of(second)) == (20, 8))
    release.set()
    await until(lambda: limit_of(second) == 20)


async def test_a_refusing_station_is_asked_again_when_it_comes_back(shared_csms):
    def fail(_):
        raise CallFailedError("InternalError")

    first, _, second = await two_sessions(shared_csms)
    first.answers["SetChargingProfile"] = fail
    await second.start(await shared_csms.card())
    await until(lambda: (limit_of(first), limit_of(second)) == (20, 8))
    again = await shared_csms.charger(V16, first.id)
    # A search for a form that it takes may still be under way, and have come to watts.
    await until(lambda: limit_of(again) in (20, 20 * 690) and limit_of(second) == 20)


async def test_a_car_that_wants_more_again_gets_it_and_one_that_overdraws_is_made_room_for(shared_csms):
    first, transaction, second = await two_sessions(shared_csms)
    await second.start(await shared_csms.card())
    await until(lambda: limit_of(first) == limit_of(second) == 20)
    for step, (amps, limits) in enumerate(((7, (10, 30)), (9.8, (20, 20)), (30, (20, 10)), (19.5, (20, 20)))):
        await first.meter(transaction, 1001 + step, more={"Current.Import": amps})
        await until(lambda: (limit_of(first), limit_of(second)) == limits, limits)  # noqa: B023


async def test_a_station_that_sends_only_its_register_gives_up_unused_amps_too(shared_csms, time_machine):
    first, transaction, second = await two_sessions(shared_csms)
    await second.start(await shared_csms.card())
    await until(lambda: limit_of(first) == limit_of(second) == 20)
    await limits_stored(shared_csms, first, 20, 20)
    began = now()
    for seconds, wh in ((36, 1100), (72, 1169)):
        time_machine.move_to(at := began + timedelta(seconds=seconds))
        await first.meter(transaction, wh, at.isoformat())
    await until(lambda: (limit_of(first), limit_of(second)) == (13, 27))


async def test_a_session_closed_without_a_stop_has_a_share_until_the_stop_comes(shared_csms):
    first, transaction, second = await two_sessions(shared_csms)
    await shared_csms.api("POST", f"/sessions/{(await shared_csms.session(first))['id']}/close", {})
    await second.start(await shared_csms.card())
    await until(lambda: limit_of(first) == limit_of(second) == 20)
    await first.stop(transaction, 2000)
    await until(lambda: limit_of(second) == 32)


async def test_a_car_that_is_unplugged_within_its_transaction_cannot_return_to_its_old_limit(shared_csms):
    first, _, second = await two_sessions(shared_csms)
    await first.plug()
    await first.unplug()
    await second.start(await shared_csms.card())
    await until(lambda: limit_of(second) == 32)
    assert limit_of(first) == 0
    await first.plug()
    await until(lambda: limit_of(first) == limit_of(second) == 20)


async def test_a_free_connector_whose_transaction_is_gone_holds_nothing(shared_csms):
    first, _, second = await two_sessions(shared_csms)
    first.answers["SetChargingProfile"] = {"status": "Rejected"}
    await first.plug()
    await first.unplug()
    await second.start(await shared_csms.card())
    await until(lambda: limit_of(second) == 32)


async def test_profiles_from_before_the_limit_that_would_outrank_ours_are_removed(shared_csms):
    charger = await charger_at(shared_csms, V201, None)
    await charger.start(await shared_csms.card())
    session, route = (await shared_csms.session(charger))["id"], f"/stations/{charger.id}"
    for id, fields, where in (
        (1, {"purpose": "default"}, {"evse": 2}),
        (2, {"stack_level": 3}, {"session": session}),
        (3, {"purpose": "station_max"}, {}),
    ):
        profile = {"id": id, "steps": [{"limit": 32}]} | fields
        await shared_csms.api("POST", f"{route}/commands/set-profile", {"profile": profile} | where)
    await shared_csms.api("PATCH", route, {"location_id": await shared_csms.location(max_amps=12)})
    await until(lambda: limit_of(charger) == 12 and len(charger.got("SetChargingProfile")) == 5)
    assert sorted(each["chargingProfileId"] for each in charger.got("ClearChargingProfile")) == [1, 2]


async def test_a_station_is_sent_no_limit_before_it_has_booted(shared_csms):
    location = await shared_csms.location(max_amps=40)
    other = await charger_at(shared_csms, V16, location)
    late = await shared_csms.offline_charger(V16, await station_at(shared_csms, location)).connect()
    await other.start(await shared_csms.card())
    await until(lambda: limit_of(other) == 32)
    assert not late.received
    await late.boot()
    await until(lambda: late.got("SetChargingProfile"))


async def test_a_limit_in_watts_follows_the_description_of_its_evse(shared_csms):
    async with yard_of(shared_csms, 20) as yard:
        charger = await yard.add("1.6", configuration=IN_WATTS)
        await yard.start(charger)
        await yard.settles(20)
        evses = [{"id": 1, "connectors": [SOCKET | {"power_type": "AC_1_PHASE"}]}]
        await shared_csms.api("PATCH", f"/stations/{charger.id}", {"evses": evses})
        await until(lambda: charger.evse().power_w == 20 * 230)


async def test_a_limit_in_watts_is_sized_for_the_phases_that_the_car_turns_out_to_use(shared_csms):
    async with yard_of(shared_csms, 20) as yard:
        charger = await yard.add(configuration=IN_WATTS)
        await yard.start(charger, car=Car(phases=1))
        await yard.settles(32)
        await charger.charge(minutes=1)
        await yard.settles(20)
        yard.peak = 20
        await charger.charge(minutes=1)
        await yard.until(lambda load: load["reserved_amps"] == load["measured_amps"] == 20)


async def test_readings_count_although_the_stations_clock_is_behind(shared_csms):
    async with yard_of(shared_csms, 40) as yard:
        slow, fast = await yard.add("1.6", faults=Faults(clock_offset=timedelta(hours=-1))), await yard.add()
        await yard.start(slow, car=Car(max_kw=6.9))
        await yard.start(fast)
        await yard.settles(20, 20)
        await slow.charge(minutes=3)
        await yard.settles(13, 27)


async def test_a_station_that_moves_to_another_limit_follows_that_one(shared_csms):
    first, _, _ = await two_sessions(shared_csms)
    await shared_csms.api("PATCH", f"/stations/{first.id}", {"location_id": await shared_csms.location(max_amps=12)})
    await until(lambda: limit_of(first) == 12)
    assert not first.got("ClearChargingProfile")


@pytest.mark.parametrize("by_error", [False, True])
async def test_a_station_that_names_no_unit_is_tried_with_both_and_dc_gets_watts(shared_csms, by_error):
    def watts_only(request):
        in_watts = request["csChargingProfiles"]["chargingSchedule"]["chargingRateUnit"] == "W"
        if by_error and not in_watts:
            raise CallFailedError("PropertyConstraintViolation")
        return {"status": "Accepted" if in_watts else "Rejected"}

    location = await shared_csms.location(max_amps=40)
    picky = shared_csms.offline_charger(V16, await station_at(shared_csms, location))
    picky.answers["SetChargingProfile"] = watts_only
    await (await picky.connect()).boot()
    rapid = SOCKET | {"power_type": "DC", "max_voltage": 500, "max_amperage": 100}
    dc = await charger_at(shared_csms, V201, location, evses=[{"id": 1, "connectors": [rapid]}])
    for charger in (picky, dc):
        await charger.start(await shared_csms.card())
    await until(lambda: (limit_of(picky), limit_of(dc)) == (20 * 690, 20 * 621))


async def test_shares_survive_a_restart(tmp_path):
    async with Csms(tmp_path) as csms, yard_of(csms, 40) as yard:
        away, other = await yard.add("1.6"), await yard.add()
        await yard.start(away)
        await yard.settles(32)
        await away.go_offline()
        await other.go_offline()
        await csms.restart()
        await other.go_online()
        await yard.start(other)
        await yard.settles(32, 8)
        await away.go_online()
        await yard.settles(20, 20)


async def test_the_limit_holds_through_comings_goings_and_outages(shared_csms):
    dice = random.Random(6)
    async with yard_of(shared_csms, 50, fallback_amps=6) as yard:
        for version in ("1.6", "2.0.1", "2.1"):
            await yard.add(version)
        for _ in range(20):
            charger, evse, roll = dice.choice(yard.chargers), dice.choice((1, 2)), dice.random()
            if not charger.online:
                await charger.go_online()
            elif roll < 0.15:
                await charger.go_offline()
            elif roll < 0.25:
                await charger.reboot()
            elif charger.evse(evse).status == "Available":
                await yard.start(charger, evse)
            else:
                await charger.unplug(evse=evse)
        for charger in yard.chargers:
            if not charger.online:
                await charger.go_online()
        await yard.until(lambda load: load["reserved_amps"] == 50 and max(yard.limits()) - min(yard.limits()) <= 1)


async def test_two_nodes_keep_one_limit(tmp_path, postgres_url):
    cluster = {"nats_url": require_server(NATS)}
    async with Csms(tmp_path / "one", postgres_url, cluster=cluster) as one:
        shutil.copytree(one.folder / "data", tmp_path / "two/data")
        async with yard_of(one, 40) as yard:
            async with Csms(tmp_path / "two", postgres_url, cluster=cluster) as two:
                here, there = await yard.add("1.6"), await yard.add(ws=two.ws)
                await asyncio.gather(*(yard.start(charger, evse) for charger in (here, there) for evse in (1, 2)))
                await yard.settles(10, 10, 10, 10)
                await there.unplug(evse=2)
                await here.unplug(evse=2)
                await yard.settles(20, 20)
            await yard.until(lambda load: "offline" in {evse["state"] for evse in load["evses"]})
            await yard.start(here, 2)
            await yard.settles(10, 10, 20)


async def test_a_session_with_no_accepted_token_keeps_no_driver_waiting(shared_csms):
    location = await shared_csms.location(max_amps=10)
    refused, plugged, paying = [await charger_at(shared_csms, each, location) for each in (V16, V201, V16)]
    await refused.start("UNKNOWN1")
    await until(lambda: limit_of(refused) == 10)
    early = Transaction("early", 1)
    await plugged.event(early, "Started", "CablePluggedIn", 1000)
    transaction = await paying.start(await shared_csms.card())
    await until(lambda: (limit_of(refused), limit_of(plugged), limit_of(paying)) == (0, 0, 10))
    await plugged.event(early, "Updated", "Authorized", token=await shared_csms.card())
    await paying.stop(transaction, 2000)
    await until(lambda: (limit_of(refused), limit_of(plugged)) == (0, 10))
