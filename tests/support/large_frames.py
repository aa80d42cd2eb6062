"""Frames of any size, with the contents that cost most to read, repair and mask."""

import base64
import json

from tests.support.charger import V16, V201, stamp

TEXTS = {
    "words": "the charger is fine ",
    "hex": "0123456789abcdef",
    "digits": "1",
    "Base64": base64.b64encode(base64.b64encode(bytes(range(135)))).decode(),
    "MACs": "D4:E1:0A:1B:2C:3D, ",
    "near MACs": "d4:e1:0a:1b:2c g",
    "numbers": "1,",
    "escapes": "%41",
    "JSON": '{"password":"a","idToken":"b"},',
}


def repeated(unit, size):
    """Text that takes about `size` bytes in JSON."""
    return unit * (size // (len(json.dumps(unit)) - 2))


def items(make, size):
    """A list that takes about `size` bytes in JSON."""
    return [make(number) for number in range(size // (len(dumps(make(size))) + 1))]


def dumps(value):
    return json.dumps(value, separators=(",", ":"))


def reading(number, value):
    return {"timestamp": stamp(number / 100 - 1000), "sampledValue": [{"value": value}]}


def report_item(number, value="1"):
    names = {"component": {"name": "C"}, "variable": {"name": f"V{number}"}}
    return names | {"variableAttribute": [{"value": value}]}


def requests(size):
    """Yield the name, version, action and payload of each kind of request. A payload that is text is sent as it is."""
    vendor, macs = {"vendorId": "v"}, repeated(TEXTS["MACs"], size)
    for name, unit in TEXTS.items():
        yield f"text of {name}", V16, "DataTransfer", vendor | {"data": repeated(unit, size)}
    yield "tiny items", V201, "DataTransfer", vendor | {"data": items(lambda _: [], size)}
    yield "tiny keys", V201, "Heartbeat", dict.fromkeys(items(lambda n: f"{n:x}", size * 3 // 4), 0)
    yield "custom data", V201, "Heartbeat", {"customData": vendor | {"list": items(lambda _: {}, size)}}
    yield "deep nesting", V16, "DataTransfer", "[" * (size // 2) + "]" * (size // 2)
    yield "broken JSON", V16, "DataTransfer", '{"vendorId":"v","data":[' + '"",,' * (size // 4) + "]}"
    yield "a huge number", V16, "Heartbeat", '{"a":' + "9" * size + "}"
    yield "a long field", V16, "BootNotification", {"chargePointVendor": macs, "chargePointModel": "m"}
    meter = {"connectorId": 1}
    yield "readings", V16, "MeterValues", meter | {"meterValue": items(lambda n: reading(n, str(n)), size)}
    bare = {"timestamp": stamp(), "sampledValue": items(lambda _: 1, size)}
    yield "values to repair", V16, "MeterValues", meter | {"meterValue": [bare]}
    yield "signed data", V16, "MeterValues", meter | {"meterValue": [reading(0, "OCMF|" + macs.replace(",", " "))]}
    stop = {"transactionId": 999, "meterStop": size, "timestamp": stamp()}
    yield "a stop", V16, "StopTransaction", stop | {"transactionData": items(lambda n: reading(n, n), size)}
    end = {"eventType": "Ended", "triggerReason": "EVDeparted", "timestamp": stamp(), "seqNo": 1}
    end |= {"transactionInfo": {"transactionId": "t"}, "meterValue": items(lambda n: reading(n, n), size)}
    yield "an end", V201, "TransactionEvent", end
    report = {"requestId": 1, "generatedAt": stamp(), "seqNo": 0}
    yield "a report", V201, "NotifyReport", report | {"reportData": items(lambda n: report_item(n, n), size)}
    long = items(lambda n: report_item(n, repeated(TEXTS["near MACs"], 2400)), size)
    yield "long settings", V201, "NotifyReport", report | {"reportData": long}
    periods = items(lambda n: {"startPeriod": n, "limit": 6}, size // 9)[:1024]
    schedule = {"id": 1, "chargingRateUnit": "A", "chargingSchedulePeriod": periods}
    profile = {"stackLevel": 0, "chargingProfilePurpose": "TxDefaultProfile", "chargingProfileKind": "Relative"}
    profiles = items(lambda n: profile | {"id": n, "chargingSchedule": [schedule]}, size)
    told = {"requestId": 1, "chargingLimitSource": "CSO", "evseId": 1, "chargingProfile": profiles}
    yield "profiles", V201, "ReportChargingProfiles", told


def answers(size):
    """Yield the name, version, action and request of each kind of call to a station, and its answer."""
    data = {"status": "Accepted", "data": repeated(TEXTS["hex"], size)}
    yield "an answer with data", V16, "DataTransfer", {"vendorId": "v"}, data
    keys = items(lambda n: {"key": f"K{n}", "readonly": "false", "value": n}, size)
    yield "an answer with settings", V16, "GetConfiguration", {}, {"configurationKey": keys}
    yield "an answer with unknown keys", V16, "GetConfiguration", {}, {"unknownKey": items(str, size)}


def frame(id, action, payload):
    return f'[2,"{id}","{action}",{payload if isinstance(payload, str) else dumps(payload)}]'
