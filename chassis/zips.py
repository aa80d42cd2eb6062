"""What `zipfile` does not bound by itself."""

import zipfile

# With bzip2 and LZMA it unpacks all that it has read, however little is asked for: gigabytes from a kilobyte.
SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def most_members(archive: bytes) -> int:
    """Return how many members there may be. To open the archive would make an object of each."""
    return archive.count(b"PK\x01\x02")
