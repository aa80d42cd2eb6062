"""What a driver or a car presents: a card, a vehicle's address, a PIN or an eMAID, and how to tell them apart."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from chassis.masking import is_address, mask, may_hold_address

PLACEHOLDERS = ("000000000000", "FFFFFFFFFFFF", "01FF00000000", "FFFFFFFFFFFFFFFF")
# It marks the key of a PIN. A card's key has no lower case, and a VID is hex.
PIN_KEY_PREFIX = "pin:"

_VID_PREFIX = re.compile(r"\s*vid\s*:?", re.I)
_SEPARATORS = re.compile(r"[\W_]")
# In a bare tag, only those that addresses are written with: "#123456789012" is some charger's own name for a card.
_BARE = re.compile(r"[\w\s:.-]+")
_UNPADDED = re.compile(r"[0-9a-f]{1,2}(?::[0-9a-f]{1,2}){5}", re.I)
_ADDRESS = re.compile(r"[0-9A-F]{12}|[0-9A-F]{16}|00[0-9A-F]{12}|[0-9A-F]{12}00")
_EIGHT_BYTES = re.compile(r"[0-9a-f]{16}", re.I)


class Mac:
    """A vehicle's address. It lives only for the request, and no way of printing it shows it."""

    __slots__ = ("raw",)

    def __init__(self, raw: bytes) -> None:
        self.raw = raw

    @classmethod
    def parse(cls, text: str) -> "Mac | None":
        """Read six or eight bytes, or six that are padded, in any spelling, with or without the prefix VID."""
        prefix = _VID_PREFIX.match(text)
        if not _ADDRESS.fullmatch(digits := _digits(text[prefix.end() :] if prefix else text)):
            return None
        raw = bytes.fromhex(digits)
        if len(raw) == 7:
            # With a zero at both ends, the first is padding if a vendor's prefix can follow it.
            return cls(raw[:6] if raw[0] or (not raw[6] and raw[1] & 0b11) else raw[1:])
        return cls(raw[2:] if len(raw) == 8 and raw.startswith(b"\0\0") else raw)

    def __repr__(self) -> str:
        return "<Mac>"


class TokenType(StrEnum):
    """What a 2.x station says that a token is."""

    CENTRAL = "Central"
    DIRECT_PAYMENT = "DirectPayment"
    EMAID = "eMAID"
    EVCCID = "EVCCID"
    ISO14443 = "ISO14443"
    ISO15693 = "ISO15693"
    KEY_CODE = "KeyCode"
    LOCAL = "Local"
    MAC_ADDRESS = "MacAddress"
    NO_AUTHORIZATION = "NoAuthorization"
    VIN = "VIN"
    OTHER = "Other"


class TokenKind(StrEnum):
    """Which rules decide on a token."""

    CARD = "card"
    VEHICLE = "vehicle"
    EITHER = "either"
    """A bare six-byte tag: a card if we know such a card, else a vehicle."""
    FREE = "free"
    UNREADABLE = "unreadable"
    PIN = "pin"
    EMAID = "emaid"


_KINDS = {
    None: None,
    TokenType.EVCCID: TokenKind.VEHICLE,
    TokenType.MAC_ADDRESS: TokenKind.VEHICLE,
    TokenType.NO_AUTHORIZATION: TokenKind.FREE,
    TokenType.KEY_CODE: TokenKind.PIN,
}


@dataclass(frozen=True, slots=True)
class CertificateHashData:
    algorithm: str
    issuer_name_hash: str
    issuer_key_hash: str
    serial_number: str
    responder_url: str


@dataclass(frozen=True, slots=True)
class ContractCertificate:
    """The ISO 15118 evidence for an eMAID: the certificate chain itself, or the hash data of each certificate."""

    pem: str | None = None
    hashes: tuple[CertificateHashData, ...] = ()


@dataclass(frozen=True, slots=True, repr=False)
class Token:
    """`uid` is the text as it was sent. `type` is None on 1.6, which has no types.

    `key` is what may be stored, and is set by `Authorizer.identify`: a card or an eMAID in upper case, with no
    separators in a UID; the local VID of a vehicle or of a card that may be one; or a PIN's keyed hash. `former_keys`
    are those under which a message with this token may have been stored before.
    """

    kind: TokenKind
    uid: str = ""
    mac: Mac | None = None
    key: str = ""
    type: TokenType | None = None
    certificate: ContractCertificate | None = None
    former_keys: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Token {self.kind}>"


def _digits(text: str) -> str:
    if _UNPADDED.fullmatch(text := text.strip()):
        text = "".join(byte.zfill(2) for byte in text.split(":"))
    return _SEPARATORS.sub("", text).upper().replace("0X", "")


def vid_input(uid: str) -> bytes | None:
    """Return what the VID of a card is made from, if it may be a MAC and so is kept only as that.

    Six bytes have the VID of the vehicle that they may be. Stored cards are found by this, so it must never change.
    """
    if is_address(digits := _digits(uid)) and not uid.startswith("#"):
        return bytes.fromhex(digits) if len(digits) == 12 else digits.encode()
    return uid.upper().encode() if may_hold_address(uid) else None


def may_be_mac(uid: str) -> bool:
    """Tell whether a card that nobody knows must be neither stored nor asked about."""
    return vid_input(uid) is not None or (not _EIGHT_BYTES.fullmatch(uid) and mask(uid) != uid)


def is_seven_bytes(uid: str) -> bool:
    return len(_digits(uid)) == 14


class TokenReader:
    def __init__(self, placeholders: Iterable[str] = PLACEHOLDERS, *, bare_macs: bool = True) -> None:
        self._placeholders = {mac.raw for mac in map(Mac.parse, placeholders) if mac}
        self._bare_macs = bare_macs

    def read_typed(self, text: str, type: TokenType | None, certificate: ContractCertificate | None = None) -> Token:
        """Classify a 2.x token. A card that comes with a certificate is an eMAID, whatever its type."""
        token = self.read(text, _KINDS.get(type, TokenKind.CARD))
        is_emaid = token.kind is TokenKind.CARD and (certificate or type is TokenType.EMAID)
        return replace(token, kind=TokenKind.EMAID if is_emaid else token.kind, type=type, certificate=certificate)

    def read(self, text: str, declared: TokenKind | None = None) -> Token:
        """Classify a tag. `declared` is what the sender says that it is, if the sender can say."""
        if declared is TokenKind.FREE:
            return Token(TokenKind.FREE)
        uid = text.strip()
        if declared is TokenKind.PIN and uid:
            return Token(TokenKind.PIN, uid)
        mac = Mac.parse(uid)
        real = mac is not None and mac.raw not in self._placeholders
        prefix = _VID_PREFIX.match(uid)
        # Without the colon, a word such as VIDEO-7 is a card unless only an address follows.
        if declared is TokenKind.VEHICLE or (prefix and (mac or prefix[0].endswith(":"))):
            # The first release could not read seven bytes, and stored their messages with no key.
            former = ("",) if is_seven_bytes(uid[prefix.end() :] if prefix else uid) else ()
            return Token(TokenKind.VEHICLE, mac=mac, former_keys=former) if real else Token(TokenKind.UNREADABLE)
        if not uid:
            return Token(TokenKind.UNREADABLE)
        if mac and declared is None and _BARE.fullmatch(uid) and len(_digits(uid)) == 12:
            if not real:
                return Token(TokenKind.UNREADABLE)
            if self._bare_macs:
                return Token(TokenKind.EITHER, uid, mac)
        return Token(TokenKind.CARD, uid)
