import base64
from urllib.parse import quote

import pytest
from websockets.datastructures import Headers

from csms.gateway.admission.origin import origin_of
from csms.settings.ocpp import OcppSettings

DIRECT = OcppSettings()
PROXIED = OcppSettings(
    trusted_networks=["10.0.0.0/8", "192.168.0.0/16", "fc00::/7"],
    trusted_proxies=["10.0.0.0/30"],
    client_cert_header="X-Cert",
)
PUBLIC = "203.0.113.9"


def seen(settings, peer, **headers):
    named = Headers({name.replace("_", "-"): value for name, value in headers.items()})
    return origin_of(settings, peer, named, False, None)


@pytest.mark.parametrize(
    ("peer", "trusted"),
    [("127.0.0.1", True), ("::ffff:127.0.0.1", True), ("::1", True), ("172.17.0.1", False), ("fd00::1", False)],
)
def test_only_loopback_is_trusted_by_default(peer, trusted):
    assert seen(DIRECT, peer).trusted is trusted


def test_headers_from_anybody_but_a_proxy_can_only_cost_trust():
    claimed = seen(PROXIED, PUBLIC, X_Forwarded_For="10.1.1.1", X_Forwarded_Proto="https", X_Cert="QUJD")
    assert (str(claimed.address), claimed.trusted, claimed.tls, claimed.certificate) == (PUBLIC, False, False, None)
    for header in ({"X_Forwarded_For": PUBLIC}, {"X_Real_IP": PUBLIC}, {"Forwarded": f"for={PUBLIC}"}):
        assert not seen(DIRECT, "127.0.0.1", **header).trusted


@pytest.mark.parametrize(
    ("headers", "address", "trusted"),
    [
        ({"X_Forwarded_For": "192.168.1.5:4711"}, "192.168.1.5", True),
        ({"X_Forwarded_For": f"192.168.1.5, {PUBLIC}"}, PUBLIC, False),
        ({"X_Forwarded_For": f"{PUBLIC}, 10.0.0.2"}, PUBLIC, False),
        ({"Forwarded": 'For="[fd00::7]:80";proto=http'}, "fd00::7", True),
        ({"X_Forwarded_For": "192.168.1.5", "Forwarded": f"for={PUBLIC}"}, "192.168.1.5", False),
        ({"X_Forwarded_For": "192.168.1.5, unknown"}, "10.0.0.1", False),
        ({}, "10.0.0.1", False),
    ],
)
def test_behind_a_proxy_the_clients_address_counts(headers, address, trusted):
    origin = seen(PROXIED, "10.0.0.1", **headers)
    assert (str(origin.address), origin.trusted) == (address, trusted)


def test_a_proxy_says_whether_there_was_tls():
    assert seen(PROXIED, "10.0.0.1", X_Forwarded_Proto="https").tls
    assert not seen(PROXIED, "10.0.0.1", X_Forwarded_Proto="https, http").tls
    assert not seen(PROXIED, "10.0.0.1", X_Forwarded_Proto="https", Forwarded="for=1.2.3.4;proto=http").tls


def test_a_certificate_is_read_in_each_proxys_form():
    der = bytes(range(200, 256))
    text = base64.b64encode(der).decode()
    pem = f"-----BEGIN CERTIFICATE-----\n{text[:40]}\n{text[40:]}\n-----END CERTIFICATE-----\n"
    for form in (quote(pem), pem.replace("\n", " "), text, f":{text}:", f"{quote(text)},QUJD"):
        assert seen(PROXIED, "10.0.0.1", X_Forwarded_Proto="https", X_Cert=form).certificate == der
    assert seen(PROXIED, "10.0.0.1", X_Forwarded_Proto="https", X_Cert="(null)").certificate is None
    assert seen(PROXIED, "10.0.0.1", X_Cert=text).certificate is None
