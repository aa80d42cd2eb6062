"""Making tokens, and keeping tokens and passwords only as hashes."""

import asyncio
import hashlib
import hmac
import secrets
from concurrent.futures import ThreadPoolExecutor

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
# A pool of its own bounds the memory and the cores that a flood of sign-ins can take.
_pool = ThreadPoolExecutor(max_workers=2, thread_name_prefix="argon2")


def new_token() -> str:
    """Return 256 random bits as URL-safe text."""
    # The prefix keeps a token from starting with "-", which a command line takes for an option.
    return "k" + secrets.token_urlsafe(32)


def digest(token: str) -> str:
    """Return the hash, in hex, by which a random token is stored and found. Not for passwords that people choose."""
    return hashlib.sha256(token.encode("utf-8", "surrogatepass")).hexdigest()


def same_secret(given: str, expected: str) -> bool:
    """Compare in a time that tells nothing about either."""
    return hmac.compare_digest(digest(given), digest(expected))


async def hash_password(password: bytes) -> str:
    return await asyncio.get_running_loop().run_in_executor(_pool, _hasher.hash, password)


async def verify_password(stored: str, password: bytes) -> bool:
    try:
        return await asyncio.get_running_loop().run_in_executor(_pool, _hasher.verify, stored, password)
    except (VerificationError, InvalidHashError):
        return False
