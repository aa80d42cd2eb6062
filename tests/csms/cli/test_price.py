"""`csms price` on files as people save them."""

import io
import json

import pytest

from chassis.cli import create_cli, run_cli
from csms.cli.files import MAX_BYTES
from csms.cli.price import price
from tests.support.tariffs import cdr, element, period, tariff

DAYTIME = tariff(element("ENERGY", 0.5, vat=20, start_time="09:00"), element("ENERGY", 0.2))
TEXT = json.dumps(cdr([DAYTIME], period(0, ENERGY=10), remark="Straße"), ensure_ascii=False, indent=1)


@pytest.fixture
def run(tmp_path, capsys):
    app = create_cli("")
    app.command()(price)

    def run(content, zone="Europe/Berlin", file=tmp_path / "cdr.json"):
        if content is not None:
            file.write_bytes(content)
        with pytest.raises(SystemExit) as ended:
            run_cli(app, ["price", str(file), *(["--time-zone", zone] if zone else [])])
        out, err = capsys.readouterr()
        assert ended.value.code == (1 if err else 0)
        return err or json.loads(out)

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_gives_the_totals_and_a_breakdown(run, encoding):
    shown = run(TEXT.replace("\n", "\r\n").encode(encoding))
    assert (shown["excl_vat"], shown["incl_vat"], shown["currency"]) == ("5.0000", "6.0000", "EUR")
    assert [(line["type"], line["price"]) for line in shown["lines"]] == [("ENERGY", "0.5")]


@pytest.mark.parametrize("space", ["\u00a0", "\u202f"])
def test_a_no_break_space_may_stand_between_values_and_stays_in_a_text(run, space):
    assert run(TEXT.replace(" ", space).encode())["excl_vat"] == "5.0000"
    assert repr(f'"{space}5') in run(TEXT.replace("0.5", f'"\\"{space}5"').encode())


def test_standard_input_is_read(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    assert run(None, file="-")["excl_vat"] == "5.0000"


def test_the_zone_sets_the_price_and_is_never_guessed(run):
    assert run(TEXT.encode(), "utc")["excl_vat"] == "2.0000"
    assert "time zone with --time-zone" in run(None, None)
    assert run(TEXT.replace('"09:00"', "null").encode(), None)["excl_vat"] == "5.0000"


@pytest.mark.parametrize(
    ("zone", "hint"), [("Berlin", "mean Europe/Berlin?"), ("Europe/Berln", "mean Europe/Berlin?"), ("../x", "IANA")]
)
def test_an_unknown_zone_gets_a_hint(run, zone, hint):
    assert hint in run(TEXT.encode(), zone)


BAD_FILES = {
    "No such file": None,
    "is empty": b" \n",
    "not valid JSON at line 2, column 2": b"{\n nope}",
    "nested too deeply": b"[" * 100_000,
    "number that is too large": b"1e99999999999999999999",
    "'currency' twice": b'{"currency": "EUR", "currency": "CHF"}',
    "must be an object": b"7",
    "price must be a number such as 0.25, not '0,5'": TEXT.replace("0.5", '"0,5"').encode(),
    "price must be a number": TEXT.replace("0.5", "NaN").encode(),
    "more than 1,500,000 values": b"[" + b"1.1," * 1_500_000 + b"1]",
    "larger than 16 MiB": b" " * (MAX_BYTES + 1),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_named_with_the_cause(run, message):
    error = run(BAD_FILES[message])
    assert message in error and "cdr.json" in error
