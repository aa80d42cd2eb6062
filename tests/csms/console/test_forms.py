from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from chassis.web import ProblemError
from csms.console.forms import document

AMSTERDAM = ZoneInfo("Europe/Amsterdam")


def read(*fields):
    return document(fields, AMSTERDAM)


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        ("", "  0042 ", "0042"),
        (":secret", " two words ", " two words "),
        (":number", "12", 12),
        (":number", "0,35", Decimal("0.35")),
        (":decimal", "0,350", "0.350"),
        (":decimal", ".5", "0.5"),
        (":kilo", "7.4", 7400),
        (":minutes", "1.6666666667", 100),
        (":list", "a, b;c\r\n\r\nd", ["a", "b", "c", "d"]),
        (":pairs", "A = 1\r\n\r\nB=x=y\r\nC =", {"A": "1", "B": "x=y", "C": ""}),
        (":json", '{"1": 0.1}', {"1": Decimal("0.1")}),
        (":time", "2030-07-01T12:00", "2030-07-01T10:00:00+00:00"),
        (":time", "2030-01-01T12:00:30", "2030-01-01T11:00:30+00:00"),
    ],
)
def test_a_field_is_read_by_its_kind(kind, typed, value):
    assert read((f"x{kind}", typed)) == {"x": value}


@pytest.mark.parametrize(
    ("kind", "typed", "said"),
    [
        (":number", "1,234", "Write 1234 or 1.234"),
        (":decimal", "€ 3", "with no unit"),
        (":number", "NaN", "Write a number"),
        (":time", "tomorrow", "Write a date and time"),
        (":time", "0001-01-01T00:00", "Write a date and time"),
        (":pairs", "A = 1\nB", "line 2"),
        (":pairs", "A = 1\nA = 2", "a second time"),
        (":json", "{", "not valid JSON"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_field(kind, typed, said):
    with pytest.raises(ProblemError, match=said) as refusal:
        read((f"limits.x{kind}", typed))
    assert refusal.value.members["errors"][0]["field"] == "limits.x"


def test_lists_follow_the_page_and_empty_fields_are_left_out():
    fields = [("e.7.id", "b"), ("e.0.id", "a"), ("e.0.days:each", "MO"), ("e.0.days:each", "TU"), ("e.3.id", "")]
    assert read(*fields, ("_csrf", "x"), ("min.vat", "")) == {"e": [{"id": "b"}, {"id": "a", "days": ["MO", "TU"]}]}


def test_a_ticked_box_overrides_its_hidden_default():
    assert read(("a:flag", "false"), ("a:flag", "true"), ("b:flag", "false")) == {"a": True, "b": False}


@pytest.mark.parametrize("fields", [[("a", "1"), ("a.b", "2")], [("a." * 500 + "a", "1")], [("a:what", "1")]])
def test_fields_that_make_no_document_are_refused(fields):
    with pytest.raises(ProblemError):
        read(*fields)
