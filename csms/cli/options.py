"""The options and arguments that many commands have."""

from typing import Annotated

import typer

LIMIT = 50

Limit = Annotated[int, typer.Option("--limit", "-n", min=0, help="The most rows to show; 0 for all.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]
Maybe = Annotated[str | None, typer.Option(show_default=False)]
Search = Annotated[
    str | None, typer.Argument(metavar="[TEXT]", help="A part of the id or the name.", show_default=False)
]
NewAccount = Annotated[
    bool | None,
    typer.Option(
        "--new-account/--existing-account", help="Refuse an account that is not so. Unset, a new one is made."
    ),
]
Since = Annotated[str | None, typer.Option(metavar="TIME", help="Like 2031-03-01 or 2031-03-01T06:00+01:00; else UTC.")]
Until = Annotated[str | None, typer.Option(metavar="TIME", help="Up to, and not including, this time.")]

Id = Annotated[str, typer.Argument(metavar="ID", show_default=False)]
Account = Annotated[str, typer.Argument(metavar="ACCOUNT", show_default=False)]
Stations = Annotated[list[str], typer.Argument(metavar="STATION...", show_default=False)]


def saying_if_new(path: str, new_account: bool | None) -> str:
    return path if new_account is None else f"{path}?new_account={new_account}"
