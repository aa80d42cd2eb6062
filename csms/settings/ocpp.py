"""The `[ocpp]` section: the port that chargers connect to."""

from ipaddress import ip_network
from typing import Literal

from pydantic import Field, IPvAnyNetwork

from chassis.settings import Address, Section

PRIVATE_NETWORKS = ("127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "::1/128", "fc00::/7")


class OcppSettings(Section):
    """Times are in seconds."""

    listen: Address = Address("0.0.0.0", 9000)
    unknown_stations: Literal["accept", "pending", "reject"] = "pending"
    trusted_networks: tuple[IPvAnyNetwork, ...] = tuple(map(ip_network, PRIVATE_NETWORKS))
    call_timeout: float = Field(default=30, gt=0, le=600)
    # Below `dead_after`, so that a charger that never answers a ping still shows life in time.
    heartbeat: int = Field(default=90, ge=1, le=86_400)
    dead_after: float = Field(default=105, gt=0, le=86_400)
    max_frame_bytes: int = Field(default=1 << 20, ge=1 << 14, le=1 << 26)
