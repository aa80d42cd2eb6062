"""`csms users` and `csms keys`: the people who may sign in to the console, and API keys."""

import sys
from typing import Annotated, Literal

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from csms.cli import client
from csms.cli.client import call, connect, url
from csms.core.roles import Role

app = typer.Typer(help="The people who may sign in to the console.")
keys = typer.Typer(help="API keys for other programs.")

KeyName = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
Name = Annotated[str, typer.Argument(help="The user's name.", show_default=False)]


@app.command("list")
def list_users(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the users."""
    client.show_list(config, "/users", ["name", "role", "signed_in_at"], as_json, 0)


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
    user = call(config, "PATCH", url("users", name), {"password": _read_password()})
    print(f"Set the password of {user['name']}.")


@app.command()
def role(name: Name, role: Annotated[Role, typer.Argument(case_sensitive=False)], config: ConfigOption = None) -> None:
    """Change what a user may do."""
    user = call(config, "PATCH", url("users", name), {"role": role})
    print(f"{user['name']} is now {user['role']}.")


@app.command()
def remove(name: Name, config: ConfigOption = None) -> None:
    """Remove a user."""
    call(config, "DELETE", url("users", name))
    print(f"Removed {name}.")


@keys.command("list")
def list_keys(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the keys, other than the main one."""
    client.show_list(config, "/keys", ["name", "role", "created_at", "expires_at", "last_used_at"], as_json, 0)


@keys.command()
def create(
    name: KeyName,
    role: Literal["read_only", "support", "admin"] = "read_only",
    expires_at: Annotated[str | None, typer.Option(metavar="TIME", help="Like 2031-12-31.")] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    made = call(config, "POST", "/keys", {"name": name, "role": role, "expires_at": expires_at})
    if as_json:
        print_json(made)
    else:
        print(f"The {role} key {name}, which is shown only now:", file=sys.stderr)
        print(made["key"])


@keys.command()
def revoke(name: KeyName, config: ConfigOption = None) -> None:
    """End a key, at once."""
    call(config, "DELETE", url("keys", name))
    print(f"Revoked {name}.")


def _read_password() -> str:
    # Never an option: a command line shows in the shell's history and in the list of processes.
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
