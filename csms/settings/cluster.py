"""The `[cluster]` section: several nodes on one PostgreSQL database."""

from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator

from chassis.settings import Section, SettingsPath, check_url


class ClusterSettings(Section):
    """Times are in seconds."""

    nats_url: SecretStr | None = None
    """Several servers are separated by commas."""
    nats_ca: SettingsPath | None = None
    node_timeout: float = Field(default=20, ge=1, le=3600)
    drain: float = Field(default=30, ge=0, le=3600)

    @field_validator("nats_url")
    @classmethod
    def _nats_urls(cls, urls: SecretStr | None) -> SecretStr | None:
        if urls is None or not urls.get_secret_value().strip():
            return None
        return SecretStr(",".join(map(_nats_url, urls.get_secret_value().split(","))))


def _nats_url(url: str) -> str:
    advice = "In a user, password or token, write , / ? # [ ] and spaces percent-encoded, as %2C for a comma"
    try:
        url = check_url(url, "nats", "tls")
    except ValueError as error:
        raise ValueError(f"{error}. {advice}") from None
    # What came before such a character would be taken for the host, and be shown in errors.
    if url.count("@") != urlsplit(url).netloc.count("@"):
        raise ValueError(advice)
    return url
