import random
from decimal import Decimal

import orjson
import pytest

from chassis.ocppj import Fault, RemoteError, Version, frames
from chassis.ocppj.frames import Broken, Call, Error, Result, parse

FRAMEWORK, FORMATION, TYPE = "RpcFrameworkError", "FormationViolation", "MessageTypeNotSupported"


@pytest.mark.parametrize(
    ("data", "answers"),
    [
        (b"", [None, ("-1", FRAMEWORK), ("-1", FRAMEWORK)]),
        (b"[]", [None, ("-1", FRAMEWORK), ("-1", FRAMEWORK)]),
        (b'[2,null,"Heartbeat",{}]', [None, ("-1", FRAMEWORK), ("-1", FRAMEWORK)]),
        (b'[2,"a"]', [("a", FORMATION), ("a", FRAMEWORK), ("a", FRAMEWORK)]),
        (b'[2,"a",5,{}]', [("a", FORMATION), ("a", FRAMEWORK), ("a", FRAMEWORK)]),
        (b'[2,"a","B",{"c":[,', [("a", FORMATION), ("a", FRAMEWORK), ("a", FRAMEWORK)]),
        (b'[2,"a","B",' + b"[" * 5000, [("a", FORMATION), ("a", FRAMEWORK), ("a", FRAMEWORK)]),
        (b'[2,"a","B",' + b"[" * 64 + b"]" * 65, [("a", FORMATION), ("a", FRAMEWORK), ("a", FRAMEWORK)]),
        (b'[9,"a","B",{}]', [None, ("a", TYPE), ("a", TYPE)]),
        (b'[6,"a","B",{', [None, ("a", TYPE), None]),
        (b'[5,"a","B","",{}]', [None, ("a", TYPE), None]),
        (b'[3,"a",{', [None, None, None]),
        (b"[4]", [None, None, None]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_frame_gets_its_versions_answer(data, answers):
    parsed = [(parse(data, version), version) for version in Version]
    assert [(f.id, f.fault.code(version)) if isinstance(f, Broken) else None for f, version in parsed] == answers


@pytest.mark.parametrize(
    ("data", "frame"),
    [
        (b'[2,7,"A",null]', Call(7, "A", None)),
        (b'\xef\xbb\xbf[2,"a","A","x\ty"]\x00', Call("a", "A", "x\ty")),
        (b'[2,"a","A","M\xfcller"]', Call("a", "A", "M\ufffdller")),
        (b'[2,"a","A","Zo\xc3\xab, cut at \xc3"]', Call("a", "A", "Zoë, cut at \ufffd")),
        (b'[2,"a","A",[NaN,1e999,"\\ud800"]]', Call("a", "A", [None, None, "?"])),
        (b'[2,"a","A",["x\\u0000","\\\\u0000"]]', Call("a", "A", ["x", "\\u0000"])),
        (b'[2,"a","A",[' + b"{}," * 99 + b"{}]]", Call("a", "A", [{}] * 100)),
        (b'[2,"a","A"]', Call("a", "A", None)),
        (b'["2","a","A",{},null]', Call("a", "A", {})),
        (b'[2,"a","A",{,"b":[ ,1,,"[,\\",]", ],},]', Call("a", "A", {"b": [1, '[,",]']})),
        (b'[6,"a","A",{}]', Call(None, "A", {})),
        (b'[3,"a"]', Result("a", None)),
        (b'[4,"a"]', Error("a", "GenericError", "")),
        (b'[4,"a","X","no VID:98ED5C123456",{}]', Error("a", "X", "no VID:<mac>")),
    ],
    ids=lambda value: str(value)[:24],
)
def test_sloppy_frames_are_read(data, frame):
    assert parse(data, Version.V21) == frame


def test_no_bytes_break_the_parser():
    rng = random.Random(1)
    for _ in range(3000):
        data = bytearray(rng.choice([b'[2,"a","B",{"c":[1.5,"\\u00e9"]}]', b'[4,"a","B","c",{}]']))
        for _ in range(rng.randrange(4)):
            data[rng.randrange(len(data))] = rng.choice(b'[]{}",:\\0123456e-\x00\xff ')
        if isinstance(frame := parse(bytes(data), Version.V21), Broken):
            assert len(orjson.loads(frames.error(Version.V21, frame.id, frame.fault, frame.description))) == 5


def test_error_codes_follow_the_version_and_are_understood_in_either_spelling():
    codes = [Fault.OCCURRENCE.code(version) for version in (Version.V16, Version.V201)]
    assert codes == ["OccurenceConstraintViolation", "OccurrenceConstraintViolation"]
    assert {RemoteError(code).fault for code in codes} == {Fault.OCCURRENCE}


def test_a_description_is_masked_and_bounded():
    description = orjson.loads(frames.error(Version.V16, "a", Fault.GENERIC, "98ED5C123456 " + "z" * 999))[3]
    assert description == ("<mac> " + "z" * 999)[:255]


def test_money_is_written_exactly():
    assert frames.result("a", {"totalCost": Decimal("0.10")}) == b'[3,"a",{"totalCost":0.10}]'
