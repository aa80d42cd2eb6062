"""What `zipfile` does not bound by itself."""

import bz2
import copy
import io
import lzma
import zipfile
from typing import IO

_HAS_END_MARK = 2


def most_members(archive: bytes) -> int:
    """Return how many members there may be. To open the archive would make an object of each."""
    return archive.count(b"PK\x01\x02")


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """With bzip2 and LZMA, `ZipFile.open` unpacks all that it has read, however little is asked for: gigabytes."""
    if member.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        return archive.open(member)
    stored = copy.copy(member)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del stored.CRC  # which is that of the unpacked bytes
    with archive.open(stored) as stream:
        packed = stream.read()
    if member.compress_type == zipfile.ZIP_BZIP2:
        return bz2.open(io.BytesIO(packed))
    # Make it an .lzma file, which has the same five bytes of properties, and then the size or -1.
    size = b"\xff" * 8 if member.flag_bits & _HAS_END_MARK else member.file_size.to_bytes(8, "little")
    return lzma.open(io.BytesIO(packed[4:9] + size + packed[9:]), format=lzma.FORMAT_ALONE)
