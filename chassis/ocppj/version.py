"""The OCPP versions, by their WebSocket subprotocols."""

from enum import StrEnum


class Version(StrEnum):
    """Oldest first."""

    V16 = "ocpp1.6"
    V201 = "ocpp2.0.1"
    V21 = "ocpp2.1"
