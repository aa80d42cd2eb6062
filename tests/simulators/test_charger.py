import logging
from datetime import UTC, datetime, timedelta

import pytest

from simulators import CallRefusedError, Car, Charger, Faults, SimulatorError
from tests.support.central import MAC, RefusalError, readings
from tests.support.servers import free_port


async def test_a_known_car_charges_on_its_mac(central, charger, version):
    assert await charger.plug_in("0a:1b:2c:3d:4e:5f") == "Accepted"
    assert await charger.charge(kwh=2) == 2000
    await charger.unplug()

    wanted = {"idTag": f"VID:{MAC}"} if version == "1.6" else {"idToken": {"idToken": MAC, "type": "MacAddress"}}
    assert central.sent("Authorize") == [wanted]
    story = central.story()
    assert (story[0][:2], story[-1][:2]) == (("Started", 0), ("Ended", 2000))
    assert [at for *_, at in story] == sorted({at for *_, at in story})
    assert central.stop_reasons() == ["EVDisconnected"]
    assert charger.evse().status == "Available"


async def test_a_refused_car_falls_back_to_a_card_which_also_stops(central, charger):
    central.verdicts = {MAC: "Invalid", "STOLEN": "Blocked"}
    assert await charger.plug_in(MAC) == "Invalid"
    assert await charger.tap("STOLEN") == "Blocked"
    assert central.story() == []
    assert await charger.tap("CARD") == "Accepted"
    assert await charger.tap("OTHER") == "Occupied"
    assert charger.evse().status == "Charging"
    await charger.tap("card")
    assert (charger.evse().status, central.stop_reasons()) == ("Finishing", ["Local"])


async def test_a_card_may_come_before_the_car(central, charger):
    assert await charger.tap("CARD", evse=2) == "Accepted"
    assert central.story() == []
    assert await charger.plug_in(MAC, evse=2) == "Accepted"
    assert len(central.sent("Authorize")) == 2
    assert charger.evse(2).transaction is not None


async def test_the_curve_tapers_and_fills_the_battery(central):
    async with central.charger("1.6", backdate=timedelta(hours=2)) as charger:
        await charger.plug_in(MAC, car=Car(battery_kwh=20, soc=60, max_kw=11))
        assert await charger.charge() == 8000
        assert (charger.evse().soc, charger.evse().status) == (100, "SuspendedEV")
    samples = central.sent("MeterValues")
    power = [readings(sample, "Power.Active.Import")[0] for sample in samples]
    assert power[0] == 11_000 and power == sorted(power, reverse=True) and 0 < power[-2] < 2000
    assert readings(samples[0], "Current.Import") == [15.9] * 3
    assert readings(samples[-1], "SoC") == [100]
    # 4 kWh at 11 kW, then 4 kWh on a taper to a tenth of that.
    assert (central.story()[-1][2] - central.story()[0][2]).total_seconds() / 60 == pytest.approx(77.6, abs=2)


async def test_with_a_speed_energy_flows_by_itself(central):
    async with central.charger("2.0.1", speed=600) as charger:
        await charger.plug_in(MAC)
        await charger.until(lambda: any(register for _, register, _ in central.story()))


async def test_offline_messages_are_queued_and_delivered_in_order(central, charger, version):
    await charger.tap("CARD")
    await charger.go_offline()
    assert await charger.tap("STRANGER", evse=2) == "Offline"
    await charger.plug_in()
    await charger.charge(kwh=1)
    await charger.unplug()
    assert charger.queued > 2 and central.story() == []
    await charger.go_online()

    assert charger.queued == 0 and len(central.sent("BootNotification")) == 1
    assert [(kind, wh) for kind, wh, _ in central.story() if kind != "Updated"] == [("Started", 0), ("Ended", 1000)]
    if version == "1.6":
        assert {message["transactionId"] for message in central.sent("MeterValues", "StopTransaction")} == {1}
    else:
        events = central.sent("TransactionEvent")
        assert [(event["seqNo"], event["offline"]) for event in events] == [(n, True) for n in range(len(events))]


async def test_it_reconnects_by_itself(central, charger):
    await central.socket.close()
    await charger.until(lambda: len(central.credentials) == 2 and charger.online)


async def test_retransmission_sends_each_transaction_message_twice(central, charger):
    charger.faults.retransmit = True
    await charger.plug_in(MAC)
    await charger.charge(kwh=1)
    await charger.unplug()
    story = central.story()
    assert len(story) > 4 and story[::2] == story[1::2]


async def test_a_refused_transaction_message_is_tried_again(central):
    refusals = [RefusalError("InternalError")] * 2

    def fail_twice(_):
        if refusals:
            raise refusals.pop()

    central.answers["StartTransaction"] = fail_twice
    async with central.charger("1.6", configuration={"TransactionMessageRetryInterval": "0"}) as charger:
        await charger.plug_in(MAC)
        assert (len(central.sent("StartTransaction")), charger.evse().transaction) == (3, "1")


@pytest.mark.parametrize(("forget", "reasons"), [(False, ["PowerLoss"]), (True, [])])
async def test_a_reboot_in_mid_session(central, charger, forget, reasons):
    await charger.plug_in(MAC)
    await charger.reboot(forget=forget)
    assert (len(central.sent("BootNotification")), central.stop_reasons()) == (2, reasons)
    assert charger.evse().transaction is None


async def test_a_wrong_clock_ignores_the_time_from_the_csms(central):
    faults = Faults(clock_offset=datetime(1970, 1, 2, tzinfo=UTC) - datetime.now(UTC))
    async with central.charger("2.0.1", faults=faults) as charger:
        await charger.plug_in(MAC)
    assert central.story()[0][2].year == 1970


async def test_a_start_that_the_csms_refuses_is_ended(central, charger):
    await charger.tap("CARD")
    central.verdicts["CARD"] = "Blocked"
    assert await charger.plug_in() == "Blocked"
    assert central.stop_reasons() == ["DeAuthorized"]


async def test_a_transaction_may_start_at_plug_in(central):
    async with central.charger("2.0.1", configuration={"TxCtrlr.TxStartPoint": "EVConnected"}) as charger:
        await charger.plug_in(MAC)
    events = [(event["eventType"], event["triggerReason"]) for event in central.sent("TransactionEvent")]
    assert events == [("Started", "CablePluggedIn"), ("Updated", "Authorized")]


async def test_a_broken_evse_ends_its_session_and_refuses_cards(central, charger):
    await charger.plug_in(MAC)
    await charger.set_error("GroundFailure")
    assert (await charger.tap("CARD"), central.stop_reasons()) == ("Faulted", ["Other"])
    assert "Faulted" in central.sent("StatusNotification")[-1].values()


async def test_a_pending_station_says_nothing_until_it_is_accepted(central, version):
    now = datetime.now(UTC).isoformat()
    central.answers["BootNotification"] = lambda _: {"status": "Pending", "interval": 300, "currentTime": now}
    async with central.charger(version) as charger:
        assert (charger.registration, charger.online, len(central.requests)) == ("Pending", False, 1)
        assert await charger.tap("CARD") == "Pending"
        central.answers.clear()
        assert await central.status("TriggerMessage", {"requestedMessage": "BootNotification"}) == "Accepted"
        await charger.until(lambda: charger.online)


async def test_no_log_or_narration_holds_the_mac_or_the_password(central, version, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.WARNING, "websockets.server")
    told = []
    async with central.charger(version, password="a-long-password-1", on_event=told.append) as charger:
        await charger.plug_in(MAC)
        await charger.unplug()
    assert "EVSE 1: the vehicle: Accepted" in told
    assert not any(secret in caplog.text + str(told) for secret in (MAC, "a-long-password-1", "Basic"))


async def test_the_mistakes_of_the_csms_are_reported(central, charger):
    def refuse(_):
        raise RefusalError("SecurityError")

    central.answers |= {"Authorize": lambda _: {"verdict": "yes"}, "Heartbeat": refuse}
    with pytest.raises(SimulatorError, match="invalid answer to Authorize"):
        await charger.tap("CARD")
    with pytest.raises(CallRefusedError, match="Heartbeat with the error SecurityError"):
        await charger.call("Heartbeat", {})
    await central.socket.send("[nonsense")
    await charger.until(lambda: len(charger.violations) == 2)
    assert charger.online


async def test_a_failed_connection_names_its_cause(central):
    central.password = b"right"
    for url, cause in ((central.url, "401: check the password"), (f"ws://127.0.0.1:{free_port()}", "cannot connect")):
        with pytest.raises(SimulatorError, match=cause):
            async with Charger(url, "CP1", password="wrong"):
                pass


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"url": "http://127.0.0.1"}, "must look like ws://"),
        ({"url": "ws://a:secret@127.0.0.1"}, "not in the URL"),
        ({"version": "1.5"}, "must be one of"),
        ({"evses": 0}, "evses must be from 1"),
        ({"configuration": {"Colour": "red"}}, "no setting 'Colour'"),
        ({"configuration": {"HeartbeatInterval": "often"}}, "it takes integer"),
    ],
)
def test_wrong_options_are_named(options, cause):
    with pytest.raises(SimulatorError, match=cause):
        Charger(**{"url": "ws://127.0.0.1", "id": "CP1", **options})


def test_a_fault_must_name_an_action_of_its_version():
    with pytest.raises(SimulatorError, match="no action 'Rset': did you mean Reset"):
        Charger("ws://127.0.0.1:1", "CP1", faults=Faults(unsupported=["Rset"]))
