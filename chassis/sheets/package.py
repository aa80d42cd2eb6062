"""The XML parts of an xlsx file, read as streams and under limits."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from xml.parsers import expat

from chassis.sheets.problems import SheetError
from chassis.zips import most_members

MAX_PARTS = 10_000
MAX_UNPACKED_BYTES = 200 << 20
MAX_ELEMENTS = 10_000_000
MAX_ELEMENT_BYTES = 1 << 20
MAX_DEPTH = 64
MAX_NAMES = 2000
# Of styles, sheets or links in one part. Excel allows 65,490 styles, in each of two lists.
MAX_ENTRIES = 200_000

_CHUNK_BYTES = 16 << 10
# Says how Japanese is pronounced. The elements in it are given its name, so that they are not taken for a cell's text.
_PHONETIC = "rPh"

Attributes = dict[str, str]
Element = tuple[str, str, Attributes, str]
"""The name of its parent, its own name, its attributes and its text. Names have no prefix."""


class Package:
    """A part counts towards the limits each time that it is read, since many sheets may name the same one."""

    def __init__(self, raw: bytes) -> None:
        if most_members(raw) > MAX_PARTS:
            raise SheetError(f"the workbook has more than {MAX_PARTS:,} parts; save the table alone")
        self._zip = zipfile.ZipFile(io.BytesIO(raw))
        self.parts = {part.filename.lower(): part for part in self._zip.infolist()}
        self._bytes = self._elements = 0

    def links(self, name: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that this one refers to, by its id. "" is the package itself."""
        folder, file = posixpath.split(name)
        links = self.entries(posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
        return {
            link["Id"]: (posixpath.basename(link["Type"]), posixpath.normpath(posixpath.join(folder, link["Target"])))
            for _, _, link, _ in links
        }

    def entries(self, name: str, *wanted: str) -> list[Element]:
        found = list(islice((each for each in self.elements(name) if each[1] in wanted), MAX_ENTRIES + 1))
        if len(found) > MAX_ENTRIES:
            raise SheetError(f"the workbook has more than {MAX_ENTRIES:,} styles or links; save the table as CSV")
        return found

    def elements(self, name: str) -> Iterator[Element]:
        """Yield each element as it ends, and so after its children."""
        part = self.parts[name.lower().lstrip("/")]
        self._count(part)
        parser = _Parser()
        for chunk in self._chunks(part):
            yield from parser.feed(chunk)
        yield from parser.feed(b"")

    def _count(self, part: zipfile.ZipInfo) -> None:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # all that the format allows
            raise zipfile.BadZipFile
        self._bytes += max(part.file_size, part.compress_size)
        if self._bytes > MAX_UNPACKED_BYTES:
            raise SheetError(f"the workbook unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; split it")
        for chunk in self._chunks(part):
            self._elements += chunk.count(b"<") - chunk.count(b"</")
            if self._elements > MAX_ELEMENTS:
                raise SheetError(f"the workbook has more than {MAX_ELEMENTS:,} XML elements; save the table as CSV")

    def _chunks(self, part: zipfile.ZipInfo) -> Iterator[bytes]:
        with self._zip.open(part) as stream:
            yield from iter(partial(stream.read, _CHUNK_BYTES), b"")


class _Parser:
    """Builds no tree, so what has been read takes no memory."""

    def __init__(self) -> None:
        self._open: list[tuple[str, Attributes]] = [("", {})]
        self._ended: list[Element] = []
        self._text: list[str] = []
        self._names: dict[str, str] = {}
        self._unfinished_bytes = 0
        self._expat = expat.ParserCreate(intern=self._names)
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text.append
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype

    def feed(self, chunk: bytes) -> list[Element]:
        """Return the elements that end in this chunk. An empty chunk is the last."""
        self._expat.Parse(chunk, not chunk)
        ended, self._ended = self._ended, []
        self._unfinished_bytes = 0 if ended else self._unfinished_bytes + len(chunk)
        if self._unfinished_bytes > MAX_ELEMENT_BYTES:
            raise SheetError(f"the workbook has a cell or XML element of over {MAX_ELEMENT_BYTES >> 20} MiB")
        if len(self._open) > MAX_DEPTH:
            raise SheetError(f"the workbook's XML is nested more than {MAX_DEPTH} levels deep")
        if len(self._names) > MAX_NAMES:
            raise SheetError(f"the workbook's XML has more than {MAX_NAMES:,} different names")
        return ended

    def _start(self, name: str, attributes: Attributes) -> None:
        is_phonetic = self._open[-1][0] == _PHONETIC
        self._open.append((_PHONETIC if is_phonetic else name.rpartition(":")[2], attributes))
        self._text.clear()

    def _end(self, _: str) -> None:
        name, attributes = self._open.pop()
        self._ended.append((self._open[-1][0], name, attributes, "".join(self._text)))
        self._text.clear()

    def _refuse_doctype(self, *_: object) -> None:
        raise SheetError("the workbook's XML has a DOCTYPE, which no spreadsheet writes; save it again")
