"""Finds MACs where a program has printed bytes: one by one, as a list of numbers, or in the dump of a frame."""

import re
from itertools import pairwise

from chassis.masking.screen import may_list_bytes

MASK = "<mac>"

_H = "[0-9a-f]"
# Between two bytes. The list may be one of strings, and may stand inside JSON.
_QUOTE = r"""(?:\\{0,8}["'])?"""
_BREAK = r"(?:\s|\\{1,8}[nrt])"
_COMMA = rf"{_QUOTE}\ ?[,;|]{_BREAK}{{0,12}}{_QUOTE}"
# As C and Java write a byte. One with its top bit set may have been widened to a negative number.
_PREFIXED = rf"0x(?:0{{6}}|f{{6}})?{_H}{{1,2}}u?"
_CAST_OR_INDEX = r"(?:\(\w{1,8}\)\ ?|\w{0,16}\[\d\]\ ?[=:]\ ?)"

# A line of hexdump, xxd, od, tcpdump or Wireshark. It goes whole: an address may be split over two lines, and the
# column of characters repeats its bytes.
_DUMP_LINE = re.compile(
    rf"""(?=0)(?:(?<![\w:.-])|(?<=\\[nrt]))
    (?P<offset>(?:0x)?00(?:{_H}{{0,5}}[08])(?::[\ \t]{{1,4}}|[\ \t]{{2,4}}|\ (?=(?:{_H}{{2,4}}\ ){{3}})))
    {_H}{{2}}(?:{_H}{{2}})?(?:[\ -]{{1,3}}{_H}{{2}}(?:{_H}{{2}})?(?!\w)){{0,31}}
    (?:\ {{2,64}}\|?[\ -~]{{1,17}}\|?|(?=\ *(?:$|\r|\\[nr]|\\*")))""",
    re.I | re.X | re.A | re.M,
)
_HEX_BYTES = re.compile(
    rf"""(?={_H})(?<![0-9a-z])(?:
        {_PREFIXED}(?:(?:{_COMMA}|[-:.]|{_BREAK}{{0,12}}){_CAST_OR_INDEX}?{_PREFIXED}){{5,}}
      | {_H}{{2}}(?P<gap>\]\ ?\[|>\ ?<|,?\ \$|\ [-:]\ |:\ ){_H}{{2}}(?:(?P=gap){_H}{{2}}){{4,}}
      | {_H}{{2}}h(?:(?:{_COMMA}|\ ){_H}{{2}}h){{5,}}
      | (?P<plain>{_H}{{1,2}}(?:(?:{_COMMA}|[\ \t]{{1,4}}|/){_H}{{1,2}}(?![0-9a-z])){{5,}})
    )(?![0-9a-z])
    | (?:\\{{1,8}}x{_H}{{2}}){{6,}}""",
    re.I | re.X | re.A,
)
# As Python prints bytes: those that are characters stand as such, and the others are escaped.
_BYTES_LITERAL = re.compile(r"""\bb(['"])((?:\\.|(?!\1)[^\\\n]){6,8192})(?:\1|$)""")
_BYTE = r"(?:25[0-5]|2[0-4]\d|[01]?\d?\d|-1[0-2]\d|-\d\d?)(?![0-9a-z])"
_NUMBERS = re.compile(
    rf"""(?=[-\d])(?<![0-9a-z.+])(?:
        {_BYTE}(?:{_COMMA}{_BYTE}(?!\.\d)){{5,}}
      | {_BYTE}(?:[\ \t]{{1,4}}{_BYTE}(?!\.\d)){{5,}}
      | (?<!{_H}[-:]){_BYTE}(?P<mark>[-:.]){_BYTE}(?:(?P=mark){_BYTE}){{4,}}
    )""",
    re.I | re.X | re.A,
)
# A list takes the nearest byte of an address that stands beside it, and would leave the other five.
_WITH_REMAINS = re.compile(rf"(?:(?:{_H}{{2}}[-:.]){{5}})?{MASK}(?:(?:[-:.]{_H}{{2}}){{5}})?", re.I)
_NUMBER = re.compile(r"(?:(?<!\d)-)?\d+")
_HEX_ITEM = re.compile(rf"{_H}+", re.I)
_SPACED_CARD = re.compile(rf"{_H}{{2}}(?:\ {_H}{{2}}){{6}}(?:(?:\ {_H}{{2}}){{3}})?", re.I)
# They read as hex too, where a card's UID is told from an address.
_PAIRS = re.compile(r"\d\d(?:[-:. ]\d\d)+")
_OBIS_CODE = re.compile(r"[01]\.\d(?:\.\d+){3}\.255")
# A cell that is no byte shows that its neighbours are a row of a table.
_READING = r"[,;]-?(?:\d{1,6}\.\d{1,6}|\d{3,6})"
_READING_BEFORE, _READING_AFTER = re.compile(rf"{_READING}[,;]\Z"), re.compile(rf"{_READING}(?![\w:-])")
_LABEL = re.compile(r"(?:mac|vid|evcc)[\w ]{0,12}[\W_]{0,12}\Z", re.I)

# Two addresses, and then the type and first byte of HomePlug, IPv6, IPv4 or ARP. Or a broadcast, or a V2G message.
_ETHER_TYPE = rb"(?:\x81\x00..)?(?:\x88\xe1(?:[\0-\2]|\Z)|\x86\xdd(?:[\x60-\x6f]|\Z)|\x08\x00\x45|\x08\x06\x00)"
_FRAME = re.compile(
    rb"\A.{12}%b|\xff{6}.{6}%b|\A\xff{6}[^\xff].{5}|\A\x01\xfe\x80[\1-\6]" % (_ETHER_TYPE, _ETHER_TYPE), re.S
)
_DIGEST_BYTES = 32


def mask_dumps(text: str) -> str:
    if not may_list_bytes(text):
        return text
    text = _DUMP_LINE.sub(rf"\g<offset>{MASK}", text)
    if "\\x" in text:
        text = _BYTES_LITERAL.sub(lambda match: MASK if "\\x" in match[2] else match[0], text)
    text = _NUMBERS.sub(_replace_numbers, _HEX_BYTES.sub(_replace_hex, text))
    return _WITH_REMAINS.sub(MASK, text) if MASK in text else text


def is_network_frame(data: bytes) -> bool:
    """Tell whether bytes are a frame between a charger and a car, which carries the addresses of both."""
    return len(data) != _DIGEST_BYTES and _FRAME.search(data) is not None


def _replace_hex(match: re.Match[str]) -> str:
    if match["plain"] is None:
        return MASK
    items = _HEX_ITEM.findall(match[0])
    is_hex = any(not item.isdigit() or (len(item) == 2 and item[0] == "0") for item in items)
    # Where zeros are left out, most bytes still have two digits.
    is_bytes = is_hex and sum(len(item) == 2 for item in items) >= 4
    return MASK if is_bytes and not _SPACED_CARD.fullmatch(match[0]) else match[0]


def _replace_numbers(match: re.Match[str]) -> str:
    if _PAIRS.fullmatch(match[0]) or _OBIS_CODE.fullmatch(match[0]):
        return match[0]
    text, (start, end) = match.string, match.span()
    if _LABEL.search(text, max(start - 32, 0), start):
        return MASK
    if _READING_BEFORE.search(text, max(start - 16, 0), start) or _READING_AFTER.match(text, end):
        return match[0]
    numbers = [int(number) % 256 for number in _NUMBER.findall(match[0])]
    return MASK if any(_are_scattered(numbers[first : first + 6]) for first in range(len(numbers) - 5)) else match[0]


def _are_scattered(numbers: list[int]) -> bool:
    """Lists of slots, currents and readings are small, rising, clustered, repetitive or round. An address is not."""
    highest = max(numbers)
    is_round = not any(number % (10 if highest > 100 else 5) for number in numbers)
    is_rising = numbers == sorted(numbers) and numbers[0] > 0 and highest < 160
    clusters = 1 + sum(high - low > 7 for low, high in pairwise(sorted(numbers)))
    return highest > 63 and clusters > 2 and len(set(numbers)) > 4 and not (is_round or is_rising)
