"""How a command reaches the running service."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chassis.cli import print_table

if TYPE_CHECKING:
    from chassis.apiclient import ApiClient

ContractOption = Annotated[str | None, typer.Option("--contract", metavar="ID", help="Only this contract's.")]
LimitOption = Annotated[int, typer.Option(min=1, help="The most to show.")]


def connect(config: Path | None) -> "ApiClient":
    from chassis.apiclient import ApiClient
    from roaming.emsp.settings import load

    settings = load(config)
    return ApiClient(settings.http, settings.storage)


def ask(config: Path | None, method: str, *path: str, body: Any = None, **params: Any) -> Any:
    from chassis.apiclient import segment

    with connect(config) as api:
        return api.request(method, "".join(f"/{segment(part)}" for part in path), body, params=params)


def print_list(config: Path | None, path: str, columns: Sequence[str], as_json: bool, **params: Any) -> None:
    with connect(config) as api:
        print_table(api.items(path, **params), columns, as_json=as_json)
