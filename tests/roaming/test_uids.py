from hypothesis import given
from hypothesis import strategies as st

from roaming.uids import spellings, without_separators


@given(st.binary(min_size=4, max_size=10), st.sampled_from(":-. \xa0\u2011\u2013"), st.sampled_from([1, -2, 2, 4]))
def test_groups_of_bytes_are_the_bare_uid(raw, separator, size):
    typed = raw.hex(":", size).replace(":", separator)
    assert without_separators(typed) == raw.hex()
    assert {typed.upper(), raw.hex().upper(), raw.hex(":").upper()} <= set(spellings(typed))


def test_other_ids_keep_their_separators():
    for id in (
        "VAN-12",
        "12-34",
        "123-45678",
        "NL-ABC-C12345678-1",
        "0E2F4A1C-7B3D-4C5E-8F90-5C26197A0B3E",
        "C1D2E3F4-",
    ):
        assert spellings(id) == [without_separators(id)] == [id]
