"""Authenticates stations in the WebSocket handshake."""

from csms.gateway.admission.admission import Admission
from csms.gateway.admission.authentication import Client, RefusedError

__all__ = ["Admission", "Client", "RefusedError"]
