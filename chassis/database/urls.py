"""The one parser of `storage.url`. Its errors never quote a value, since that may be part of a password."""

import difflib
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, unquote_plus

from sqlalchemy import make_url

from chassis.errors import UserError

_TEXT = None
_NUMBER = r"\d{1,7}"
_TLS_VERSION = r"TLSv1|TLSv1\.1|TLSv1\.2|TLSv1\.3"
# libpq's parameters, each with the values that it may have here.
_LIBPQ: dict[str, str | None] = {
    **dict.fromkeys(("host", "hostaddr", "port", "dbname", "user", "password", "passfile", "service"), _TEXT),
    **dict.fromkeys(("options", "application_name", "fallback_application_name", "krbsrvname"), _TEXT),
    **dict.fromkeys(("sslrootcert", "sslcert", "sslkey", "sslpassword", "sslcrl"), _TEXT),
    **dict.fromkeys(("connect_timeout", "tcp_user_timeout"), _NUMBER),
    **dict.fromkeys(("keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"), _NUMBER),
    **dict.fromkeys(("ssl_min_protocol_version", "ssl_max_protocol_version"), _TLS_VERSION),
    "sslmode": "disable|allow|prefer|require|verify-ca|verify-full",
    "sslnegotiation": "postgres|direct",
    "channel_binding": "disable|prefer|require",
    "gssencmode": "disable|prefer",
    "gsslib": "gssapi|sspi",
    "target_session_attrs": "any|read-write|primary|prefer-standby",
}
# Ours to act on, and unknown to libpq.
_OURS: dict[str, str | None] = {
    "pgbouncer": "true|false",
    "schema": _TEXT,
    "sslaccept": "strict|accept_invalid_certs",
    **dict.fromkeys(("servicefile", "dsn", "direct_tls"), _TEXT),
    "command_timeout": r"\d{1,7}(\.\d+)?",
}
# These ask for what we do anyway, or tune another client's pool.
_WITHOUT_EFFECT: dict[str, str | None] = {
    **dict.fromkeys(("client_encoding", "sslcompression", "load_balance_hosts", "max_protocol_version"), _TEXT),
    **dict.fromkeys(("connection_limit", "pool_timeout", "socket_timeout", "statement_cache_size", "timeout"), _TEXT),
    **dict.fromkeys(("supa", "workaround", "uselibpqcompat", "prepared_statement_cache_size"), _TEXT),
    "sslsni": "1",
    "sslcertmode": "allow",
    "gssdelegation": "0",
    "min_protocol_version": r"3\.0",
    "replication": "false|off|no|0",
}
_UNSUPPORTED = {
    "require_auth": "use sslmode=verify-full, so that only the right server can ask for the password",
    "requirepeer": "let only the server's user write in the socket's folder",
    "sslcrldir": "put the lists in one file, and name it in sslcrl",
    "sslidentity": "give the certificate and its key as PEM files, in sslcert and sslkey",
    **dict.fromkeys(("oauth_issuer", "oauth_client_id", "oauth_client_secret", "oauth_scope"), "use a password"),
    **dict.fromkeys(("scram_client_key", "scram_server_key"), "use a password"),
    "sslkeylogfile": "set SSLKEYLOGFILE",
}
_KNOWN = _LIBPQ | _OURS | _WITHOUT_EFFECT
_OTHER_NAMES = {"ssl": "sslmode", "database": "dbname", "currentSchema": "schema"}
_SSL_MODES = {"true": "require", "1": "require", "no-verify": "require", "false": "disable", "0": "disable"}

# A password may hold a raw #, ?, / or @. An @ after a port, a database and a parameter's name is that parameter's.
_PORT_AND_PARAMETER = rf"\d+(?:,[^/?@]*)?/[^?@]*\?(?:{'|'.join([*_KNOWN, *_OTHER_NAMES])})="
_URL = re.compile(
    rf"(?:(?P<user>[^:/]*)(?::(?!{_PORT_AND_PARAMETER})(?P<password>[^@]*(?:@[^@/?]*)*))?@)?"
    r"(?P<hosts>[^/?]*)(?:/(?P<dbname>[^?]*))?(?:\?(?P<query>.*))?",
    re.DOTALL,
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)]|(?P<name>[^:@#\[\]\s]*))(?::(?P<port>\d*))?")
_NOT_A_URL = (
    "storage.url is not a URL; write it like postgresql://user:password@host:5432/database, "
    "with %40 for an @ in the password"
)


@dataclass(frozen=True)
class SqliteUrl:
    path: Path

    def __str__(self) -> str:
        return f"sqlite:///{self.path}"


@dataclass(frozen=True)
class PostgresUrl:
    hosts: tuple[tuple[str, str], ...]
    """Each is a name, an address or a socket's folder, and a port. An empty one means libpq's default."""
    parameters: Mapping[str, str]
    """By libpq's names, without the hosts and the secrets."""
    extras: Mapping[str, str]
    """The parameters that libpq does not know."""
    password: str | None = field(repr=False)
    sslpassword: str | None = field(repr=False)

    def __str__(self) -> str:
        user, name = self.parameters.get("user"), self.parameters.get("dbname", "")
        if "@" in name:  # more likely the rest of a password than a name
            return "at storage.url (write an @ in its password as %40)"
        hosts = ",".join(
            (f"[{host}]" if ":" in host and "/" not in host else host) + (f":{port}" if port else "")
            for host, port in self.hosts
        )
        return f"postgresql://{user + '@' if user else ''}{hosts}/{name}"


def parse(url: str) -> SqliteUrl | PostgresUrl:
    scheme, _, rest = url.partition("://")
    if scheme in ("postgresql", "postgres"):
        return _postgres(rest)
    if url.startswith("sqlite:///") and (path := make_url(url).database):
        return SqliteUrl(Path(path))
    raise UserError("storage.url must begin with postgresql:// or sqlite:///")


def system_roots() -> str:
    """Return the file of the certificate authorities that this machine trusts."""
    if path := ssl.get_default_verify_paths().cafile:
        return path
    raise UserError("storage.url: the system's root certificates were not found; name their file in sslrootcert")


def _split(text: str) -> tuple[str, dict[str, str]]:
    """Return what stands for the hosts, and all the rest as parameters."""
    parts = _URL.fullmatch(text.strip())
    assert parts, "every part is optional"
    given = {name: unquote(parts[name]) for name in ("user", "password", "dbname") if parts[name]}
    given |= _query(parts["query"] or "")
    # asyncpg's own two: a URL that fills in what this one leaves out, and its name for sslnegotiation.
    hosts, defaults = _split(given.pop("dsn").partition("://")[2]) if "dsn" in given else ("", {})
    if given.pop("direct_tls", None):
        given["sslnegotiation"] = "direct"
    return parts["hosts"] or hosts, defaults | given


def _postgres(text: str) -> PostgresUrl:
    authority, given = _split(text)
    hosts = _hosts(authority, given.pop("host", ""), given.pop("port", ""))
    password, sslpassword = given.pop("password", None), given.pop("sslpassword", None)
    extras = {name: given.pop(name) for name in _OURS if name in given}
    if extras.get("sslaccept") == "strict":
        given = {"sslrootcert": "system"} | given | {"sslmode": "verify-full"}
    if given.get("sslrootcert") == "system":
        # Anybody can get a certificate from these, so only its name proves anything.
        if given.setdefault("sslmode", "verify-full") != "verify-full":
            raise UserError("storage.url: sslrootcert=system needs sslmode=verify-full")
        given["sslrootcert"] = system_roots()  # the driver takes only a file
    if (schema := extras.get("schema", "public")) != "public":
        name = re.sub(r"[\s\\]", r"\\\g<0>", schema.replace('"', '""'))
        given["options"] = f'{given.get("options", "")} -c search_path="{name}"'.lstrip()
    return PostgresUrl(hosts, given, extras, password, sslpassword)


def _query(query: str) -> dict[str, str]:
    given: dict[str, str] = {}
    for pair in filter(None, query.split("&")):
        name, equals, value = pair.partition("=")
        name = _OTHER_NAMES.get(name, name)
        value = unquote_plus(value) if name in ("password", "options", "application_name") else unquote(value)
        if name in _UNSUPPORTED:
            raise UserError(f"storage.url: the driver cannot honour {name}. Remove it, and {_UNSUPPORTED[name]}")
        if name not in _KNOWN or not equals:
            raise _unknown(name, may_be_secret=not equals or "@" in query or "password" in query)
        if name == "sslmode":
            value = _SSL_MODES.get(value, value.replace("_", "-"))
        if value and (allowed := _KNOWN[name]) and not re.fullmatch(allowed, value):
            choices = "a number" if allowed.startswith(r"\d") else allowed.replace("\\", "").replace("|", " or ")
            raise UserError(f"storage.url: {name} can only be {choices} here")
        if value and name not in _WITHOUT_EFFECT:
            given[name] = f"{given[name]},{value}" if name in ("host", "port") and name in given else value
    return given


def _unknown(name: str, *, may_be_secret: bool) -> UserError:
    if close := difflib.get_close_matches(name.lower(), _KNOWN, n=1, cutoff=0.8):
        return UserError(f"storage.url has a parameter that is not understood; did you mean {close[0]}=...?")
    if may_be_secret:
        return UserError("storage.url has an unknown parameter, or a password with an @ or & (write %40 or %26)")
    return UserError(f"storage.url has the unknown parameter {name!r}; see docs/postgresql.md")


def _hosts(authority: str, host_parameter: str, port_parameter: str) -> tuple[tuple[str, str], ...]:
    """The parameters `host` and `port` win over what stands before the database's name."""
    hosts = [_host(each) for each in authority.split(",")]
    if host_parameter:
        default_port = hosts[0][1] if len(hosts) == 1 else ""
        # Cloud SQL's folders have colons, and an IPv6 address needs no brackets here.
        named = [
            (each, "") if each.startswith("/") or (each.count(":") > 1 and "[" not in each) else _host(each)
            for each in host_parameter.split(",")
        ]
        hosts = [(host, port or default_port) for host, port in named]
    if port_parameter:
        ports = port_parameter.split(",")
        if len(ports) not in (1, len(hosts)):
            raise UserError("storage.url: give one port, or one for each host")
        hosts = [(host, ports[index % len(ports)]) for index, (host, _) in enumerate(hosts)]
    if not all(re.fullmatch(r"\d{1,5}", port) and 0 < int(port) < 65536 for _, port in hosts if port):
        raise UserError("storage.url: a port is a number from 1 to 65535")
    return tuple(hosts)


def _host(text: str) -> tuple[str, str]:
    if not (parts := _HOST.fullmatch(text)):
        raise UserError(_NOT_A_URL)
    return unquote(parts["ipv6"] or parts["name"]), parts["port"] or ""
