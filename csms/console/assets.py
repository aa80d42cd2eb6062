"""Styles and scripts. Their URL holds their hash, so a browser keeps them until they change."""

import asyncio
import hashlib
from dataclasses import dataclass
from importlib import resources

from fastapi import Response

from chassis.web import ProblemError

_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


@dataclass(frozen=True, slots=True)
class Assets:
    version: str
    files: dict[str, bytes]

    def response(self, version: str, name: str) -> Response:
        if name not in self.files:
            raise ProblemError(404, "There is no such file.")
        # During an upgrade, a node may be asked for another node's version.
        keep = "public, max-age=31536000, immutable" if version == self.version else "no-store"
        return Response(self.files[name], media_type=_TYPES[name.rpartition(".")[2]], headers={"Cache-Control": keep})


async def load() -> Assets:
    def read() -> dict[str, bytes]:
        folder = resources.files("csms.console") / "static"
        return {file.name: file.read_bytes() for file in folder.iterdir() if file.name.rpartition(".")[2] in _TYPES}

    files = await asyncio.to_thread(read)
    return Assets(hashlib.sha256(b"".join(files[name] for name in sorted(files))).hexdigest()[:12], files)
