"""A fact's text and key, as the first release wrote them.

A changed key makes a retransmission after an upgrade count twice, so the expected values never change.
"""

from datetime import UTC, datetime

import pytest
import time_machine
from sqlalchemy import text

from csms.core.ledger.facts import Fact, Kind, ReadingContext, Sample
from csms.core.pricing import State
from csms.store.facts import decode
from tests.support.charger import V16, V21, V201
from tests.support.csms import Csms

START, MIDDLE, END = "2030-05-06T07:00:00Z", "2030-05-06T09:15:00.250+02:00", "2030-05-06T07:30:00Z"
RECEIVED = datetime(2030, 5, 6, 8, 0, 0, 123456, UTC)
OPRF_KEY = bytes(range(1, 32)) + b"\1"
KNOWN_CARD, MAC = "04A1B2C3D4E5F6", "D4E1A0B1C2D3"

EVERY_READING = [
    {"value": 2500.5},
    {"value": 11000, "measurand": "Power.Active.Import"},
    {"value": 16, "measurand": "Current.Import", "phase": "L1"},
    {"value": 15.5, "measurand": "Current.Import", "phase": "L2"},
    {"value": 0, "measurand": "Current.Import", "phase": "L3"},
    {"value": 55, "measurand": "SoC"},
    {"value": 229.9, "measurand": "Voltage", "phase": "L1-N"},
    {"value": 31, "measurand": "Power.Offered"},
]


def start_16(tag, connector=1):
    return "StartTransaction", {"connectorId": connector, "idTag": tag, "meterStart": 1000, "timestamp": START}


def meter_16(connector=1, **more):
    sampled = [each | {"value": str(each["value"])} for each in EVERY_READING]
    return "MeterValues", {
        "connectorId": connector,
        "meterValue": [{"timestamp": MIDDLE, "sampledValue": sampled}],
    } | more


def stop_16(**more):
    return "StopTransaction", {"transactionId": 77, "meterStop": 6000, "timestamp": END} | more


def event(kind, trigger, at, seq, token=None, sampled=None, info=None, **more):
    request = {"eventType": kind, "triggerReason": trigger, "timestamp": at, "seqNo": seq, "evse": {"id": 2}} | more
    request["transactionInfo"] = {"transactionId": "T-1"} | (info or {})
    if token:
        request["idToken"] = dict(zip(("idToken", "type"), token, strict=True))
    if sampled:
        request["meterValue"] = [{"timestamp": at, "sampledValue": sampled}]
    return "TransactionEvent", request


def start_2(*token):
    sampled = [{"value": 1, "context": "Transaction.Begin", "unitOfMeasure": {"unit": "kWh"}}]
    return event("Started", "Authorized", START, 0, token, sampled, {"chargingState": "EVConnected"})


SIGNED_16 = [
    {"timestamp": START, "sampledValue": [{"value": "1", "unit": "kWh", "context": "Transaction.Begin"}]},
    {"timestamp": END, "sampledValue": [{"value": "OCMF|{}|{}", "format": "SignedData", "context": "Transaction.End"}]},
]
SIGNATURE = {"signedMeterData": "T0NNRg==", "signingMethod": "ECDSA", "encodingMethod": "OCMF", "publicKey": "a2V5"}
SIGNED_2 = [{"value": 6000, "context": "Transaction.End", "signedMeterValue": SIGNATURE}]

MESSAGES_16 = {
    "start with a card": start_16(KNOWN_CARD.lower()),
    "start at another connector": start_16(KNOWN_CARD, 2),
    "start with an unknown card": start_16("stranger"),
    "start with a vehicle": start_16(f"VID:{MAC}"),
    "start with a bare MAC": start_16(MAC),
    "start with a padded MAC": start_16(f"0000{MAC}"),
    "start with a placeholder": start_16("VID:000000000000"),
    "meter values": meter_16(transactionId=77),
    "main meter": meter_16(0),
    "bare stop": stop_16(),
    "stop with a card": stop_16(idTag=KNOWN_CARD),
    "signed stop": stop_16(reason="EVDisconnected", transactionData=SIGNED_16),
}
MESSAGES_2 = {
    "start with a card": start_2(KNOWN_CARD.lower(), "ISO14443"),
    "start with a central token": start_2("app-7", "Central"),
    "start with an eMAID": start_2("NLEMSC12345678", "eMAID"),
    "start with a vehicle": start_2(MAC, "MacAddress"),
    "free start": start_2("", "NoAuthorization"),
    "start with no token": start_2(),
    "meter values": event("Updated", "MeterValuePeriodic", MIDDLE, 1, None, EVERY_READING, offline=True),
    "update with a card": event("Updated", "Authorized", MIDDLE, 2, (KNOWN_CARD, "ISO14443")),
    "update with a vehicle": event("Updated", "Authorized", MIDDLE, 2, (MAC, "MacAddress")),
    "charging": event("Updated", "ChargingStateChanged", MIDDLE, 3, info={"chargingState": "Charging"}),
    "car is full": event("Updated", "ChargingStateChanged", MIDDLE, 3, info={"chargingState": "SuspendedEV"}),
    "main meter": ("MeterValues", {"evseId": 0, "meterValue": [{"timestamp": MIDDLE, "sampledValue": EVERY_READING}]}),
    "bare stop": event("Ended", "EVDeparted", END, 4),
    "stop with a card": event("Ended", "StopAuthorized", END, 4, (KNOWN_CARD, "ISO14443")),
    "signed stop": event("Ended", "EVDeparted", END, 4, None, SIGNED_2, {"stoppedReason": "EVDisconnected"}),
}

START_16 = '[["start","2030-05-06T07:00:00Z",null,null,1000000,[]],"2030-05-06T08:00:00.123456Z",null,false]'
STORED_16 = {
    "start with a card": (8235519024953952218, START_16),
    "start at another connector": (-2789034785809823963, START_16),
    "start with an unknown card": (-4456405801479261023, START_16),
    "start with a vehicle": (6201546655998766644, START_16),
    "start with a bare MAC": (6201546655998766644, START_16),
    "start with a padded MAC": (197489843554592064, START_16),
    "start with a placeholder": (-4151189694944483456, START_16),
    "meter values": (
        -426212274073607492,
        '[["update","2030-05-06T07:15:00.250000Z",null,null,null,[["2030-05-06T07:15:00.250000Z",2500500,11000.0,'
        '[16.0,15.5,0.0],55.0,null,null,{"Voltage.L1-N":229.9,"Power.Offered":31.0}]]],'
        '"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "main meter": (
        -426212274073607492,
        '[["update","2030-05-06T07:15:00.250000Z",null,null,null,[["2030-05-06T07:15:00.250000Z",2500500,11000.0,'
        '[16.0,15.5,0.0],55.0,null,null,{"Voltage.L1-N":229.9,"Power.Offered":31.0}]]],'
        '"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "bare stop": (
        -1339020212024050359,
        '[["stop","2030-05-06T07:30:00Z",null,null,6000000,[]],"2030-05-06T08:00:00.123456Z","Local",false]',
    ),
    "stop with a card": (
        -1339020212024050359,
        '[["stop","2030-05-06T07:30:00Z",null,null,6000000,[]],"2030-05-06T08:00:00.123456Z","Local",false]',
    ),
    "signed stop": (
        -7387543599125247263,
        '[["stop","2030-05-06T07:30:00Z",null,null,6000000,[["2030-05-06T07:00:00Z",1000000,null,null,null,'
        '"begin",null,null],["2030-05-06T07:30:00Z",null,null,null,null,"end",[{"data":"OCMF|{}|{}",'
        '"nature":"End"}],null]]],"2030-05-06T08:00:00.123456Z","EVDisconnected",false]',
    ),
}
START_2 = (
    '[["start","2030-05-06T07:00:00Z",0,"withheld",null,[["2030-05-06T07:00:00Z",1000000,null,null,null,'
    '"begin",null,null]]],"2030-05-06T08:00:00.123456Z",null,false]'
)
STORED_2 = {
    "start with a card": (1198453411081155465, START_2),
    "start with a central token": (-944992802563973618, START_2),
    "start with an eMAID": (2334356087372852837, START_2),
    "start with a vehicle": (-8110098054762350152, START_2),
    "free start": (2011065393579983600, START_2),
    "start with no token": (2011065393579983600, START_2),
    "meter values": (
        7437167363217240699,
        '[["update","2030-05-06T07:15:00.250000Z",1,null,null,[["2030-05-06T07:15:00.250000Z",2500500,11000.0,'
        '[16.0,15.5,0.0],55.0,null,null,{"Voltage.L1-N":229.9,"Power.Offered":31.0}]]],'
        '"2030-05-06T08:00:00.123456Z",null,true]',
    ),
    "update with a card": (
        9169116033902208836,
        '[["update","2030-05-06T07:15:00.250000Z",2,null,null,[]],"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "update with a vehicle": (
        -8639218744525851611,
        '[["update","2030-05-06T07:15:00.250000Z",2,null,null,[]],"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "charging": (
        8870600547161076309,
        '[["update","2030-05-06T07:15:00.250000Z",3,"charging",null,[]],"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "car is full": (
        2788461110882383631,
        '[["update","2030-05-06T07:15:00.250000Z",3,"parking",null,[]],"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "main meter": (
        -426212274073607492,
        '[["update","2030-05-06T07:15:00.250000Z",null,null,null,[["2030-05-06T07:15:00.250000Z",2500500,11000.0,'
        '[16.0,15.5,0.0],55.0,null,null,{"Voltage.L1-N":229.9,"Power.Offered":31.0}]]],'
        '"2030-05-06T08:00:00.123456Z",null,false]',
    ),
    "bare stop": (
        -1830285083768052145,
        '[["stop","2030-05-06T07:30:00Z",4,null,null,[]],"2030-05-06T08:00:00.123456Z","Local",false]',
    ),
    "stop with a card": (
        -1830285083768052145,
        '[["stop","2030-05-06T07:30:00Z",4,null,null,[]],"2030-05-06T08:00:00.123456Z","Local",false]',
    ),
    "signed stop": (
        6164070375721657049,
        '[["stop","2030-05-06T07:30:00Z",4,null,null,[["2030-05-06T07:30:00Z",6000000,null,null,null,"end",'
        '[{"data":"T0NNRg==","public_key":"a2V5","encoding":"OCMF","nature":"End"}],null]]],'
        '"2030-05-06T08:00:00.123456Z","EVDisconnected",false]',
    ),
}


@pytest.mark.parametrize(
    ("version", "messages", "expected"),
    [(V16, MESSAGES_16, STORED_16), (V201, MESSAGES_2, STORED_2), (V21, MESSAGES_2, STORED_2)],
    ids=[V16, V201, V21],
)
async def test_a_message_is_stored_with_the_released_key_and_text(tmp_path, database_url, version, messages, expected):
    (tmp_path / "data/keys").mkdir(parents=True)
    (tmp_path / "data/keys/oprf.key").write_bytes(OPRF_KEY)
    query = text(
        "SELECT facts.key, body FROM facts JOIN sessions ON sessions.id = session_id WHERE station_id = :station "
        "UNION ALL SELECT key, body FROM readings WHERE station_id = :station"
    )
    stored = {}
    with time_machine.travel(RECEIVED, tick=False):
        async with Csms(tmp_path, database_url) as csms:
            await csms.api("PUT", f"/tokens/{KNOWN_CARD}", {})
            for name, message in messages.items():
                charger = await csms.charger(version)
                await charger.call(*message)
                [row] = await csms.app.db.all(query.bindparams(station=charger.id))
                stored[name] = tuple(row)
    assert stored == expected


def test_released_text_gives_every_field_of_a_fact():
    stored = (
        '[["stop","2030-05-06T07:30:00Z",4,"parking",6000000,[["2030-05-06T07:15:00.250000Z",2500500,11000.0,'
        '[16.0,15.5,0.0],55.0,"end",[{"data":"T0NNRg==","nature":"End"}],{"Voltage.L1-N":229.9}]]],'
        '"2030-05-06T08:00:00.123456Z","EVDisconnected",true]'
    )
    sample = Sample(
        at=datetime.fromisoformat(MIDDLE),
        register=2_500_500,
        power_w=11000,
        amps=(16, 15.5, 0),
        soc=55,
        edge=ReadingContext.END,
        signed=({"data": "T0NNRg==", "nature": "End"},),
        others={"Voltage.L1-N": 229.9},
    )
    assert decode(stored) == Fact(
        kind=Kind.STOP,
        at=datetime.fromisoformat(END),
        received=RECEIVED,
        samples=(sample,),
        seq=4,
        state=State.PARKING,
        register=6_000_000,
        reason="EVDisconnected",
        offline=True,
    )


def test_released_text_gives_a_fact_with_nothing_optional():
    stored = (
        '[["update","2030-05-06T07:00:00Z",null,null,null,[["2030-05-06T07:00:00Z",null,null,null,null,null,null,null]]],'
        '"2030-05-06T08:00:00.123456Z",null,false]'
    )
    at = datetime.fromisoformat(START)
    assert decode(stored) == Fact(kind=Kind.UPDATE, at=at, received=RECEIVED, samples=(Sample(at),))
