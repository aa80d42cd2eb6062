"""A stream encrypted under a passphrase, in which any change, reordering or missing end is noticed.

The format is MAGIC, a salt, then chunks sealed by AES-256-GCM under a key from scrypt. A chunk's nonce is its number
and a byte that marks the last chunk (the STREAM construction), which is the only one shorter than CHUNK.
The cost of scrypt is fixed, so no file can ask for more time or memory.
"""

import io
import os
import unicodedata
from pathlib import Path
from typing import IO, Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from chassis.errors import UserError

# The first format is sealed alike. It has no settings, and a PostgreSQL database as pg_dump wrote it.
MAGIC, _FIRST_MAGIC = b"csms-backup/2\n", b"csms-backup/1\n"
CHUNK = 1 << 16
_SALT_BYTES = _TAG_BYTES = 16
SCRYPT_COST = 1 << 17


def is_sealed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(MAGIC)) in (MAGIC, _FIRST_MAGIC)


def _cipher(passphrase: str, salt: bytes) -> AESGCM:
    # Keyboards differ in whether they send an accented letter as one character or two.
    secret = unicodedata.normalize("NFC", passphrase).encode("utf-8", "surrogateescape")
    return AESGCM(Scrypt(salt, length=32, n=SCRYPT_COST, r=8, p=1).derive(secret))


def _nonce(number: int, last: bool) -> bytes:
    return number.to_bytes(11) + bytes([last])


class Sealer(io.RawIOBase):
    """Without `finish`, what was written does not pass for a whole stream."""

    def __init__(self, file: IO[bytes], passphrase: str) -> None:
        salt = os.urandom(_SALT_BYTES)
        self._file, self._cipher = file, _cipher(passphrase, salt)
        self._pending, self._number = bytearray(), 0
        file.write(MAGIC + salt)

    def write(self, data: Any) -> int:
        self._pending += data
        while len(self._pending) >= CHUNK:
            self._seal(last=False)
        return len(data)

    def finish(self) -> None:
        self._seal(last=True)

    def _seal(self, *, last: bool) -> None:
        self._file.write(self._cipher.encrypt(_nonce(self._number, last), self._pending[:CHUNK], MAGIC))
        del self._pending[:CHUNK]
        self._number += 1


class Opener(io.RawIOBase):
    """Only a reader that reaches the end knows that the stream was whole."""

    def __init__(self, file: IO[bytes], passphrase: str) -> None:
        self._magic = file.read(len(MAGIC))
        if self._magic not in (MAGIC, _FIRST_MAGIC):
            raise UserError("this file is not a backup, or is one from a newer release")
        self._file, self._cipher = file, _cipher(passphrase, file.read(_SALT_BYTES))
        self._pending, self._number, self._ended = b"", 0, False

    def readinto(self, buffer: Any) -> int:
        if not self._pending and not self._ended:
            self._pending = self._next()
        part, self._pending = self._pending[: len(buffer)], self._pending[len(buffer) :]
        buffer[: len(part)] = part
        return len(part)

    def _next(self) -> bytes:
        sealed = self._file.read(CHUNK + _TAG_BYTES)
        self._ended = len(sealed) < CHUNK + _TAG_BYTES
        try:
            plain = self._cipher.decrypt(_nonce(self._number, self._ended), sealed, self._magic)
        except InvalidTag:
            damaged = "the backup is damaged or cut short"
            raise UserError(damaged if self._number else f"the passphrase is wrong, or {damaged}") from None
        self._number += 1
        return plain
