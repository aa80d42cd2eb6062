"""`csms users`: the people who may sign in to the console."""

import sys
from typing import Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_table
from csms.cli.server import connect
from csms.core.roles import Role

app = typer.Typer(help="The people who may sign in to the console.")

Name = Annotated[str, typer.Argument(help="The user's name.", show_default=False)]


@app.command("list")
def list_users(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the users."""
    with connect(config) as api:
        print_table(api.items("/users"), ["name", "role", "signed_in_at"], as_json=as_json)


@app.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="What the user may do.")] = Role.READ_ONLY,
    config: ConfigOption = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    with connect(config) as api:
        user = api.request("POST", "/users", {"name": name, "role": role, "password": _read_password()})
    print(f"Added {user['name']} as {user['role']}.")


@app.command()
def password(name: Name, config: ConfigOption = None) -> None:
    """Set a user's password, and sign them out everywhere. It is asked for, or read from standard input."""
    user = _request(config, "PATCH", name, {"password": _read_password()})
    print(f"Set the password of {user['name']}.")


@app.command()
def role(name: Name, role: Annotated[Role, typer.Argument(case_sensitive=False)], config: ConfigOption = None) -> None:
    """Change what a user may do."""
    user = _request(config, "PATCH", name, {"role": role})
    print(f"{user['name']} is now {user['role']}.")


@app.command()
def remove(name: Name, config: ConfigOption = None) -> None:
    """Remove a user."""
    _request(config, "DELETE", name)
    print(f"Removed {name}.")


def _request(config: ConfigOption, method: str, name: str, body: Any = None) -> Any:
    from chassis.apiclient import segment

    with connect(config) as api:
        return api.request(method, f"/users/{segment(name)}", body)


def _read_password() -> str:
    # Never an option: a command line shows in the shell's history and in the list of processes.
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
