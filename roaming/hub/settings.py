"""The settings of csms-hub."""

from typing import Self

from pydantic import Field, SecretStr, field_validator, model_validator

from chassis.ratelimit import Rate
from chassis.settings import Address, LogSettings, Section, SettingsPath, StorageSettings
from roaming.hub.messages import MemberId

ENV_PREFIX = "CSMS_HUB_"
MIN_PASSWORD_LENGTH = 16


class OcppSettings(Section):
    listen: Address = Address("127.0.0.1", 9100)
    # Shorter than a member's own wait, so that it hears why there is no answer.
    call_timeout: float = Field(default=4, gt=0, le=60)
    tls_cert: SettingsPath | None = None
    tls_key: SettingsPath | None = None

    @model_validator(mode="after")
    def _key_has_certificate(self) -> Self:
        if self.tls_key and not self.tls_cert:
            raise ValueError("tls_key needs tls_cert")
        return self


class LimitSettings(Section):
    """`authorizations` is for each member, `evaluations` for each pair of a visited and a home operator."""

    authorizations: Rate = "60000/minute"
    evaluations: Rate = "600/minute"
    tokens: int = Field(default=5_000_000, ge=1)


class MemberSettings(Section):
    id: MemberId
    password: SecretStr

    @field_validator("password")
    @classmethod
    def _hard_to_guess(cls, password: SecretStr) -> SecretStr:
        if len(password.get_secret_value()) < MIN_PASSWORD_LENGTH:
            raise ValueError(f"expected at least {MIN_PASSWORD_LENGTH} characters")
        return password


class Settings(Section):
    storage: StorageSettings = StorageSettings()
    log: LogSettings = LogSettings()
    ocpp: OcppSettings = OcppSettings()
    limits: LimitSettings = LimitSettings()
    member: tuple[MemberSettings, ...] = ()

    @field_validator("member")
    @classmethod
    def _each_once(cls, members: tuple[MemberSettings, ...]) -> tuple[MemberSettings, ...]:
        ids = [member.id for member in members]
        if twice := sorted({id for id in ids if ids.count(id) > 1}):
            raise ValueError(f"{', '.join(twice)} is listed twice")
        return members
