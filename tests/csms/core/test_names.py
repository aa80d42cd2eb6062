import pytest

from csms.core.errors import InvalidFieldError
from csms.core.names import new_id


@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("Köln", "koln"),
        ("Nacht €", "nacht-eur"),
        ("Łódź, Große Straße 3", "lodz-grosse-strasse-3"),
        ("a/b", "a-b"),
        ("東京", "tariff"),
        ("..", "tariff"),
        ("00 1a 2b 3c 4d 5e", "tariff"),
        ("A name that goes on and on, a long way", "a-name-that-goes-on-and-on-a-l"),
    ],
)
def test_an_id_is_made_from_any_name(name: str, id: str) -> None:
    assert new_id("tariff", name, {}) == id


def test_names_that_give_one_id_are_numbered() -> None:
    assert new_id("location", "Köln", {"KOLN": "Koln", "koln-2": "Kóln"}) == "koln-3"
    assert new_id("location", "大阪", {"location": "東京"}) == "location-2"


@pytest.mark.parametrize(
    ("name", "given", "field"), [("KO\u0308LN  Süd", None, "name"), ("Köln Süd", "x", "name"), ("Bonn", "K1", "id")]
)
def test_a_name_or_id_in_use_is_refused(name: str, given: str | None, field: str) -> None:
    with pytest.raises(InvalidFieldError) as refusal:
        new_id("location", name, {"k1": "Köln Süd"}, given)
    assert refusal.value.field == field
