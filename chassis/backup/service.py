"""What a backup must know of the service that it is of."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Table

from chassis.backup.recovery import SetAside
from chassis.settings import Loaded, Section, load_with_sources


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

    def load(self, config: Path | None) -> Loaded[Any]:
        return load_with_sources(self.settings, config, self.env_prefix)
