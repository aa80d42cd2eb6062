"""The backup's format: a sealed, compressed tar of a manifest, the database, `files/` and `settings/`."""

import contextlib
import gzip
import io
import json
import os
import shutil
import tarfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePath
from typing import IO, Any

from pydantic import AwareDatetime, TypeAdapter

from chassis.backup.files import explained
from chassis.backup.saved_settings import SavedSettings
from chassis.backup.sealed import CHUNK, Opener, Sealer
from chassis.errors import UserError

MAX_MANIFEST_BYTES = 8 << 20

# Given a file and its size, returns it wrapped so that reading it shows progress.
Watch = Callable[[IO[bytes], int], IO[bytes]]


@dataclass(frozen=True, slots=True)
class Manifest:
    service: str
    database: str
    made_at: AwareDatetime
    files: list[str]
    """By their names in the data folder. One that was deleted while the backup was made is listed, but absent."""
    settings: SavedSettings | None = None
    """Not in the first format."""
    faults: list[str] = field(default_factory=list)
    """Why no server will start from this backup alone."""

    @property
    def members(self) -> set[str]:
        of_settings = self.settings.names if self.settings else []
        return {"database", *(f"files/{name}" for name in self.files), *(f"settings/{name}" for name in of_settings)}


def write(file: IO[bytes], passphrase: str, manifest: Manifest, members: Mapping[str, Path], watch: Watch) -> None:
    listing = json.dumps(asdict(manifest), default=str).encode()
    if len(listing) > MAX_MANIFEST_BYTES:
        raise UserError(f"the data folder has {len(manifest.files)} files, too many to list; move out what is not ours")
    sealer = Sealer(file, passphrase)
    with gzip.GzipFile("", "wb", 3, sealer) as packed, tarfile.open(fileobj=packed, mode="w|") as tar:
        _add(tar, "manifest", io.BytesIO(listing), len(listing))
        for name, path in members.items():
            if name.startswith("files/") and not path.exists():
                continue
            with path.open("rb") as content:
                size = os.fstat(content.fileno()).st_size
                _add(tar, name, watch(content, size) if name == "database" else content, size)
    sealer.finish()


def _add(tar: tarfile.TarFile, name: str, content: IO[bytes], size: int) -> None:
    member = tarfile.TarInfo(name)
    member.size, member.mode = size, 0o600
    tar.addfile(member, content)


class Reader:
    """Reads a backup once, from its start: the manifest at once, and the rest with `unpack`."""

    def __init__(self, file: IO[bytes], passphrase: str) -> None:
        self._stream = _Unpacked(Opener(file, passphrase))
        with _well_formed():
            self._tar = tarfile.open(fileobj=self._stream, mode="r|")  # noqa: SIM115
            first = self._tar.next()
            if not first or first.name != "manifest" or first.size > MAX_MANIFEST_BYTES:
                raise UserError(f"the backup does not begin with a manifest of at most {MAX_MANIFEST_BYTES >> 20} MiB")
            self.manifest = TypeAdapter(Manifest).validate_python(json.load(self._content(first)))
        for name in self.manifest.members:
            if PurePath(name).as_posix() != name or ".." in PurePath(name).parts:
                raise UserError(f"the backup lists {name[:100]!r}, which is no file of the data folder")

    def unpack(self, folder: Path) -> None:
        awaited = self.manifest.members
        with _well_formed():
            while member := self._tar.next():
                if member.name not in awaited:
                    raise UserError(f"the backup holds {member.name[:100]!r}, which its manifest does not list")
                awaited.remove(member.name)
                if member.size > shutil.disk_usage(folder).free:
                    raise UserError(f"{folder.parent} has no room for the {member.size >> 20} MiB of {member.name}")
                target = folder / member.name
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("xb") as file:
                    shutil.copyfileobj(self._content(member), file)
            while self._stream.read(CHUNK):
                pass
        if lacking := [name for name in awaited if not name.startswith("files/")]:
            raise UserError(f"the backup lacks {min(lacking)[:100]!r}, which its manifest lists")

    def _content(self, member: tarfile.TarInfo) -> IO[bytes]:
        content = member.isfile() and not member.issparse() and self._tar.extractfile(member)
        if not content:
            raise UserError(f"{member.name[:100]!r} in the backup is no plain file")
        self._stream.allow(member.size)
        return content


class _Unpacked(io.RawIOBase):
    """Gives the content that is expected and a header's worth more, since `tarfile` keeps a header in memory."""

    def __init__(self, opened: Opener) -> None:
        self._packed = gzip.GzipFile(fileobj=opened, mode="rb")
        self.allow(0)

    def allow(self, size: int) -> None:
        self._allowed = size + CHUNK

    def readinto(self, buffer: Any) -> int:
        with explained("read the backup"):
            count = self._packed.readinto(buffer)
        self._allowed -= count
        if self._allowed < 0:
            raise tarfile.ReadError
        return count


@contextlib.contextmanager
def _well_formed() -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, zlib.error, EOFError, ValueError, RecursionError):
        raise UserError("the file opens with this passphrase, but its content is not that of a backup") from None
