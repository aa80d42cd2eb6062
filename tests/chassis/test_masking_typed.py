import pytest

from chassis.masking import mask_typed, may_hold_address, names_address

CLEAR = ["VID:5C26197A0B3E", "vid 005c26197a0b3e", "MAC 001122334455", "5c:26:19:7a:0b:3e", "00:11:22:33:44:55"]
CLEAR += ["5C-26-19-7A-0B-3E", "0x5c 0x26 0x19 0x7a 0x0b 0x3e", "5c,26,19,7a,0b,3e", "92, 38, 25, 122, 11, 62"]
CLEAR += ["152 237 92 10 27 44"]
DOUBTFUL = ["5C26197A0B3E", "van-5c26197a0b3e", "5c26.197a.0b3e", "5C 26 19 7A 0B 3E", "005C26197A0B3E"]
DOUBTFUL += ["5C26197A0B3E00", "00005C26197A0B3E", "00:5c:26:19:7a:0b:3e", "5C26197A0B3E00000000", "044EAF7A0B3E00"]
INNOCENT = [
    "100200300400",
    "+31 6 1234 5678 90",
    "00491701234567",
    "1002-0030-0400",
    "K-100200300400",
    "04C1D2E3F40500",
]
INNOCENT += [
    "0e2f4a1c-7b3d-4c5e-8f90-5c26197a0b3e",
    "E004015C26197A0B",
    "ab" * 32,
    "Mac Donald",
    "04:C1:D2:E3:F4:05:16",
]
INNOCENT += ["NLABCC12345678", "DE8ACC123456781", "DEABCC12345600", "NL-ABC-C12345678-9"]
INNOCENT += ["DE02 1203 0000 0000 2020 51", "BE0123456789", "Bays 101, 102, 103, 140, 141, 142", "+33 6 92 34 56 18"]


@pytest.mark.parametrize("text", CLEAR + DOUBTFUL)
def test_an_address_is_masked_and_only_a_clear_one_is_no_id(text):
    masked = mask_typed(f"Van {text} (blue)")
    assert masked.startswith("Van ") and masked.endswith("<mac> (blue)") and not any(map(str.isdigit, masked))
    assert names_address(text) is (text in CLEAR)
    assert may_hold_address(text) or text in CLEAR


@pytest.mark.parametrize("text", INNOCENT)
def test_numbers_and_other_ids_stay(text):
    assert (mask_typed(text), may_hold_address(text), names_address(text)) == (text, False, False)


def test_a_number_beside_an_address_does_not_shield_it():
    assert mask_typed("0612345678 98 ED 5C 0A 1B 2C") == "0612345678 <mac>"


@pytest.mark.parametrize("gap", "\u00a0\u202f\u2009\u00ad\u200d")
def test_typesetting_hides_no_address_and_other_text_keeps_it(gap):
    assert mask_typed("Van " + gap.join(["98", "ED", "5C", "0A", "1B", "2C"])) == "Van <mac>"
    assert mask_typed(f"Van{gap}7") == f"Van{gap}7"


def test_a_word_may_run_into_an_address():
    id = "Tesla5C26197A0B3E"
    assert (mask_typed(id), may_hold_address(id), names_address(id)) == ("Tesla<mac>", True, False)


def test_a_stations_own_id_may_stand_in_its_name():
    assert mask_typed("Box 0A1B2C3D4E5F for 5C26197A0B3E", but="0A1B2C3D4E5F") == "Box 0A1B2C3D4E5F for <mac>"
