import pytest

from csms.features.hub.direct_client import check_endpoint


def test_an_endpoint_is_never_less_safe_than_the_hub():
    check_endpoint("wss://home.example/roaming", "wss://hub.example")
    check_endpoint("ws://10.0.0.7/roaming", "ws://10.0.0.1:9100")
    for endpoint in ("ws://home.example", "wss://localhost", "wss://10.0.0.7", "wss://user@home.example"):
        with pytest.raises(ValueError, match=r"plain|internal|user name"):
            check_endpoint(endpoint, "wss://hub.example")
