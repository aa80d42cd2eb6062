"""The OPRF against RFC 9497's vectors, OpenSSL's own multiplication, and its algebra."""

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from hypothesis import example, given, settings
from hypothesis import strategies as st

from roaming import oprf
from roaming.oprf import Blinding, InvalidElementError, Key, blind

ORDER = ec.SECP256R1().group_order
PRIME = 2**256 - 2**224 + 2**192 + 2**96 - 1
COMPRESSED, UNCOMPRESSED = PublicFormat.CompressedPoint, PublicFormat.UncompressedPoint

# RFC 9497, appendix A.3.1.
KEY = Key.from_bytes(bytes.fromhex("159749d750713afe245d2d39ccfaae8381c53ce92d098a9375ee70739c7ac0bf"))
BLIND = 0x3338FA65EC36E0290022B48EB562889D89DBFA691D1CDE91517FA222ED7AD364
VECTORS = [
    (
        b"\x00",
        "03723a1e5c09b8b9c18d1dcbca29e8007e95f14f4732d9346d490ffc195110368d",
        "030de02ffec47a1fd53efcdd1c6faf5bdc270912b8749e783c7ca75bb412958832",
        "a0b34de5fa4c5b6da07e72af73cc507cceeb48981b97b7285fc375345fe495dd",
    ),
    (
        b"\x5a" * 17,
        "03cc1df781f1c2240a64d1c297b3f3d16262ef5d4cf102734882675c26231b0838",
        "03a0395fe3828f2476ffcd1f4fe540e5a8489322d398be3c4e5a869db7fcb7c52c",
        "c748ca6dd327f0ce85f4ae3a8cd6d4d5390bbb804c9e12dcf94f853fece3dcce",
    ),
]

scalars = st.integers(1, ORDER - 1) | st.sampled_from([1, 2, ORDER // 2, ORDER // 2 + 1, ORDER - 2, ORDER - 1])
quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def multiple(scalar, form=COMPRESSED):
    return ec.derive_private_key(scalar % ORDER, ec.SECP256R1()).public_key().public_bytes(Encoding.X962, form)


@pytest.mark.parametrize(("input", "blinded", "evaluated", "output"), VECTORS)
def test_every_step_matches_the_rfc(input, blinded, evaluated, output):
    blinding = Blinding(input, BLIND)
    assert blinding.element.hex() == blinded
    assert KEY.evaluate_blinded(blinding.element).hex() == evaluated
    assert blinding.finalize(bytes.fromhex(evaluated)).hex() == output
    assert KEY.evaluate(input).hex() == output


@quick
@given(scalars, scalars, st.sampled_from([COMPRESSED, UNCOMPRESSED]))
@example(ORDER - 1, 5, UNCOMPRESSED)
@example(ORDER - 2, 5, UNCOMPRESSED)
@example(1, 5, UNCOMPRESSED)
def test_an_answer_is_the_product_in_the_form_that_was_sent(key, point, form):
    assert Key.from_bytes(key.to_bytes(32)).evaluate_blinded(multiple(point, form)) == multiple(key * point, form)


@quick
@given(scalars, scalars, st.binary(max_size=40))
@example(7, ORDER - 1, b"")
def test_the_blind_cancels_out(secret, scalar, input):
    key, blinding = Key.from_bytes(secret.to_bytes(32)), Blinding(input, scalar)
    assert blinding.finalize(key.evaluate_blinded(blinding.element)) == key.evaluate(input)


def test_one_blinding_serves_many_servers_in_either_form():
    blinding = blind(b"car")
    point = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), blinding.element)
    keys = [Key.generate() for _ in range(5)]
    for form in (COMPRESSED, UNCOMPRESSED):
        outputs = [blinding.finalize(key.evaluate_blinded(point.public_bytes(Encoding.X962, form))) for key in keys]
        assert outputs == [key.evaluate(b"car") for key in keys]
        assert len(set(outputs)) == 5


def test_each_blinding_is_fresh_and_compressed():
    elements = {blind(b"car").element for _ in range(10)}
    assert [len(element) for element in elements] == [33] * 10


WHOLE = multiple(9, UNCOMPRESSED)
BAD_ELEMENTS = {
    "empty": b"",
    "infinity": b"\x00",
    "padded infinity": bytes(33),
    "origin": b"\x04" + bytes(64),
    "short": multiple(9)[:-1],
    "long": multiple(9) + b"\x00",
    "x alone": b"\x04" + WHOLE[1:33],
    "hybrid": bytes([6 + WHOLE[-1] % 2]) + WHOLE[1:],
    "off the curve": WHOLE[:-1] + bytes([WHOLE[-1] ^ 1]),
    "x without a y": b"\x02" + (1).to_bytes(32),
    "x not reduced": b"\x02" + (PRIME + 5).to_bytes(32),
}


@pytest.mark.parametrize("element", BAD_ELEMENTS.values(), ids=BAD_ELEMENTS)
def test_both_sides_refuse_a_bad_element(element):
    for use in (KEY.evaluate_blinded, Key.from_bytes((ORDER - 1).to_bytes(32)).evaluate_blinded, blind(b"").finalize):
        with pytest.raises(InvalidElementError):
            use(element)


@pytest.mark.parametrize("data", [b"", b"\x01" * 31, b"\x01" * 33, bytes(32), ORDER.to_bytes(32)])
def test_a_bad_key_is_refused(data):
    with pytest.raises(ValueError, match="an OPRF key"):
        Key.from_bytes(data)


def test_a_stored_key_is_the_same_key():
    key = Key.generate()
    again = Key.from_bytes(key.to_bytes())
    assert (again.evaluate(b"car"), again.fingerprint) == (key.evaluate(b"car"), key.fingerprint)
    assert key.fingerprint != KEY.fingerprint


def test_an_input_has_at_most_65535_bytes():
    assert len(KEY.evaluate(bytes(65535))) == 32
    for use in (blind, KEY.evaluate):
        with pytest.raises(ValueError, match="at most 65535 bytes"):
            use(bytes(65536))


def test_reprs_show_no_secret():
    assert repr(KEY) == f"<Key {KEY.fingerprint}>"
    assert KEY.fingerprint not in KEY.to_bytes().hex()
    assert repr(blind(b"car")) == "<Blinding>"


def test_the_map_handles_its_exceptional_input():
    point = oprf._map_to_curve(0)
    assert (point.x * 30 % PRIME, point.y % 2) == (oprf._B, 0)
