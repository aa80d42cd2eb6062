"""The `[security]` section: the operator's CA, and how long credentials last."""

from typing import Self

from pydantic import Field, model_validator

from chassis.settings import Section, SettingsPath


class SecuritySettings(Section):
    """Without `ca_cert` and `ca_key`, a CA is made at the first start."""

    ca_cert: SettingsPath | None = None
    ca_key: SettingsPath | None = None
    certificate_days: int = Field(default=730, ge=1, le=7300)
    password_days: int | None = Field(default=None, ge=1, le=3650)

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.ca_cert is None) != (self.ca_key is None):
            raise ValueError("set both ca_cert and ca_key, or neither")
        return self
