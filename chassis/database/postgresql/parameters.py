"""Turns libpq's parameters into the driver's, and does the work of those that it lacks."""

import os
import re
import socket
import ssl
from typing import Any
from urllib.parse import quote, urlencode

from chassis.database.urls import PostgresUrl, system_roots
from chassis.errors import UserError

CONNECT_SECONDS = 5
_FILES = ("sslrootcert", "sslcert", "sslkey", "sslcrl")
# The driver sends any other to the server, as a setting.
_IN_DSN = {
    *_FILES,
    *("user", "dbname", "passfile", "service", "krbsrvname", "gsslib"),
    *("sslmode", "sslnegotiation", "ssl_min_protocol_version", "ssl_max_protocol_version"),
}
_KEEP_ALIVE = {
    "keepalives_idle": ("TCP_KEEPIDLE", 10),
    "keepalives_interval": ("TCP_KEEPINTVL", 5),
    "keepalives_count": ("TCP_KEEPCNT", 4),
    "tcp_user_timeout": ("TCP_USER_TIMEOUT", 30_000),
}
_WORD = r"(?:\\.|[^\s\\])"
_SETTING = re.compile(rf"(?<!\S)(?:-c\s*|--)([\w.-]+)=({_WORD}*)")


def hosts(url: PostgresUrl) -> list[tuple[str, str]]:
    if not (addresses := url.parameters.get("hostaddr")):
        return list(url.hosts)
    if url.hosts[0][0] and (url.parameters.get("sslmode") == "verify-full" or _binds_channel(url)):
        raise UserError("storage.url: the driver cannot check the name in host while it connects to hostaddr")
    return [(each, url.hosts[index % len(url.hosts)][1]) for index, each in enumerate(addresses.split(","))]


def connect_seconds(url: PostgresUrl) -> int | None:
    return int(url.parameters.get("connect_timeout", CONNECT_SECONDS)) or None


def server_settings(url: PostgresUrl) -> dict[str, str]:
    """Return the settings in `options`. PgBouncer refuses them in the startup message, so they are set later."""
    found = _SETTING.findall(url.parameters.get("options", ""))
    return {name.replace("-", "_").lower(): re.sub(r"\\(.)", r"\1", value) for name, value in found}


def driver_arguments(url: PostgresUrl) -> dict[str, Any]:
    """Return those of `asyncpg.connect`, except the host and the port."""
    given = url.parameters
    query = {name: value for name, value in given.items() if name in _IN_DSN} | _instead_of_channel_binding(url)
    if url.sslpassword:
        query["sslpassword"] = url.sslpassword
    startup = {
        "application_name": given.get("application_name") or given.get("fallback_application_name"),
        "options": _SETTING.sub("", given.get("options", "")).strip(),  # Neon routes by endpoint=NAME
    }
    arguments = {
        "dsn": f"postgresql://?{urlencode(query, quote_via=quote)}",
        "password": url.password,
        "server_settings": {name: value for name, value in startup.items() if value},
        "command_timeout": float(url.extras.get("command_timeout", 0)),
        "servicefile": url.extras.get("servicefile"),
        # We check the hosts that we know ourselves: PgBouncer repeats what the first server that it met has said.
        "target_session_attrs": "any" if url.hosts[0][0] else given.get("target_session_attrs"),
    }
    return {name: value for name, value in arguments.items() if value}


def keep_alive(connection: Any, url: PostgresUrl) -> None:
    """Without this, a server that vanishes without a word, as in a failover, holds the writer for hours."""
    tcp = connection._transport.get_extra_info("socket")  # asyncpg has no option for it, nor a public way there
    if tcp.family in (socket.AF_INET, socket.AF_INET6) and url.parameters.get("keepalives") != "0":
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, (option, default) in _KEEP_ALIVE.items():
            if hasattr(socket, option):
                tcp.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), int(url.parameters.get(name, 0)) or default)


def explain(error: Exception, url: PostgresUrl) -> str:
    """Say why a connection failed, where the driver's words do not."""
    given = url.parameters
    if isinstance(error, TimeoutError):
        return f"no answer within {connect_seconds(url)} s (connect_timeout)"
    if isinstance(error, ssl.SSLCertVerificationError):
        way_out = ", or remove channel_binding=require, which makes us check it" if _binds_channel(url) else ""
        return (
            f"the server's certificate is refused ({error.verify_message}); "
            f"the host must be a name in it, and sslrootcert the file of its authority{way_out}"
        )
    if isinstance(error, FileNotFoundError | PermissionError | IsADirectoryError):
        for name in _FILES:
            if name in given and not (os.path.isfile(given[name]) and os.access(given[name], os.R_OK)):
                return f"{name}: cannot read the file {given[name]}"
    if isinstance(error, ssl.SSLError) and ("PEM lib" in str(error) or error.library == "X509"):
        return f"sslrootcert, sslcert and sslkey must be PEM files, and sslpassword must open the key ({error})"
    if str(error).startswith("root certificate file"):
        return "sslmode asks to check the server's certificate: add sslrootcert=FILE, or sslrootcert=system"
    return str(error).partition("\n")[0] or type(error).__name__


def _binds_channel(url: PostgresUrl) -> bool:
    return url.parameters.get("channel_binding") == "require"


def _instead_of_channel_binding(url: PostgresUrl) -> dict[str, str]:
    """The driver has none. It is there to prove that nobody is in the middle, and so does a checked certificate."""
    if not _binds_channel(url):
        return {}
    if url.parameters.get("sslmode") == "disable" or any(host[:1] in ("", "/") for host, _ in hosts(url)):
        raise UserError("storage.url: channel_binding=require needs TLS, so a host and no sslmode=disable")
    return {"sslmode": "verify-full", "sslrootcert": url.parameters.get("sslrootcert") or system_roots()}
