"""Tells a station's password from what another system kept, or shows, in its place."""

import re

from csms.features.imports import cells

HASH_HEADING = re.compile("hash|crypt|digest|sha[0-9]|md5|salt|argon|pbkdf|verschlussel|versleutel|chiffre|masked")

_HASH = re.compile(
    r"""\$(?:[0-9][a-z]?|g?y|[PHS]|apr1|md5|sha1|argon2\w*|[bs]crypt[\w-]*|pbkdf2[\w-]*)[$,].*  # crypt and PHC
      | \{(?:s?sha|s?md[45]|[bs]?crypt|pbkdf2|argon2|noop|ldap|pkcs5)[\w@.-]*\}.*  # LDAP and Spring
      | (?:pbkdf2|argon2|[bs]crypt|(?:scram-|hmac-)?sha-?\d|md5)[\w-]*[$:].{16,}  # Django, Werkzeug and CitrineOS
      | \*[0-9a-f]{40} | md5[0-9a-f]{32} | AQAAAA[a-z0-9+/=]{60,}  # MySQL, PostgreSQL and ASP.NET
      | .+[$:][0-9a-f]{32,} | [0-9a-f]{32,}[$:].+  # beside its salt""",
    re.I | re.X,
)
# A key has at most 20 bytes. These are as long as a digest of SHA-2, in hex or base64.
_DIGEST = re.compile(r"(?i)[0-9a-f]{56}|(?:[0-9a-f]{32}){2,4}|[a-z0-9+/]{43}=|[a-z0-9+/]{86}==")
# These are as long as one of MD5 or SHA-1, and as a key.
_KEY_OR_DIGEST = re.compile(r"(?i)[0-9a-f]{32}|[0-9a-f]{40}|[a-z0-9+/]{22}==|[a-z0-9+/]{27}=")
_MASKED = re.compile(r"(?i).*[*•●·]{4}.*|(?:x+|#+|\.+)|\W*(?:redacted|hidden|masked|encrypted|filtered|not set)\W*")
_ADVICE = "put the password itself there, or leave the column out with --column HEADING=ignore"


def read_password(cell: str, *, vouched_for: bool, keys: bool) -> str:
    """Whoever could read the other system's database would know a password that is its hash.

    `keys` says that the column is known to hold AuthorizationKeys.
    """
    if _MASKED.fullmatch(cell[:300]):
        raise ValueError(f"is masked; {_ADVICE}")
    if _HASH.fullmatch(cell[:300]):
        raise ValueError(f"is a hash; {_ADVICE}")
    if not vouched_for and (_DIGEST.fullmatch(cell) or (_KEY_OR_DIGEST.fullmatch(cell) and not keys)):
        raise ValueError("may be a hash; if it is the password itself, say --column HEADING=password")
    if len(cell) < 8:
        raise ValueError("is shorter than 8 characters")
    return cells.identifier(128)(cell)
