"""Addresses as programs print them, and certificates, which only look like them."""

import base64
import json
import random
import re
import textwrap
from datetime import UTC, datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from chassis.masking import mask, mask_frame, mask_payload, mask_value, names_vehicle
from csms.features.firmware.scrub import scrub

MAC = bytes.fromhex("98ED5C1A34B6")


def each(form, between):
    return lambda raw: between.join(form % byte for byte in raw)


LISTS = {
    "prefixed": each("0x%02X", " "),
    "prefixed with commas": each("0x%02x", ", "),
    "prefixed and unpadded": each("%#x", ","),
    "prefixed with colons": each("0x%02x", ":"),
    "prefixed and joined": each("0x%02x", ""),
    "prefixed and unsigned": each("0x%02Xu", ", "),
    "prefixed and widened": lambda raw: " ".join(f"0x{(byte - 256 * (byte > 127)) % 2**32:08x}" for byte in raw),
    "cast": each("0x%02X", ", (byte) "),
    "indexed": each("0x%02X", " a[1]="),
    "in brackets": each("%02X", "]["),
    "spaced dashes": each("%02X", " - "),
    "suffixed": each("%02Xh", " "),
    "escaped": each("\\x%02x", ""),
    "commas": each("%02X", ","),
    "commas and spaces": each("%02x", ", "),
    "semicolons": each("%02x", ";"),
    "tabs": each("%02x", "\t"),
    "wide": each("%02x", "  "),
    "unpadded": each("%x", " "),
    "numbers": each("%d", ", "),
    "numbers with spaces": each("%d", " "),
    "numbers in columns": each("%03d", " "),
    "numbers with dots": each("%d", "."),
    "numbers with colons": each("%d", ":"),
    "signed numbers": lambda raw: ", ".join(str(byte - 256 * (byte > 127)) for byte in raw),
    "python": repr,
    "zero in front": lambda raw: "00" + raw[:6].hex(),
    "zero behind": lambda raw: raw[:6].hex().upper() + "00",
    "four zeros behind": lambda raw: raw[:6].hex() + "00000000",
    "zero behind, with colons": lambda raw: raw[:6].hex(":") + ":00",
    "zero in front, with spaces": lambda raw: "00 " + raw[:6].hex(" "),
}


@pytest.mark.parametrize("name", LISTS)
def test_an_address_is_masked_byte_by_byte(name):
    rng = random.Random(name)
    for size in [3, 5] * 10:
        spelt = LISTS[name](rng.choice([MAC[:3], b"\0\x7d\xfa"]) + rng.randbytes(size))
        for setting in ("{}", "peer [{}] matched", "peer={{{}}}\n", "10:04:59 peer {}."):
            text, masked = setting.format(spelt), setting.format("<mac>")
            assert mask(text) == masked, text
            assert json.loads(mask_frame(json.dumps([2, "1", "DataTransfer", {"data": text}])))[3]["data"] == masked


@pytest.mark.parametrize("items", [list(MAC), MAC.hex(" ").split(), [hex(byte) for byte in MAC], [0, 0, *MAC]])
def test_an_address_is_masked_as_a_json_list(items):
    frame = json.dumps([2, "1", "DataTransfer", {"data": {"peer": items}}])
    assert json.loads(mask_frame(frame))[3]["data"] == mask_value({"peer": items}) == {"peer": "<mac>"}
    for text in (frame[:-1], json.dumps(frame), json.dumps(items, indent=2)):
        assert "<mac>" in mask(text) and str(items[-2]) not in mask(text)


def test_small_numbers_are_an_address_after_a_label():
    assert mask("ev_mac = [0, 24, 35, 1, 2, 3]") == "ev_mac = [<mac>]"


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("98:ED:5C:1A:34:B62031-01-01", "<mac>2031-01-01"),
        ("1798:ED:5C:1A:34:B6", "17<mac>"),
        ("from fe80::27d:faff:fe01:2b6%eth1", "from fe80::<mac>%eth1"),
        ("mac=04D1AF1A34B600", "mac=<mac>"),
        ("tag 04E77E1A34B600", "tag <mac>"),
        ("EVCCID: 168145696725804", "EVCCID: <mac>"),
        ("uart rx (13): AA5501000698ED5C1A34B67F3E", "uart rx (13): <mac>"),
        ("FFFFFFFFFFFF98ED5C1A34B6887B0102", "<mac>"),
        ("ff:ff:ff:ff:ff:ff:98:ed:5c:1a:34:b6:88:e1:01:64:60:00:00:00", "<mac>"),
    ],
)
def test_an_address_is_masked_inside_other_digits(text, masked):
    assert mask(text) == masked


def characters(row):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


DUMPS = {
    "hexdump": lambda at, row: f"{at:08x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}  |{characters(row)}|",
    "xxd": lambda at, row: f"{at:08x}: {row.hex(' ', -2):39}  {characters(row)}",
    "tcpdump": lambda at, row: f"\t0x{at:04x}:  {row.hex(' ', -2)}",
    "wireshark": lambda at, row: f"{at:04x}   {row.hex(' '):47}   {characters(row)}",
    "in a log": lambda at, row: f"[slac] rx {at:04X}: {row.hex(' ').upper()}",
}


@pytest.mark.parametrize("name", DUMPS)
@pytest.mark.parametrize("address", [b"KLMNOP", b"VID:98ED5C1A34B6"])
def test_nothing_of_a_dump_is_left_wherever_the_address_stands(name, address):
    for place in range(20):
        data = bytes(place) + address
        lines = [DUMPS[name](at, data[at : at + 16]) for at in range(0, len(data), 16)]
        log = scrub("\n".join(["begin", *lines, "end"]).encode(), 10_000).decode()
        assert re.fullmatch(r"begin\n((\[slac\] rx |\t0x)?0+[12]?0:? +<mac>\n)+end", log), log
        assert mask("\n".join(["begin", *lines, "end"])) == log


@pytest.mark.parametrize(
    "rest", ["88e1", "88e1016460" + "00" * 43, "86dd6000" + "5a" * 48, "8100000588e101" + "11" * 41]
)
@pytest.mark.parametrize("to", ["ffffffffffff", "02a1b2c3d4e5"])
@pytest.mark.parametrize(
    "spell",
    [bytes.hex, lambda raw: raw.hex(" "), lambda raw: raw.hex(" ", -2), LISTS["numbers"], repr, base64.b64encode],
)
def test_a_network_frame_in_one_line_is_masked(spell, to, rest):
    spelt = spell(bytes.fromhex(to + MAC.hex() + rest))
    assert mask(f"rx {spelt.decode() if isinstance(spelt, bytes) else spelt} ok") == "rx <mac> ok"


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3,4,5,6",
        "10,11,12,13,14,15,16",
        "[6, 10, 13, 16, 20, 32]",
        "0,20,40,60,80,100",
        "230,231,229,16,16,16",
        "1.5, 2.25, 130.5, 47.1, 99.9, 201.3",
        "6,10,16,32,63,80",
        "230,231,229,16,15,16",
        "10:04:59,7360,1,230,16,98,45,3,77",
        "1;230;16;98;45;3;49.98",
        "1,39 0,69 2,89 EUR",
        "31-03-04 10:04:59 started",
        "08:00-12:00 13:00-17:00",
        "+33 6 92 34 56 18",
        "1.0.32.7.0.255",
        "tx " + "5a" * 16,
        "4100 3977 12 518 700 90",
        "20310304120000",
        "0000001A2B3C4D",
        "04A1B2C3D4E500",
        "0010 is the code, 0x0000: no error",
        "a b c d e f g",
        "firmware 1.2.3.4, 10.0.0.17:9000",
        "sha256 " + bytes(range(32)).hex(":"),
    ],
)
def test_ordinary_lists_stay(text):
    assert mask(text) == text


def test_signed_meter_data_keeps_its_obis_code_and_its_signature():
    signed = 'OCMF|{"RD":[{"RI":"01-00:98.08.00.FF","RV":1.5,"TX":"E"}]}|{"SD":"3045' + bytes(range(69)).hex() + '"}'
    assert not names_vehicle(signed) and mask(signed) == signed and mask(json.dumps(signed)) == json.dumps(signed)


def test_a_list_of_evses_stays():
    assert mask_value(list(range(1, 129))) == list(range(1, 129))


def certificates(common_name="0050C2A1B2C3"):
    """A station that is named after its own network address, as many are."""
    key, name = ec.derive_private_key(17, ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={common_name},O=Yard")
    since, until = datetime(2030, 1, 1, tzinfo=UTC), datetime(2031, 1, 1, tzinfo=UTC)
    made = (
        x509.CertificateBuilder(name, name, key.public_key(), 7, since, until),
        x509.CertificateSigningRequestBuilder(name),
    )
    return [
        builder.sign(key, hashes.SHA256(), ecdsa_deterministic=True).public_bytes(serialization.Encoding.PEM).decode()
        for builder in made
    ]


def test_certificates_stay_whole_beside_an_address():
    certificate, request = certificates()
    bare = "".join(certificate.splitlines()[1:-1])
    for kept in (certificate, request, certificate * 2, certificate.replace("\n", "\r\n"), bare):
        text, masked = (f"car {car}\n{kept} car {car}" for car in (MAC.hex(), "<mac>"))
        assert mask(text) == scrub(text.encode(), 10_000).decode() == masked
        for wrap in (str, lambda inner: json.dumps({"csr": inner}).replace("/", "\\/")):
            assert json.loads(mask_frame(json.dumps([3, "1", {"data": wrap(text)}])))[2]["data"] == wrap(masked)


def test_a_certificate_stays_when_it_is_cut_or_logged_line_by_line_or_encoded_again():
    certificate, _ = certificates("Gate 1")
    lines = certificate.splitlines(keepends=True)
    logged, der = "".join(f"10:04:59 tls {line}" for line in lines), base64.b64decode("".join(lines[1:-1]))
    for text in (
        certificate[:250],
        logged,
        " ".join(lines),
        der.hex(),
        base64.b64encode(certificate.encode()).decode(),
    ):
        assert mask(text) == scrub(text.encode(), 10_000).decode() == text


def test_a_signature_in_base64_may_have_twelve_hex_digits_by_chance():
    signature = "q7Zx" * 12 + "aB3dEf01C2e4" + "Wm9k" * 8
    assert mask(signature) == signature and not names_vehicle(signature)


def test_what_only_poses_as_a_certificate_is_masked():
    body = base64.b64encode(b"\x30\x82\x05\x00\x30" + bytes(200) + b" VID:" + MAC.hex().encode()).decode()
    for inside in (textwrap.fill(body, 64), MAC.hex()):
        assert re.fullmatch(r"\S+ \S+\n<mac>\n?-----END", mask(f"-----BEGIN CERTIFICATE-----\n{inside}\n-----END"))


@pytest.mark.parametrize("serial", ["1f2e3d4c5b6a", "1f2e3d4c5b6a7980", "1f2e3d4c5b6a00"])
def test_a_certificate_keeps_its_serial_number(serial):
    hashed = {
        "hashAlgorithm": "SHA256",
        "issuerNameHash": "ab" * 32,
        "issuerKeyHash": "cd" * 32,
        "serialNumber": serial,
    }
    for payload in ({"certificateHashData": [hashed]}, {"data": json.dumps(hashed)}):
        assert mask_payload(payload) == payload
    assert mask_payload({"serialNumber": serial}) == {"serialNumber": "<mac>"}


@pytest.mark.parametrize("listed", ["98 ED 5C 1A 34 B6", "152, 237, 92, 26, 52, 182"])
@pytest.mark.parametrize("address", ["98:ED:5C:1A:34:16", "98-ed-5c-1a-34-16"])
def test_an_address_beside_a_list_of_bytes_is_masked_whole(listed, address):
    for text in (f"{listed} ; {address}", f"{address}, {listed}"):
        assert mask(text).replace("<mac>", "").strip(" ,;") == ""
