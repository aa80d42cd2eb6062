"""The `[hub]` section: roaming through a hub."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from chassis.ratelimit import Rate
from chassis.settings import Section, SettingsPath, check_url
from roaming.hub.messages import Mode


def _base(url: str) -> str:
    url = check_url(url, "ws", "wss")
    if "?" in url or "#" in url or "@" in urlsplit(url).netloc:
        raise ValueError("expected a URL with no user, query or fragment")
    return url.rstrip("/")


class HubSettings(Section):
    url: Annotated[str, AfterValidator(_base)]
    password: SecretStr
    mode: Mode = Field(default="forward", description="How our drivers are authorised elsewhere")
    ca: SettingsPath | None = Field(default=None, description="Certificates to trust beside the system's, in PEM")
    timeout: float = Field(default=5, gt=0, le=60, description="Seconds that a visitor waits for an answer")
    evaluations: Rate = Field(default="600/minute", description="Blinded evaluations for each visited operator")
    total_evaluations: Rate = Field(default="6000/minute", description="And for all of them together")
    max_tokens: int = Field(default=20_000_000, ge=1, description="Of all other members, on our copy of the list")

    @model_validator(mode="after")
    def _ca_needs_tls(self) -> Self:
        if self.ca and urlsplit(self.url).scheme != "wss":
            raise ValueError("ca needs a url that starts with wss://")
        return self
