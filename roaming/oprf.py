"""The oblivious pseudorandom function of RFC 9497: suite P256-SHA256, base mode.

A client learns `key.evaluate(input)` without showing its input or seeing the key:

    blinding = blind(input)                              # client
    answer = key.evaluate_blinded(blinding.element)      # server
    output = blinding.finalize(answer)                   # client
"""

import hashlib
import secrets
from typing import NamedTuple, Self

from cryptography.hazmat.primitives.asymmetric import ec

__all__ = ["Blinding", "InvalidElementError", "Key", "blind"]

_CURVE = ec.SECP256R1()
_ECDH = ec.ECDH()
_P = 2**256 - 2**224 + 2**192 + 2**96 - 1
_A = -3
_B = 0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B
_ORDER = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
_Z = -10
_DST = b"HashToGroup-OPRFV1-\x00-P256-SHA256"
_MAX_INPUT = 2**16 - 1
_COMPRESSED = 33
_PREFIXES = {_COMPRESSED: (2, 3), 65: (4,)}


class InvalidElementError(ValueError):
    """The bytes are not a point of P-256 in SEC 1's compressed or uncompressed form."""


class Key:
    """A server's secret key. Make one with `generate` or `from_bytes`; threads may share it."""

    __slots__ = ("_scalar",)

    def __init__(self, scalar: "_Scalar") -> None:
        self._scalar = scalar

    @classmethod
    def generate(cls) -> Self:
        """Return a new random key."""
        return cls(_Scalar(_random_below(_ORDER)))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a key from 32 big-endian bytes, or raise ValueError."""
        if len(data) != 32:
            raise ValueError(f"an OPRF key has 32 bytes, not {len(data)}")
        value = int.from_bytes(data)
        if not 0 < value < _ORDER:
            raise ValueError("an OPRF key must be above zero and below the order of P-256")
        return cls(_Scalar(value))

    def to_bytes(self) -> bytes:
        """Return the secret as 32 big-endian bytes."""
        return self._scalar.key.private_numbers().private_value.to_bytes(32)

    @property
    def fingerprint(self) -> str:
        """32 hex digits that tell keys apart, and are safe to store and show."""
        public = self._scalar.key.public_key().public_numbers()
        return hashlib.sha256(b"OPRF key fingerprint" + _compress(public.x, public.y)).hexdigest()[:32]

    def evaluate_blinded(self, element: bytes) -> bytes:
        """Answer a client's element in the form that it was sent in, or raise InvalidElementError."""
        x, y = self._scalar.times(_decode(element))
        return _compress(x, y) if len(element) == _COMPRESSED else _uncompressed(x, y)

    def evaluate(self, input: bytes) -> bytes:
        """Return the 32 bytes that a client ends up with for this input."""
        return _output(input, *self._scalar.times(_hash_to_group(input), secret_point=True))

    def __repr__(self) -> str:
        return f"<Key {self.fingerprint}>"


class Blinding:
    """A client's hidden input, made by `blind`. Send `element`, and pass each answer to `finalize`."""

    __slots__ = ("_element", "_input", "_inverse")

    def __init__(self, input: bytes, scalar: int) -> None:
        self._element = _compress(*_Scalar(scalar).times(_hash_to_group(input), secret_point=True))
        self._input = bytes(input)
        self._inverse = _Scalar(_invert_secret(scalar, _ORDER))

    @property
    def element(self) -> bytes:
        """The blinded input: a compressed point of 33 bytes."""
        return self._element

    def finalize(self, evaluated: bytes) -> bytes:
        """Turn a server's answer into the 32-byte output, or raise InvalidElementError."""
        return _output(self._input, *self._inverse.times(_decode(evaluated)))

    def __repr__(self) -> str:
        return "<Blinding>"


def blind(input: bytes) -> Blinding:
    """Hide an input of up to 65,535 bytes behind a fresh random scalar."""
    return Blinding(input, _random_below(_ORDER))


class _Point(NamedTuple):
    key: ec.EllipticCurvePublicKey
    x: int
    y: int


class _Scalar:
    """A secret multiplier k, held by OpenSSL as the private keys k and k + 1."""

    __slots__ = ("_successor", "key")

    def __init__(self, value: int) -> None:
        self.key = ec.derive_private_key(value, _CURVE)
        self._successor = ec.derive_private_key(value + 1, _CURVE) if value + 1 < _ORDER else None

    def times(self, point: _Point, *, secret_point: bool = False) -> tuple[int, int]:
        """Return the coordinates of k times the point."""
        key, x, y = point
        if self._successor is None:  # k is -1, and zero is no private key.
            return x, _P - y
        # ECDH gives only x. The x of kP and of kP + P together fix the y of kP (Okeya and Sakurai).
        product = int.from_bytes(self.key.exchange(_ECDH, key))
        following = int.from_bytes(self._successor.exchange(_ECDH, key))
        numerator = 2 * _B + (_A + x * product) * (x + product) - following * (x - product) ** 2
        inverse = _invert_secret(2 * y, _P) if secret_point else pow(2 * y, -1, _P)
        return product, numerator * inverse % _P


def _random_below(modulus: int) -> int:
    return 1 + secrets.randbelow(modulus - 1)


def _invert_secret(value: int, modulus: int) -> int:
    # Euclid's running time depends on its argument, so it only ever sees a uniformly random one.
    mask = _random_below(modulus)
    return pow(value * mask % modulus, -1, modulus) * mask % modulus


def _compress(x: int, y: int) -> bytes:
    return bytes([2 + (y & 1)]) + x.to_bytes(32)


def _uncompressed(x: int, y: int) -> bytes:
    return b"\x04" + x.to_bytes(32) + y.to_bytes(32)


def _decode(element: bytes) -> _Point:
    # OpenSSL alone would also take SEC 1's point at infinity and X9.62's hybrid form.
    if len(element) not in _PREFIXES:
        raise InvalidElementError(f"an element has 33 or 65 bytes, not {len(element)}")
    if element[0] not in _PREFIXES[len(element)]:
        raise InvalidElementError("an element of 33 bytes begins with 02 or 03, and one of 65 with 04")
    try:
        key = ec.EllipticCurvePublicKey.from_encoded_point(_CURVE, bytes(element))
    except ValueError:
        raise InvalidElementError("the element is not a point on P-256") from None
    numbers = key.public_numbers()
    return _Point(key, numbers.x, numbers.y)


def _output(input: bytes, x: int, y: int) -> bytes:
    framed = len(input).to_bytes(2) + input + _COMPRESSED.to_bytes(2) + _compress(x, y)
    return hashlib.sha256(framed + b"Finalize").digest()


def _hash_to_group(input: bytes) -> _Point:
    """RFC 9380's P256_XMD:SHA-256_SSWU_RO_."""
    if len(input) > _MAX_INPUT:
        raise ValueError(f"an OPRF input has at most {_MAX_INPUT} bytes, not {len(input)}")
    uniform = _expand(input)
    first, second = (_map_to_curve(int.from_bytes(half) % _P) for half in (uniform[:48], uniform[48:]))
    # Two halves with the same x would take a break of SHA-256 to find; the inversion then raises ValueError.
    slope = (second.y - first.y) * _invert_secret(second.x - first.x, _P) % _P
    x = (slope * slope - first.x - second.x) % _P
    return _decode(_uncompressed(x, (slope * (first.x - x) - first.y) % _P))


def _expand(message: bytes) -> bytes:
    """RFC 9380's expand_message_xmd, for 96 bytes."""
    suffix = _DST + bytes([len(_DST)])
    start = hashlib.sha256(bytes(64) + message + b"\x00\x60\x00" + suffix).digest()
    blocks = [hashlib.sha256(start + b"\x01" + suffix).digest()]
    for counter in (b"\x02", b"\x03"):
        mixed = int.from_bytes(start) ^ int.from_bytes(blocks[-1])
        blocks.append(hashlib.sha256(mixed.to_bytes(32) + counter + suffix).digest())
    return b"".join(blocks)


_MINUS_B_OVER_A = -_B * pow(_A, -1, _P) % _P
_B_OVER_ZA = _B * pow(_Z * _A, -1, _P) % _P


def _map_to_curve(u: int) -> _Point:
    """The simplified Shallue-van de Woestijne-Ulas map."""
    scaled = _Z * u * u % _P
    denominator = (scaled * scaled + scaled) % _P
    x = _MINUS_B_OVER_A * (1 + _invert_secret(denominator, _P)) % _P if denominator else _B_OVER_ZA
    # Decompressing takes the square root. One candidate is on the curve; trying both evens out the time.
    found = []
    for candidate in (x, scaled * x % _P):
        try:
            found.append(_decode(_compress(candidate, u)))
        except InvalidElementError:
            continue
    return found[0]
