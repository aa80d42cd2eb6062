"""Finds MACs in what an operator types. Unlike in a log, a long number there is a customer's or a telephone's."""

import re

from chassis.masking.dumps import MASK, mask_dumps
from chassis.masking.macs import mask
from chassis.masking.padding import is_address
from chassis.text import as_read

_H = "[0-9a-f]"
_RUN = re.compile(
    rf"""(?<!{_H})(?:
        {_H}{{12,}}
      | {_H}{{2}}(?:[-:._\ ]{_H}{{2}}(?!{_H})){{5,}} | {_H}{{4}}(?:[-:._\ ]{_H}{{4}}(?!{_H})){{2,}}
      | {_H}{{6}}[-:._\ ]{_H}{{6}}
    )(?!{_H})""",
    re.I | re.X | re.A,
)
# The last letters of a word that runs into an address may be hex digits too.
_AFTER_WORD = re.compile(rf"[g-z][a-f]{{1,3}}({_H}{{12}})(?!{_H})", re.I | re.A)
_CLEAR = re.compile(
    r"""\b((?:vid|mac|evccid)[:=\ ]*)(?:0x)?(?:[0-9a-f][-:.\ ]?){11,19}[0-9a-f]
      | (?<![0-9a-f][-:])\b(?:[0-9a-f]{2}(?::[0-9a-f]{2}){5}|(?=[-0-9]{0,16}[a-f])[0-9a-f]{2}(?:-[0-9a-f]{2}){5})
        \b(?![-:][0-9a-f])""",
    re.I | re.X,
)
# A number, perhaps in groups, or the UID of a card of eight bytes.
_INNOCENT = re.compile(
    rf"((?<!{_H})(?<!{_H}:)(?:\d(?:[-. ]?\d){{11,}}|(?!0000){_H}{{12}}(?!0000){_H}{{4}})(?!:?{_H}))", re.I | re.A
)
_COUNTRY = "AT|BE|BG|CH|CY|CZ|DE|DK|EE|ES|FI|FR|GB|GR|HR|HU|IE|IS|IT|LI|LT|LU|LV|MT|NL|NO|PL|PT|RO|SE|SI|SK|TR|UK|US"
# A VID or another hash, a UUID, a contract's eMAID such as NLABCC12345678, an IBAN in hex digits, or a Belgian VAT id.
_OTHER_ID = re.compile(
    rf"""({_H}{{32,}} | {_H}{{8}}(?:-{_H}{{4}}){{3}}-{_H}{{12}} | \b(?:{_COUNTRY})[0-9a-z]{{3}}C[0-9a-z]{{8,9}}\b
      | \b[BDE]E\d\d(?:\ \d{{4}}){{3,4}}\b | \bBE[01]\d{{9}}\b)""",
    re.I | re.X | re.A,
)
_SEPARATORS = re.compile(r"[-:._ ]")


def may_hold_address(id: str) -> bool:
    """Tell whether an id must not be stored as it is. Stored keys depend on the answer, so it must never change."""
    rest = _OTHER_ID.sub("/", id)
    runs = [_SEPARATORS.sub("", run) for run in _RUN.findall(rest)] + _AFTER_WORD.findall(rest)
    return any(is_address(digits) and not digits.isdigit() for digits in runs) or _says_address(id)


def names_address(id: str) -> bool:
    """Tell whether an id is written as only an address is: after a word such as VID, with colons, or byte by byte."""
    return _says_address(id) or (not may_hold_address(id) and mask_typed(id) != id)


def mask_typed(text: str, *, but: str = "") -> str:
    """Return a name, a label or a note without MACs. `but` is a station's id, which may be the charger's own MAC."""
    if but in text and mask(but) != but:
        return but.join(map(mask_typed, text.split(but)))
    if (plain := as_read(text)) != text and (masked := mask_typed(plain)) != plain:
        return masked
    pieces = _OTHER_ID.split(text)
    pieces[::2] = [_mask_around_numbers(_CLEAR.sub(rf"\1{MASK}", piece)) for piece in pieces[::2]]
    return "".join(pieces)


def _says_address(id: str) -> bool:
    return _CLEAR.search(_OTHER_ID.sub("/", id)) is not None


def _mask_groups(run: re.Match[str]) -> str:
    digits = _SEPARATORS.sub("", run[0])
    return run[0] if digits == run[0] or digits.isdigit() else mask(run[0])


def _mask_around_numbers(text: str) -> str:
    # Groups with a letter and lists of bytes come first, or they would be taken for a number, or a part of one.
    pieces = _INNOCENT.split(mask_dumps(_RUN.sub(_mask_groups, text)))
    pieces[::2] = map(mask, pieces[::2])
    return "".join(pieces)
