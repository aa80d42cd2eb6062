"""Where a connection really comes from, and how well it is protected, with or without a proxy in between."""

import base64
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from urllib.parse import unquote

from websockets.datastructures import Headers

from csms.settings.ocpp import OcppSettings

Ip = IPv4Address | IPv6Address

_WITH_PORT = re.compile(r"\[(.*)\](?::\w+)?|([0-9.]+):\w+")
_PEM = re.compile(r"-----BEGIN CERTIFICATE-----(.*?)-----END", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Origin:
    address: Ip
    trusted: bool
    tls: bool
    certificate: bytes | None = None
    """In DER. The client has proved that it holds the key; whose it is remains to be seen."""
    hops: tuple[Ip | None, ...] = (None,)
    """Every address that may be the client's, and so must be trusted. None is one that is not known."""

    def within(self, networks: Sequence[IPv4Network | IPv6Network]) -> bool:
        return all(_within(hop, networks) for hop in self.hops)

    @property
    def hidden(self) -> bool:
        """Whether `address` may be a proxy's."""
        return any(hop != self.address for hop in self.hops)


def origin_of(settings: OcppSettings, peer: str, headers: Headers, tls: bool, certificate: bytes | None) -> Origin:
    address = parse_address(peer) or IPv4Address(0)
    forwarded = _forwarded(headers)
    lists = (
        _items(headers, "X-Forwarded-For"),
        [hop.get("for", "") for hop in forwarded],
        _items(headers, "X-Real-IP"),
    )
    chains = [[parse_address(hop) for hop in hops] for hops in lists if hops]

    if not _within(address, settings.trusted_proxies):
        # A proxy that was not declared must not lend its own address to the whole internet. What anybody may
        # write can only cost trust, never earn it.
        everyone = (address, *(hop for chain in chains for hop in chain))
        trusted = all(_within(each, settings.trusted_networks) for each in everyone)
        return Origin(address, trusted, tls, certificate, everyone)

    # The proxy sets one of these headers, and may pass on the others as the client wrote them.
    clients = tuple(_client(chain, settings) for chain in chains) or (None,)
    trusted = all(_within(client, settings.trusted_networks) for client in clients)
    schemes = _items(headers, "X-Forwarded-Proto")[-1:] + [hop["proto"] for hop in forwarded[-1:] if "proto" in hop]
    secure = bool(schemes) and all(scheme.lower() in ("https", "wss") for scheme in schemes)
    passed = headers.get_all(settings.client_cert_header) if secure and settings.client_cert_header else []
    client = next((client for client in clients if client), address)
    return Origin(client, trusted, secure, _der(passed[0]) if len(passed) == 1 else None, clients)


def _client(chain: Sequence[Ip | None], settings: OcppSettings) -> Ip | None:
    """Each proxy appends who spoke to it, so whatever comes before the last untrusted address may be forged."""
    return next((hop for hop in reversed(chain) if not _within(hop, settings.trusted_proxies)), chain[0])


def _within(address: Ip | None, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    return address is not None and any(address in network for network in networks)


def parse_address(text: str) -> Ip | None:
    if match := _WITH_PORT.fullmatch(text):
        text = match[1] or match[2] or ""
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _items(headers: Headers, name: str) -> list[str]:
    return [item.strip() for value in headers.get_all(name) for item in value.split(",")]


def _forwarded(headers: Headers) -> list[dict[str, str]]:
    """Read RFC 7239's header."""
    hops = [[pair.partition("=") for pair in hop.split(";")] for hop in _items(headers, "Forwarded")]
    return [{name.strip().lower(): value.strip().strip('"') for name, _, value in hop} for hop in hops]


def _der(text: str) -> bytes | None:
    """Read a certificate as proxies pass it: PEM or bare Base64, URL-encoded or not, or between RFC 9440's colons."""
    text = unquote(text)
    body = match[1] if (match := _PEM.search(text)) else text.partition(",")[0].strip(":")
    try:
        return base64.b64decode("".join(body.split()), validate=True) or None
    except ValueError:
        return None
