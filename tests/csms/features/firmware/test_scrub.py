import base64
import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from csms.features.firmware import log_text
from csms.features.firmware.log_text import PART_LEFT_OUT, PIECE
from csms.features.firmware.scrub import LEFT_OUT, LogTooLargeError, UnreadableLogError, scrub
from tests.support.costly_files import LOGS, tarred, zipped

LOG = 'boot ok, 21 °C\nslac 98:ED:5C:1A:34:B6\n[2,"1","X",{"key":"AuthorizationKey","value":"hunter2"}]\n'.encode()
CLEAN = LOG.replace(b"98:ED:5C:1A:34:B6", b"<mac>").replace(b"hunter2", b"<secret>")
NOISE = random.Random(1).randbytes(2000)


def test_text_is_masked_and_otherwise_unchanged():
    assert scrub(LOG, 10**6) == scrub(LOG + b"\0" * 99, 10**6) == CLEAN
    legacy = "Zoë at 21 °C\r\n".encode("cp850")
    assert scrub(legacy + LOG, 10**6) == legacy + CLEAN


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"])
def test_wide_text_is_masked_and_keeps_its_letters(encoding):
    name = "Иван 山田\n"
    assert scrub((LOG.decode() + name).encode(encoding), 10**6) == CLEAN + name.encode()


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("rest", [LOG, b"x" + LOG, b"x" + LOG.decode().encode("utf-16-le")], ids=range(3))
def test_text_of_another_width_after_wide_text_is_masked_too(encoding, rest):
    scrubbed = scrub(("boot ok\n" * 5000).encode(encoding) + rest, 10**6)
    assert b"slac <mac>" in scrubbed and b"<secret>" in scrubbed


@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
def test_a_compressed_log_keeps_its_format(codec):
    assert codec.decompress(scrub(codec.compress(LOG), 10**6)) == CLEAN


def test_archives_are_masked_to_the_bottom():
    inner = zipped({"../98ED5C1A34B6.log": LOG, "old.gz": gzip.compress(LOG), "state.db": NOISE})
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        member = tarfile.TarInfo("/var/logs.zip")
        member.size = len(inner)
        archive.addfile(member, io.BytesIO(inner))
    with tarfile.open(fileobj=io.BytesIO(scrub(packed.getvalue(), 10**6))) as outer:
        result = zipfile.ZipFile(outer.extractfile("var/logs.zip"))
        assert result.read("mac.log") == gzip.decompress(result.read("old.gz")) == CLEAN
        assert result.read("state.db") == LEFT_OUT


@pytest.mark.parametrize(
    "data", [NOISE, b"\xff\xfe" + NOISE, gzip.compress(LOG)[:-12], zipped({"a": LOG})[:-30]], ids=range(4)
)
def test_what_cannot_be_masked_is_refused(data):
    with pytest.raises(UnreadableLogError):
        scrub(data, 10**6)


def test_binary_numbers_are_not_taken_for_wide_text():
    numbers = random.Random(1).choices(range(50_000), k=5000)
    with pytest.raises(UnreadableLogError):
        scrub(b"".join(number.to_bytes(4, "little") for number in numbers), 10**6)


def test_unpacking_is_bounded():
    with pytest.raises(LogTooLargeError):
        scrub(zipped({"a": b"a" * 600, "b": b"b" * 600}), 1000)


@pytest.mark.parametrize(
    ("shape", "size", "message"),
    [
        ("short lines", 3 << 20, "unpacks to more than 2 MiB"),
        ("a sparse file", 1 << 40, "unpacks to more than 2 MiB"),
        ("a zip of many files", 500_100, "more than 5000 files"),
        ("a long tar header", 5000, "over 4096 bytes"),
    ],
)
def test_a_refusal_names_the_limit(shape, size, message):
    with pytest.raises(LogTooLargeError, match=message):
        scrub(LOGS[shape](size), 2 << 20)


def test_a_tar_may_have_long_names_and_holes():
    holes = {"GNU.sparse.map": f"0,{len(LOG)}", "GNU.sparse.size": "99999"}
    with tarfile.open(fileobj=io.BytesIO(scrub(tarred([{"path": "logs/" * 200 + "x"}, holes], LOG), 10**6))) as result:
        assert [result.extractfile(member).read() for member in result] == [CLEAN, CLEAN]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_member_is_read_however_it_is_packed_but_not_beyond_the_size_that_it_states(method):
    archive = zipped({"a": LOG * 3}, method)
    assert zipfile.ZipFile(io.BytesIO(scrub(archive, 10**6))).read("a") == CLEAN * 3
    size = archive.rindex(b"PK\x01\x02") + 24
    with pytest.raises(UnreadableLogError):
        scrub(archive[:size] + b"\1\0\0\0" + archive[size + 4 :], 10**6)


PRIVATE = [
    b"98:ED:5C:1A:34:B6",
    b"98 ED 5C 1A 34 B6",
    b"[152, 237, 92, 26, 52, 182]",
    b"0x98, 0xED, 0x5C, 0x1A, 0x34, 0xB6",
    b"98%3AED%3A5C%3A1A%3A34%3AB6",
    b"bWFjPTk4OkVEOjVDOjFBOjM0OkI2IG9r",
    b'{"key": "AuthorizationKey", "value": "hunter2, or so"}',
    b'{"idToken": "4711", "type": "KeyCode"}',
    b"ftp://kim:hunter2@example.com/logs",
]


@given(st.sampled_from(PRIVATE), st.integers(0, 60), st.sampled_from([b"ok; ", b"ok;\n", b"ok;\r"]))
def test_a_log_is_masked_in_pieces_as_it_would_be_whole(private, shift, filler):
    filling = filler * 500
    log = filling[: 1024 - shift] + b" " + private + b" " + filling
    assert private not in log_text._masked(log)
    with patch.multiple(log_text, PIECE=1024, _CONTEXT=128):
        assert scrub(log, 10**6) == log_text._masked(log)


def test_a_certificate_is_not_cut_in_two():
    pem = b"-----BEGIN CERTIFICATE-----\n" + b"bWFj\n" * 9 + b"-----END"
    filling = b"\n" * (PIECE - 40)
    assert log_text._cut_at_line(filling + pem + filling)[1] == filling


@pytest.mark.parametrize("shift", [0, 5, 12])
def test_narrow_text_in_wide_text_is_masked_wherever_it_lies(shift):
    wide = "ok\n".encode("utf-16-le") * PIECE
    assert b"<mac>" in scrub(wide[: 3 * PIECE - 6 * shift - 6] + b" 98:ED:5C:1A:34:B6 \n" + wide, 10**6)


@pytest.fixture
def small_pieces():
    with patch.multiple(log_text, PIECE=1024, _CONTEXT=128):
        yield


@pytest.mark.parametrize("secret", [b"hunter2 " * 40, b"hunter2 " * 900, b"hunter2" * 900], ids=len)
def test_a_long_secret_is_hidden_wherever_its_line_is_cut(small_pieces, secret):
    for before in range(0, 250, 10):
        line = b"ok; " * before + b'{"privateKey": "%b", "next": 1} ' + b"ok; " * 600
        assert scrub(line % secret, 10**6) == line % b"<secret>"


@pytest.mark.parametrize("encode", [base64.b64encode, base64.urlsafe_b64encode, base64.b16encode])
def test_a_long_encoded_line_is_kept(small_pieces, encode):
    line = b'{"log": "%b"}' % encode(b"is the meter ok???\n" * 500)
    assert scrub(line, 10**6) == line


@pytest.mark.parametrize("escaped_line_end", [b"", rb"\n"])
def test_a_mac_in_a_long_line_of_base64_goes_and_what_is_around_the_value_stays(small_pieces, escaped_line_end):
    for before in range(0, 3000, 37):
        encoded = base64.encodebytes(b"\n" * before + b"98:ED:5C:1A:34:B6" + b"\n" * 3000)
        line = b'{"file": "%b", "next": 1}\n' % encoded.replace(b"\n", escaped_line_end)
        first, rest = scrub(line + LOG, 10**6).split(b"\n", 1)
        assert first.startswith(b'{"file": "') and first.endswith(b'", "next": 1}') and rest == CLEAN
        assert PART_LEFT_OUT in first or b"<mac>" in first
        assert not any(part in first for part in (b"OkVEOjVD", b"RUQ6NUM6", b"RDo1Qzox"))
