"""What a backup must know of the service that it is of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Table

from chassis.backup.recovery import SetAside
from chassis.settings import Loaded, Section, load_with_sources

KeyFaults = Callable[[Callable[[str], list[dict[str, str]]], Mapping[str, Path]], Iterable[str]]
"""Given a way to read a backup's small tables, and its files by name, says which keys are lost or changed."""


@dataclass(frozen=True)
class Service:
    name: str
    """That of its SQLite file and its backups."""
    command: str
    settings: type[Section]
    env_prefix: str
    migrations: Path
    outbox: Table
    set_aside: Sequence[SetAside] = ()
    has_keys: bool = True
    """Without keys, it keeps nothing in the data folder but its database."""
    key_faults: KeyFaults = lambda rows, files: ()

    def load(self, config: Path | None) -> Loaded[Any]:
        return load_with_sources(self.settings, config, self.env_prefix)
