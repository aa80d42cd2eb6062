"""Which of the URLs that a partner names we are willing to call."""

import ipaddress

from yarl import URL

Origin = tuple[str, str | None, int | None]


def origin(url: URL) -> Origin:
    return url.scheme, url.raw_host, url.port


def check_url(text: str, named_by: str | None = None) -> str:
    """Return `text`, or raise `ValueError` saying why we would not call it.

    `named_by` is the URL whose answer holds this one. It cannot lead us to somewhere less safe than itself.
    """
    try:
        url = URL(text)
        usable = url.scheme in ("http", "https") and url.host and url.port and text.isprintable() and " " not in text
    except ValueError:
        usable = False
    if not usable:
        raise ValueError("expected a URL that starts with https:// or http://")
    if url.raw_user is not None or url.raw_password is not None:
        raise ValueError("the URL must not hold a user name or password")
    address = _address(url)
    if address and (address.is_link_local or address.is_multicast or address.is_unspecified):
        raise ValueError(f"{url.host} is not an address that a partner can have")
    if named_by:
        source = URL(named_by)
        if source.scheme == "https" and url.scheme != "https":
            raise ValueError("it is plain HTTP, though the partner is reached over HTTPS")
        if _internal(url) and not _internal(source):
            raise ValueError(f"{url.host} is an internal address, though the partner is not")
    return text


def _address(url: URL) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(url.host or "")
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _internal(url: URL) -> bool:
    if address := _address(url):
        return not address.is_global
    host = (url.host or "").rstrip(".")
    return "." not in host or host.endswith((".localhost", ".local", ".internal"))
