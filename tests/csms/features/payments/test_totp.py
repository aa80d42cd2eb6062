from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from csms.features.payments import totp

SECRET = "secure!Charging!"
AT = datetime.fromtimestamp(1716423785, UTC)


def test_the_codes_are_those_of_the_reference_implementation():
    """The values are published with OpenChargingCloud/DynamicQRCodes."""
    assert [totp.code(SECRET, AT, 30, 12, shift=shift) for shift in (-1, 0, 1)] == [
        "MdPU0jCm5tXz",
        "CN63y502maVh",
        "dI54vnA25m2h",
    ]
    assert totp.code(SECRET, AT, 30, 23) == "CN63y502maVhAsv27Sd7JlE"


@given(st.integers(0, 10**9), st.integers(6, 3600), st.integers(-5, 5))
def test_only_the_neighbouring_slots_are_fresh(seconds, validity, slots):
    at = AT + timedelta(seconds=seconds)
    shown = totp.code(SECRET, at + timedelta(seconds=slots * validity), validity)
    assert totp.is_fresh(shown, SECRET, at, validity) == (abs(slots) <= 1)


def test_a_code_counts_only_whole_in_its_own_case_and_under_its_own_secret():
    code = totp.code(SECRET, AT, 30)
    for wrong in ("", code[:-1], code + "0", code.swapcase(), "é" * 20, "\ud800", totp.code("another secret", AT, 30)):
        assert not totp.is_fresh(wrong, SECRET, AT, 30)
