import pytest

from chassis.encodings import EUROPEAN, UNICODE, find_encoding


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("François Lefèvre", "cp1252"), ("Łukasz Dvořák", "cp1250"), ("Иван Петров", "cp1251"), ("Zoë", "utf-8")],
)
def test_a_name_at_the_end_of_a_long_table_decides(name, encoding):
    raw = ("04A1B2C3,Depot\r\n" * 20_000 + f"1,{name}\r\n\x1a").encode(encoding)
    assert name in raw.decode(find_encoding(raw, EUROPEAN))


@pytest.mark.parametrize("raw", [b"", b"a", b"uid\n1\x1a", b"uid\n1\n" + bytes(500), 'a = "Café"'.encode("cp1252")])
def test_ascii_and_what_fits_nothing_is_taken_for_utf_8(raw):
    assert find_encoding(raw, UNICODE) == "utf-8"
