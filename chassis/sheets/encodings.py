"""Turns a file into text, whichever encoding it was saved in."""

import codecs
import re

from chassis.sheets.problems import SheetError, quoted

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# A list of cards holds a few names at most, too little for statistical detection. What does tell code pages apart is
# that in the right one, each word is spelt with the letters of one language. The most common code pages come first.
_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "ëïéèöü", "šžäöõü")
_CODE_PAGES = {
    "windows-1252": _WESTERN,
    "windows-1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ", "äöüß"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "windows-1254": ("çğıİöşüâî",),
    "windows-1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",),
}
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_PUNCTUATION = re.compile("[\u00a0–—]|(?<=[A-Za-z])[’´](?=[A-Za-z])|^[„“‘«€£§°·•]+$|^[„“«]|[”“»…€°®™²³]+$")
_SAMPLE_BYTES = 1 << 16


def decode(raw: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text, and a note if its encoding had to be inferred."""
    if certain := next((name for bom, name in _BOMS if raw.startswith(bom)), None) or encoding or _wide(raw):
        return _strictly(raw, certain), None
    try:
        return raw.decode(), None
    except UnicodeDecodeError as error:
        row = _row_at(raw, error.start)
    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    if re.search("[\u00c0-\u017f]", sample.decode(errors="ignore")):
        raise SheetError("this is not UTF-8 text, though other rows are; save the whole file as UTF-8", row)
    fits = {name: _fit(sample, name) for name in _CODE_PAGES}
    best = max(fits, key=fits.__getitem__)
    if fits[best] < 0.75:
        raise SheetError("the text's encoding is unclear; save the file as UTF-8, or name it with --encoding", row)
    text = _strictly(raw, best)
    example = next(word for word in _WORD.findall(text) if not word.isascii())
    return text, f"Read as {best}, which gives {quoted(example)}. If that is wrong, name another with --encoding."


def _wide(raw: bytes) -> str | None:
    head = raw[:200]
    if head.count(0) * 4 < len(head):
        return None
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def _strictly(raw: bytes, encoding: str) -> str:
    try:
        text = raw.decode(encoding)
        text.encode()
    except UnicodeDecodeError as error:
        raise SheetError(f"this is not {encoding} text; save the file as UTF-8", _row_at(raw, error.start)) from None
    except (LookupError, ValueError):
        raise SheetError(f"{quoted(encoding)} is no encoding of this file; give one like windows-1250") from None
    return text


def _row_at(raw: bytes, position: int) -> int:
    return len((raw[:position] + b".").splitlines())


def _fit(sample: bytes, code_page: str) -> float:
    text = sample.decode(code_page, "replace")
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    return sum(_is_word(part, code_page) for part in words) / len(words) if "\ufffd" not in text else 0


def _is_word(word: str, code_page: str) -> bool:
    for part in _PUNCTUATION.split(word):
        if part.isascii():
            continue
        foreign = {c if c == "İ" else c.lower() for c in part if not c.isascii()}
        latin = sum(c.isascii() for c in part)
        spelt = latin == 0 if code_page == "windows-1251" else latin > 0 or len(part) < 3
        cased = part.islower() or part.replace("ß", "").isupper() or part.istitle()
        if not (spelt and cased and any(foreign <= set(letters) for letters in _CODE_PAGES[code_page])):
            return False
    return True
