"""Files that are small beside the work that they ask for. Each is made for about `n` bytes once it is unpacked."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping

from chassis.sheets.columns import Columns
from chassis.sheets.reading import Sheet, read_sheet
from csms.features.firmware.scrub import scrub

Shapes = dict[str, Callable[[int], bytes]]

HEADER = '<row><c t="inlineStr"><is><t>uid</t></is></c></row>'
CARD = '<c t="inlineStr"><is><t>04AB</t></is></c>'

_MERGED, _FIELD = '<mergeCell ref="A1:XFD{}"/>', '"{}":0,'
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def scrub_log(file: bytes) -> bytes:
    return scrub(file, 256 << 20)


def read_table(file: bytes) -> Sheet:
    return read_sheet(file, Columns({"uid": [], "account": []}, keys=["uid"], shown=["account"]))


def repeated(text: str, n: int) -> str:
    return text * (n // len(text))


def numbered(pattern: str, n: int) -> str:
    """Repeat the pattern with another number each time."""
    return "".join(map(pattern.format, range(1, 1 + n // len(pattern.format(99_999)))))


def zipped(files: Mapping[str, str | bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(headers: Iterable[Mapping[str, str]], content: bytes = b"") -> bytes:
    """Return a tar.gz with a file for each set of extended headers."""
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for each in headers:
            member = tarfile.TarInfo("log")
            member.size, member.pax_headers = len(content), dict(each)
            archive.addfile(member, io.BytesIO(content))
    return gzipped(packed.getvalue())


def gzipped(content: str | bytes) -> bytes:
    return gzip.compress(content.encode() if isinstance(content, str) else content, 1)


def workbook(
    rows: str = f"<row>{CARD}</row>",
    *,
    strings: str = "",
    styles: str = "",
    sheets: int = 1,
    after: str = "",
    doctype: str = "",
) -> bytes:
    """`rows` follow the header, and `after` follows them. Every sheet is the same part."""

    def links(**targets: str) -> str:
        each = (f'<Relationship Id="{kind}" Type="{_OFFICE}/{kind}" Target="{to}"/>' for kind, to in targets.items())
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(each)}</Relationships>'

    titles = "".join(f'<sheet name="S{at}" sheetId="{at}" r:id="worksheet"/>' for at in range(1, sheets + 1))
    return zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
            f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>'
            f'<Override PartName="/xl/strings.xml" ContentType="{_TYPE}.sharedStrings+xml"/></Types>',
            "_rels/.rels": links(officeDocument="xl/workbook.xml"),
            "xl/_rels/workbook.xml.rels": links(worksheet="1.xml", sharedStrings="strings.xml", styles="styles.xml"),
            "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>{titles}</sheets></workbook>',
            "xl/strings.xml": f"<sst {_MAIN}>{strings}</sst>",
            "xl/styles.xml": f"<styleSheet {_MAIN}><cellXfs><xf/>{styles}</cellXfs></styleSheet>",
            "xl/1.xml": f'{doctype}<worksheet {_MAIN}><dimension ref="A1:XFD1048576"/>'
            f"<sheetData>{HEADER}{rows}</sheetData>{after}</worksheet>",
        }
    )


def _wide_dictionary(n: int) -> bytes:
    """An xz file whose header asks for a dictionary of 4 GiB."""
    packed = bytearray(lzma.compress(b"a\n" * (n // 2), preset=0))
    packed[16] = 40
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    return bytes(packed)


LOGS: Shapes = {
    "ordinary lines": lambda n: gzipped(numbered("2031-03-14 10:00:00 INFO meter: read {} Wh\n", n)),
    "short lines": lambda n: gzipped("\n" * n),
    "short lines in bzip2": lambda n: bz2.compress(numbered("{}\n", n).encode(), 1),
    "short lines in UTF-16": lambda n: gzipped(repeated("é\n", n // 2).encode("utf-16")),
    "one endless line": lambda n: gzipped(numbered("read {} Wh from 98:ED:5C:1A:34:B6, ", n)),
    "one endless word": lambda n: gzipped("a" * n),
    "one endless list of bytes": lambda n: gzipped(repeated("1,", n)),
    "MACs": lambda n: gzipped(numbered("98ED5C{:06X}\n", n)),
    "near-MACs": lambda n: gzipped(numbered("98:ED:5C:1A:34 {:06X} ", n)),
    "a wide xz dictionary": _wide_dictionary,
    "a zip of many files": lambda n: zipped({str(name): "" for name in range(n // 100)}),
    "a zip with bzip2": lambda n: zipped({"log": bytes(n)}, zipfile.ZIP_BZIP2),
    "nested archives": lambda n: zipped({"a": tarred([{}], gzipped("\n" * n))}),
    "a tar of many files": lambda n: tarred([{}] * (n // 512)),
    "a long tar header": lambda n: tarred([{"comment": "1" * n}]),
    "a sparse file": lambda n: tarred([{"GNU.sparse.map": "0,0", "GNU.sparse.size": str(n)}]),
}

TABLES: Shapes = {
    "ordinary rows": lambda n: workbook(numbered(f"<row>{CARD}{'<c><v>{0}</v></c>' * 20}</row>", n)),
    "one very wide row": lambda n: workbook(f"<row>{CARD}{repeated('<c/>', n)}</row>"),
    "one very wide row of values": lambda n: workbook(f"<row>{repeated('<c><v>1</v></c>', n)}</row>"),
    "far cells": lambda n: workbook(numbered('<row><c r="ALL{}"><v>1</v></c></row>', n)),
    "styled empty rows": lambda n: workbook(f"<row>{CARD}</row>" + repeated('<row><c r="XFD9" s="0"/></row>', n)),
    "many shared strings": lambda n: workbook(strings=repeated("<si><t>ab</t></si>", n)),
    "one huge shared string": lambda n: workbook(strings=f"<si><t>{'a' * n}</t></si>"),
    "a long string in every cell": lambda n: workbook(
        repeated('<row><c t="s"><v>0</v></c></row>', n), strings=f"<si><t> {'é' * 32_000}</t></si>"
    ),
    "many styles": lambda n: workbook(styles=repeated("<xf/>", n)),
    "many merged ranges": lambda n: workbook(after=f"<mergeCells>{numbered(_MERGED, n)}</mergeCells>"),
    "many sheets": lambda n: workbook(sheets=n // 50),
    "deep XML": lambda n: workbook("<a>" * (n // 7) + "</a>" * (n // 7)),
    "many XML names": lambda n: workbook(numbered("<a{}/>", n)),
    "XML entities": lambda n: workbook(
        f"<row><c t='str'><v>{repeated('&a;', n)}</v></c></row>", doctype=f'<!DOCTYPE a [<!ENTITY a "{"a" * 250}">]>'
    ),
    "CSV of many columns": lambda n: ("uid" + repeated(",ab", n) + "\n1").encode(),
    "CSV with one huge cell": lambda n: b"uid\n" + b"a" * n,
    "CSV of separators": lambda n: ("uid,account\n1\n" + repeated("," * 99 + "\n", n)).encode(),
    "CSV of short cells": lambda n: ("uid" + ",x" * 499 + "\n" + repeated("ab," * 499 + "ab\n", n)).encode(),
    "CSV of carriage returns": lambda n: b"uid\n04AB" + b"\r" * n + b"04CD",
    "CSV of empty lines": lambda n: b"uid\n1" + b"\n" * n,
    "CSV in a code page": lambda n: ("uid,account\n" + repeated("1," + "Zoë Müller " * 40 + "\n", n)).encode("cp1252"),
    "JSON of empty objects": lambda n: f"[{repeated('{},', n)}{{}}]".encode(),
    "JSON of empty objects after a wide one": lambda n: (
        "[{" + numbered(_FIELD, 9000) + '"uid":"1"}' + repeated(",{}", n // 100) + "]"
    ).encode(),
    "JSON of empty strings": lambda n: ('{"uid": "1", "x": [' + repeated('"",', n) + "0]}").encode(),
    "JSON of many fields": lambda n: ("{" + numbered('"{}":0,', n) + '"uid":"1"}').encode(),
    "JSON under a long name": lambda n: f'{{"{"a" * (n // 2)}":{{{numbered(_FIELD, n // 2)}"uid":"1"}}}}'.encode(),
    "deep JSON": lambda n: b'{"uid":' + b"[" * n,
}
