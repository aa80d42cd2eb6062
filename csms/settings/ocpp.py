"""The `[ocpp]` section: the port that chargers connect to."""

from ipaddress import ip_network
from typing import Annotated, Literal, Self

from pydantic import Field, IPvAnyNetwork, model_validator

from chassis.ratelimit import Rate
from chassis.settings import Address, Section, SettingsPath

HostName = Annotated[str, Field(pattern=r"^[A-Za-z0-9:.-]{1,253}$")]


class OcppSettings(Section):
    """Times are in seconds."""

    listen: Address = Address("0.0.0.0", 9000)
    unknown_stations: Literal["accept", "pending", "reject"] = "pending"
    trusted_networks: tuple[IPvAnyNetwork, ...] = (ip_network("127.0.0.0/8"), ip_network("::1/128"))
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    client_cert_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    min_security_profile: int = Field(default=0, ge=0, le=3)
    failed_attempts: Rate = "10/minute"
    tls_listen: Address | None = None
    tls_cert: SettingsPath | None = None
    tls_key: SettingsPath | None = None
    tls_second_cert: SettingsPath | None = None
    tls_second_key: SettingsPath | None = None
    tls_names: tuple[HostName, ...] = ()
    ask_client_cert: bool = True
    client_ca: SettingsPath | None = None
    call_timeout: float = Field(default=30, gt=0, le=600)
    boot_wait: float = Field(default=30, ge=0, le=600)
    reconnect_wait: float = Field(default=7, ge=0, le=600)
    # Below `dead_after`, so that a charger that never answers a ping still shows life in time.
    heartbeat: int = Field(default=90, ge=1, le=86_400)
    dead_after: float = Field(default=105, gt=0, le=86_400)
    max_frame_bytes: int = Field(default=1 << 20, ge=1 << 14, le=1 << 26)

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.tls_key and not self.tls_cert:
            raise ValueError("tls_key needs tls_cert")
        if self.tls_second_key and not self.tls_second_cert:
            raise ValueError("tls_second_key needs tls_second_cert")
        if self.tls_second_cert and not (self.tls_cert or self.tls_names):
            raise ValueError("tls_second_cert needs tls_cert or tls_names")
        if self.tls_listen and bool(self.tls_cert) == bool(self.tls_names):
            raise ValueError("tls_listen needs either tls_cert, or tls_names to have our own CA issue a certificate")
        if (self.tls_cert or self.tls_names) and not self.tls_listen:
            raise ValueError('tls_cert and tls_names need tls_listen, like "0.0.0.0:9443"')
        if self.client_cert_header and not self.trusted_proxies:
            raise ValueError("client_cert_header needs trusted_proxies")
        if self.min_security_profile > 1 and not self.offers(self.min_security_profile):
            raise ValueError("no station could reach min_security_profile; set up TLS here or at a trusted proxy")
        return self

    def offers(self, profile: int) -> bool:
        """Say whether a station can connect with this security profile."""
        if profile == 3:
            return bool((self.tls_listen and self.ask_client_cert) or self.client_cert_header)
        return profile < 2 or bool(self.tls_listen or self.trusted_proxies)
