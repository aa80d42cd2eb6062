"""The `[cluster]` section: several nodes on one PostgreSQL database."""

from pydantic import Field, SecretStr, field_validator

from chassis.settings import Section, check_url


class ClusterSettings(Section):
    """Times are in seconds."""

    nats_url: SecretStr | None = None
    """Several servers are separated by commas."""
    node_timeout: float = Field(default=20, ge=1, le=3600)
    drain: float = Field(default=30, ge=0, le=3600)

    @field_validator("nats_url")
    @classmethod
    def _nats_urls(cls, urls: SecretStr | None) -> SecretStr | None:
        if urls is None or not urls.get_secret_value().strip():
            return None
        return SecretStr(",".join(check_url(url, "nats", "tls") for url in urls.get_secret_value().split(",")))
