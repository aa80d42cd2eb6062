"""The settings in a backup, and the file that is made of them to serve with after a restore."""

import os
import re
import shlex
import ssl
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import tomli_w
from pydantic import BaseModel

from chassis.backup.files import why_unreadable
from chassis.database import urls
from chassis.settings import Loaded

FOLDER = "restored-settings"
ORIGINAL, ENVIRONMENT = "original.toml", "environment"

_URL = ["storage", "url"]
_FILES_IN_URL = ("sslrootcert", "sslcert", "sslkey", "sslcrl", "passfile", "servicefile")
# No settings of ours, but our libraries act on them.
_OTHER_VARIABLES = re.compile(r"FORWARDED_ALLOW_IPS|PG(HOST|PORT|USER|PASSWORD|PASSFILE|DATABASE|SERVICE\w*|SSL\w+)")


@dataclass(frozen=True, slots=True)
class NamedFile:
    """A file that a setting names, such as a certificate."""

    key: list[str | int]
    """The setting, followed by the parameter if that is a URL."""
    path: str

    @property
    def setting(self) -> str:
        return ".".join(map(str, self.key))

    @property
    def name(self) -> str:
        return self.setting + Path(self.path).suffix

    def fault(self) -> str | None:
        cause = why_unreadable(Path(self.path))
        return cause and f"{self.setting}: {self.path} cannot be read: {cause}"


@dataclass(frozen=True, slots=True, repr=False)
class SavedSettings:
    merged: str
    """The file and the environment as one TOML document."""
    had_file: bool
    variables: list[str]
    files: list[NamedFile]

    @property
    def names(self) -> list[str]:
        return [ORIGINAL] * self.had_file + [ENVIRONMENT] * bool(self.variables) + [file.name for file in self.files]

    def values(self, folder: Path) -> dict[str, Any]:
        """Return the settings, with each file that they name looked for in `folder`."""
        values = tomllib.loads(self.merged)
        for file in self.files:
            copy = str(folder.absolute() / file.name)
            *above, last = file.key
            if above == _URL:
                storage = values["storage"]
                storage["url"] = re.sub(rf"(?<=[?&]{last}=)[^&]*", quote(copy), storage["url"])
            else:
                section: Any = values
                for part in above:
                    section = section[part]
                section[last] = copy
        return values

    def to_serve_with(self, values: dict[str, Any], unpacked: Path) -> bytes:
        """Return a settings file that has these values: the operator's own, with its comments, if that does."""
        overridden = any(not _OTHER_VARIABLES.fullmatch(name) for name in self.variables)
        if self.had_file and not overridden and values == tomllib.loads(self.merged):
            return (unpacked / ORIGINAL).read_bytes()
        return tomli_w.dumps(values).encode()


def save(loaded: Loaded[Any], scratch: Path) -> tuple[SavedSettings, dict[str, Path]]:
    """Return what the manifest says of the settings, and the files that go with it, by name."""
    files = [file for file in named_files(loaded.settings) if not file.fault()]
    paths = {file.name: Path(file.path) for file in files}
    variables = loaded.variables | {name: text for name, text in os.environ.items() if _OTHER_VARIABLES.fullmatch(name)}
    if variables:
        paths[ENVIRONMENT] = scratch / ENVIRONMENT
        lines = (f"{name}={shlex.quote(text)}\n" for name, text in sorted(variables.items()))
        paths[ENVIRONMENT].write_bytes(os.fsencode("".join(lines)))
    if loaded.file is not None:
        paths[ORIGINAL] = scratch / ORIGINAL
        paths[ORIGINAL].write_bytes(loaded.file)
    merged = tomli_w.dumps(_without_nulls(loaded.values))
    return SavedSettings(merged, loaded.file is not None, sorted(variables), files), paths


def named_files(settings: Any) -> list[NamedFile]:
    files = [file for file in _paths(settings, []) if file.key != ["storage", "data_dir"]]
    url = settings.storage.url and urls.parse(settings.storage.url.get_secret_value())
    if isinstance(url, urls.PostgresUrl):
        given = {**url.parameters, **url.extras}
        # The system's roots are the next machine's own.
        not_ours = None, ssl.get_default_verify_paths().cafile
        files += [NamedFile([*_URL, name], given[name]) for name in _FILES_IN_URL if given.get(name) not in not_ours]
    return files


def _paths(value: object, key: list[str | int]) -> Iterator[NamedFile]:
    if isinstance(value, Path):
        yield NamedFile(key, str(value))
    elif isinstance(value, BaseModel | tuple):
        for part, inner in value if isinstance(value, BaseModel) else enumerate(value):
            yield from _paths(inner, [*key, part])


def _without_nulls(value: Any) -> Any:
    """A variable's JSON may have them, and TOML cannot."""
    if isinstance(value, dict):
        return {key: _without_nulls(inner) for key, inner in value.items() if inner is not None}
    return [_without_nulls(inner) for inner in value] if isinstance(value, list) else value
