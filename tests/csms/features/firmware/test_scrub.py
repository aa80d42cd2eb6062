import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import pytest

from csms.features.firmware.scrub import LEFT_OUT, LogTooLargeError, UnreadableLogError, scrub

LOG = 'boot ok, 21 °C\nslac 98:ED:5C:1A:34:B6\n[2,"1","X",{"key":"AuthorizationKey","value":"hunter2"}]\n'.encode()
CLEAN = LOG.replace(b"98:ED:5C:1A:34:B6", b"<mac>").replace(b"hunter2", b"<secret>")
NOISE = random.Random(1).randbytes(2000)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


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
