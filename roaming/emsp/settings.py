"""The settings of `csms-emsp`."""

from pathlib import Path

from pydantic import Field, SecretStr, field_validator

from chassis import settings
from chassis.ratelimit import Rate
from chassis.settings import Address, HttpSettings, LogSettings, OperatorSettings, Section, StorageSettings
from chassis.webhooks import WebhookSettings
from roaming.ocpi.settings import PartnerSettings
from roaming.oprf import Key

ENV_PREFIX = "CSMS_EMSP_"


class ProviderSettings(OperatorSettings):
    """Who runs this eMSP, as CPOs and drivers know them."""

    party_id: str = "EMS"
    name: str = Field(default="Example Mobility", min_length=1, max_length=100)


class ProviderHttpSettings(HttpSettings):
    """Not the port of `csms`, so that both start on one machine with no settings."""

    listen: Address = Address("127.0.0.1", 8081)


class OprfSettings(Section):
    """The key that makes VIDs, and how much of its use a CPO gets."""

    key: SecretStr | None = None
    rate_limit: Rate = "6000/minute"
    daily_allowance: int = Field(default=50_000, ge=0)
    signatures_per_session: int = Field(default=200, ge=0)
    throttled_rate_limit: Rate = "10/minute"

    @field_validator("key")
    @classmethod
    def _a_scalar(cls, key: SecretStr | None) -> SecretStr | None:
        if key is not None:
            try:
                Key.from_bytes(bytes.fromhex(key.get_secret_value()))
            except ValueError:
                raise ValueError(
                    "expected a P-256 private key as 64 hex digits; leave it out to have one made"
                ) from None
        return key


class VerificationSettings(Section):
    """The checks on a vehicle's plug-in."""

    confirm_charges: bool = False
    require_location: bool = False
    phone_radius_km: float = Field(default=2, gt=0, le=1000)


class RetentionSettings(Section):
    """How long the records that are not needed for billing are kept."""

    days: int = Field(default=90, ge=1, le=3650)


class LimitSettings(Section):
    """What one CPO may store with us, in MiB."""

    list_mb: int = Field(default=1024, ge=1, description="Its locations, and its tariffs")
    daily_mb: int = Field(default=1024, ge=1, description="The sessions and CDRs that it adds in a day")


class Settings(Section):
    operator: ProviderSettings = ProviderSettings()
    storage: StorageSettings = StorageSettings()
    http: ProviderHttpSettings = ProviderHttpSettings()
    log: LogSettings = LogSettings()
    oprf: OprfSettings = OprfSettings()
    verification: VerificationSettings = VerificationSettings()
    retention: RetentionSettings = RetentionSettings()
    limits: LimitSettings = LimitSettings()
    cpo: tuple[PartnerSettings, ...] = ()
    webhook: tuple[WebhookSettings, ...] = ()


def load(path: Path | None) -> Settings:
    return settings.load(Settings, path, ENV_PREFIX)
