"""Settings: the sections that all services share, read from a TOML file and the environment."""

from chassis.settings.loading import load
from chassis.settings.sections import HttpSettings, LogSettings, OperatorSettings, StorageSettings
from chassis.settings.values import Address, HttpUrl, Section, SettingsPath, check_url

__all__ = [
    "Address",
    "HttpSettings",
    "HttpUrl",
    "LogSettings",
    "OperatorSettings",
    "Section",
    "SettingsPath",
    "StorageSettings",
    "check_url",
    "load",
]
