"""The sections that more than one service has."""

import re
import socket
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, SecretStr, ValidationInfo, field_validator

from chassis.credentials import same_secret
from chassis.errors import UserError
from chassis.settings.values import Address, HttpUrl, Section, SettingsPath

MIN_API_KEY_LENGTH = 16


class OperatorSettings(Section):
    """Who runs this service, as partners know them."""

    country_code: str = "NL"
    party_id: str = "CPO"
    name: str = Field(default="Example Charging", min_length=1, max_length=100)

    @field_validator("country_code")
    @classmethod
    def _two_letters(cls, code: str) -> str:
        if not re.fullmatch(r"[A-Za-z]{2}", code.strip()):
            raise ValueError('expected two letters, like "NL"')
        return code.strip().upper()

    @field_validator("party_id")
    @classmethod
    def _three_characters(cls, party_id: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9]{3}", party_id.strip()):
            raise ValueError('expected three letters or digits, like "CPO"')
        return party_id.strip().upper()

    @property
    def party(self) -> str:
        return f"{self.country_code}-{self.party_id}"


class StorageSettings(Section):
    """Where the database and the key files are."""

    data_dir: SettingsPath = Path("data")
    url: SecretStr | None = None

    @field_validator("url")
    @classmethod
    def _known_database(cls, url: SecretStr | None) -> SecretStr | None:
        if url is None or not (text := url.get_secret_value().strip()):
            return None
        if not text.startswith(("postgresql://", "postgres://", "sqlite:///")):
            raise ValueError('expected a URL like "postgresql://user@host/db"; leave it out to use SQLite')
        return SecretStr(re.sub(r"^postgres://", "postgresql://", text))

    def database_url(self, name: str) -> str:
        """Return `url`, or else that of the SQLite file `name`.db, whose private folder is made if need be."""
        if self.url:
            return self.url.get_secret_value()
        try:
            self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"storage.data_dir: cannot use {self.data_dir} as a folder: {error.strerror}") from error
        return f"sqlite:///{self.data_dir.absolute() / name}.db"

    def key_path(self, name: str) -> Path:
        return self.data_dir / "keys" / f"{name}.key"


class HttpSettings(Section):
    """The HTTP port."""

    listen: Address = Address("127.0.0.1", 8080)
    public_url: HttpUrl | None = None
    api_key: SecretStr | None = None
    metrics_key: SecretStr | None = None

    @field_validator("public_url")
    @classmethod
    def _no_closing_slash(cls, url: str | None) -> str | None:
        if url and ("?" in url or "#" in url):
            raise ValueError("expected a URL with no query or fragment")
        return url and url.rstrip("/")

    @field_validator("api_key", "metrics_key")
    @classmethod
    def _hard_to_guess(cls, key: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        if key is not None and not re.fullmatch(rf"[!-~]{{{MIN_API_KEY_LENGTH},}}", key.get_secret_value()):
            advice = "; leave it out to have one made" if info.field_name == "api_key" else ""
            raise ValueError(f"expected at least {MIN_API_KEY_LENGTH} ASCII characters and no spaces{advice}")
        return key

    def is_metrics_key(self, key: str) -> bool:
        return self.metrics_key is not None and same_secret(key, self.metrics_key.get_secret_value())

    @property
    def base_url(self) -> str:
        """Where others reach us, with no closing slash."""
        return self.public_url or f"http://{self.listen.local}"

    def bound_to(self, listener: socket.socket) -> Self:
        """Return a copy that has the socket's real port, and a `public_url` in any case."""
        bound = self.model_copy(update={"listen": Address(self.listen.host, listener.getsockname()[1])})
        return bound.model_copy(update={"public_url": bound.base_url})


class LogSettings(Section):
    """What goes to stderr."""

    level: Literal["debug", "info", "warning", "error"] = "info"
    format: Literal["console", "json"] = "console"

    @field_validator("level", "format", mode="before")
    @classmethod
    def _any_case(cls, word: object) -> object:
        return word.strip().lower() if isinstance(word, str) else word
