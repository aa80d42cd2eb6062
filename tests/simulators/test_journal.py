import pytest

from simulators.station.journal import printable
from simulators.station.tokens import Token


@pytest.mark.parametrize(
    "mac",
    [
        "0a1b2c3d4e5f",
        "0A:1B:2C:3D:4E:5F",
        "0a-1b-2c-3d-4e-5f-60-71",
        "0a1b.2c3d.4e5f",
        "VID:00000A1B2C3D4E5F",
        "A1" * 8,
    ],
)
def test_macs_and_control_characters_are_not_printed(mac):
    assert printable(f"\x1b[2Jcar {mac}!") == " [2Jcar <MAC>!"


def test_a_uuid_is_spared():
    assert printable("57828133-8cfe-477d-b829-0b60aff90c2a") == "57828133-8cfe-477d-b829-0b60aff90c2a"


def test_no_digit_of_a_pin_is_printed():
    assert (str(Token("4711", "KeyCode")), str(Token("04A24711"))) == ("a PIN", "token …4711")
