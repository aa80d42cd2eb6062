"""Takes MACs and secrets out of an uploaded log, whether it is plain, compressed or an archive."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from chassis.masking import mask
from chassis.zips import most_members, open_member
from csms.features.firmware.log_text import PIECE, masked_text

MAX_DEPTH = 4
MAX_MEMBERS = 5000
MAX_TAR_HEADER = 4096
LEFT_OUT = b"This file was left out: it is not text, so vehicles' addresses in it could not be masked.\n"

_TOO_MANY = f"The log holds more than {MAX_MEMBERS} files and folders."
_COMPRESSIONS: dict[bytes, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    b"\x1f\x8b": (gzip.open, partial(gzip.open, mode="wb", compresslevel=6)),
    b"BZh": (bz2.open, partial(bz2.open, mode="wb")),
    b"\xfd7zXZ\0": (lzma.open, partial(lzma.open, mode="wb", preset=1)),
}
_BROKEN = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


class UnreadableLogError(Exception):
    """The log cannot be masked. The message says why."""


class LogTooLargeError(Exception):
    """The log is over a limit, which the message names."""


def scrub(data: bytes, max_unpacked: int) -> bytes:
    """Return the log in the same format, masked. This blocks: call it in a thread."""
    return _Scrubber(max_unpacked).masked(data, 0)


class _Scrubber:
    def __init__(self, max_unpacked: int) -> None:
        self._max_unpacked = max_unpacked
        self._unpacked = self._members = 0

    def masked(self, data: bytes, depth: int) -> bytes:
        try:
            self._write(data, target := io.BytesIO(), depth)
        except _BROKEN:
            raise UnreadableLogError("The log is a damaged or encrypted archive.") from None
        except MemoryError:  # LZMA reserves as large a dictionary as the file's header asks for
            raise LogTooLargeError("The log takes more memory to unpack than this server has.") from None
        return target.getvalue()

    def _write(self, data: bytes, target: IO[bytes], depth: int) -> None:
        if depth > MAX_DEPTH:
            raise UnreadableLogError(f"The log is packed more than {MAX_DEPTH} levels deep.")
        for magic, (unpack, pack) in _COMPRESSIONS.items():
            if data.startswith(magic):
                with pack(target) as packed:
                    return self._write(self._unpack(unpack(io.BytesIO(data))), packed, depth + 1)
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return target.writelines([self._zip(data, depth + 1)])
        if data[257:262] == b"ustar":
            return self._tar(data, target, depth + 1)
        if (text := masked_text(data)) is None:
            raise UnreadableLogError("The log is neither text nor a zip, tar, gzip, bzip2 or xz archive.")
        return target.writelines(text)

    def _count(self, *, size: int = 0, members: int = 0) -> None:
        self._unpacked += max(size, 0)
        self._members += members
        if self._unpacked > self._max_unpacked:
            limit = f"{self._max_unpacked >> 20} MiB, a limit that follows from the setting control.max_log_mb"
            raise LogTooLargeError(f"The log unpacks to more than {limit}.")
        if self._members > MAX_MEMBERS:
            raise LogTooLargeError(_TOO_MANY)

    def _unpack(self, stream: IO[bytes]) -> bytes:
        """It is measured first, so that one that is too large takes no memory."""
        with stream:
            while chunk := stream.read(PIECE):
                self._count(size=len(chunk))
            size = stream.tell()
            stream.seek(0)
            return _read(stream, size)

    def _member(self, stream: IO[bytes], size: int, depth: int) -> bytes:
        with stream:
            data = _read(stream, size)
        try:
            return self.masked(data, depth)
        except UnreadableLogError:
            return LEFT_OUT

    def _zip(self, data: bytes, depth: int) -> bytes:
        if most_members(data) > MAX_MEMBERS:
            raise LogTooLargeError(_TOO_MANY)
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
            members = source.infolist()
            # Members may share their packed bytes, which are then read once for each.
            self._count(size=sum(max(each.file_size, each.compress_size) for each in members), members=len(members))
            for member in members:
                if not member.is_dir():
                    content = self._member(open_member(source, member), member.file_size, depth)
                    copy = zipfile.ZipInfo(_name(member.filename), member.date_time)
                    target.writestr(copy, content, zipfile.ZIP_DEFLATED)
        return packed.getvalue()

    def _tar(self, data: bytes, packed: IO[bytes], depth: int) -> None:
        file = _TarHeaders(data)
        with tarfile.open(fileobj=file, mode="r:") as source, tarfile.open(fileobj=packed, mode="w|") as target:
            for member in source:
                self._count(size=member.size, members=1)
                source.pax_headers = {}  # or they would pile up, and be copied to every member
                file.room = MAX_TAR_HEADER
            file.room = None
            for member in source:
                if member.isfile() and (stream := source.extractfile(member)):
                    content = self._member(stream, member.size, depth)
                    copy = tarfile.TarInfo(_name(member.name))
                    copy.size, copy.mtime = len(content), member.mtime
                    target.addfile(copy, io.BytesIO(content))


class _TarHeaders(io.BytesIO):
    """Bounds what is read of one member's header. tarfile would take any name, attributes or map of holes."""

    room: int | None = MAX_TAR_HEADER

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if self.room is not None:
            self.room -= len(data)
            if self.room < 0:
                raise LogTooLargeError(f"A file in the log's tar archive has a header of over {MAX_TAR_HEADER} bytes.")
        return data


def _read(stream: IO[bytes], size: int) -> bytes:
    """Read at once, a zip's member would be unpacked beyond the size that it states, and any stream be held twice."""
    whole = io.BytesIO()
    while chunk := stream.read(PIECE):
        whole.write(chunk)
        if whole.tell() > size:
            raise zipfile.BadZipFile
    return whole.getvalue()


def _name(name: str) -> str:
    """An operator will unpack this, so no member may point outside the folder."""
    parts = [part for part in mask(name).replace("\\", "/").split("/") if part not in ("", ".", "..")]
    return "/".join(parts).replace("<mac>", "mac") or "file"
