"""Reads a settings file and the environment into a model, and explains what is wrong with them."""

import difflib
import json
import os
import re
import tomllib
import types
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Generic, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, SecretStr, ValidationError
from pydantic_core import ErrorDetails

from chassis.encodings import UNICODE, find_encoding, plain_lines
from chassis.errors import UserError

MAX_FILE_BYTES = 1 << 20
# tomllib's time and memory grow with the square of a key's dots.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){101}""")

_Model = TypeVar("_Model", bound=BaseModel)
_Key = tuple[str | int, ...]
_LISTS = (list, tuple, set, frozenset, Sequence)
# CSMS_HUB__URL is the [hub] section of csms, while CSMS_HUB_LOG__LEVEL belongs to csms-hub.
_OTHER_COMMAND = re.compile(r"CSMS_(EMSP|HUB|SIM)_(?!_)")


@dataclass(frozen=True, repr=False)
class Loaded(Generic[_Model]):
    """Settings, and what they were made from."""

    settings: _Model
    file: bytes | None
    variables: dict[str, str]
    values: dict[str, Any]
    """What the file and the variables say together, without the defaults."""


def load(model: type[_Model], path: Path | None, env_prefix: str) -> _Model:
    """Return the settings in the file, if any, overridden by the environment."""
    return load_with_sources(model, path, env_prefix).settings


def load_with_sources(model: type[_Model], path: Path | None, env_prefix: str) -> Loaded[_Model]:
    file = _read(path) if path else None
    values = _parse(file, path) if path and file else {}
    variables: dict[_Key, str] = {}
    for name, key in _variables(model, env_prefix):
        _assign(values, key, _from_text(name, _kind_at(model, key)), name)
        variables[key] = name
    given = dict(values)
    _fill_sections(model, values)
    try:
        settings = model.model_validate(values, context={"folder": path.absolute().parent if path else Path.cwd()})
    except ValidationError as invalid:
        problems = dict.fromkeys(_explain(model, error, path, variables) for error in invalid.errors())
        raise UserError("\n".join(problems)) from None
    return Loaded(settings, file, {name: os.environ[name] for name in variables.values()}, given)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read the settings file {path}: {error.strerror}") from error
    if len(raw) > MAX_FILE_BYTES:
        raise UserError(f"{path} is over {MAX_FILE_BYTES >> 20} MiB, too large for a settings file")
    return raw


def _parse(raw: bytes, path: Path) -> dict[str, Any]:
    text = plain_lines(_decode(raw, path))
    if _DEEP_KEY.search(text):
        raise UserError(f"{path} holds a key that is nested too deeply, with over 100 dots")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path} is not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{path} holds a value that is nested too deeply or is too long") from None


def _decode(raw: bytes, path: Path) -> str:
    try:
        # A guess at a code page could change a password. The forms of Unicode differ in their first bytes.
        return raw.decode(find_encoding(raw[:64], UNICODE))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}: line {line} is not UTF-8 text; save the file as UTF-8") from None


def _syntax_hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    if re.search("[“”‘’„]", line):
        return '. Use straight quotes (")'
    if "\u00a0" in line:
        return ". The line holds a no-break space"
    if "\\" in line:
        return ". Put text that has backslashes in 'single quotes'"
    return '. Text needs "quotes"' if message.startswith("Invalid value") else ""


def _variables(model: type[BaseModel], prefix: str) -> list[tuple[str, _Key]]:
    found = []
    for name in os.environ:
        other = _OTHER_COMMAND.match(name)
        if not name.startswith(prefix) or name.startswith(prefix + "_") or (other and other[0] != prefix):
            continue
        key = tuple(int(part) if part.isdecimal() else part for part in name[len(prefix) :].lower().split("__"))
        # Kubernetes sets CSMS_PORT and the like for any service named csms.
        if len(key) > 1 or key[0] in model.model_fields:
            found.append((name, key))
    return sorted(found, key=lambda item: [f"{part:09}" if isinstance(part, int) else part for part in item[1]])


def _from_text(name: str, kind: Any) -> Any:
    text = os.environ[name]
    is_list = get_origin(kind) in _LISTS
    if not (is_list or _fields(kind) or get_origin(kind) in (dict, Mapping)):
        return text
    if is_list and not text.lstrip().startswith("["):
        return [item.strip() for item in text.split(",") if item.strip()]
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise UserError(f"{name}: expected JSON, since this setting is a {'list' if is_list else 'table'}") from None


def _assign(values: Any, key: _Key, value: Any, name: str) -> None:
    part, rest = key[0], key[1:]
    empty: Any = ([] if isinstance(rest[0], int) else {}) if rest else None
    if isinstance(values, list) and isinstance(part, int) and part <= len(values):
        if part == len(values):
            values.append(empty)
    elif isinstance(values, dict) and isinstance(part, str):
        values.setdefault(part, empty)
    else:
        raise UserError(f"{name} fits no setting; the entries of a list are numbered from 0, without gaps")
    if rest:
        _assign(values[part], rest, value, name)
    else:
        values[part] = value


def _fill_sections(model: type[BaseModel], values: dict[str, Any]) -> None:
    """Spell out the default sections, so that their paths too start at the file's folder."""
    for name, field in model.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True, validated_data={})
        if isinstance(default, BaseModel) and isinstance(given := values.get(name, {}), dict):
            values[name] = {key: getattr(default, key) for key in default.model_fields_set} | given


def _bare(kind: Any) -> Any:
    if get_origin(kind) in (Annotated, Union, types.UnionType):
        return _bare(next(member for member in get_args(kind) if member is not type(None)))
    return kind


def _fields(kind: Any) -> dict[str, Any]:
    if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        return {field.alias or name: _bare(field.annotation) for name, field in kind.model_fields.items()}
    return {}


def _kind_at(kind: Any, key: _Key) -> Any:
    for part in key:
        kind = _bare(get_args(kind)[0]) if get_origin(kind) in _LISTS else _fields(kind).get(str(part))
    return kind


def _all_keys(kind: Any, above: str = "") -> Iterator[str]:
    for name, inner in _fields(kind).items():
        yield above + name
        yield from _all_keys(_kind_at(inner, (0,)) or inner, f"{above}{name}.")


def _suggest(model: type[BaseModel], key: _Key) -> str:
    typed = str(key[-1]).lower().replace("-", "_")
    known = list(_fields(_kind_at(model, key[:-1])))
    if elsewhere := [name for name in _all_keys(model) if name.rpartition(".")[2] == typed and typed not in known]:
        return f"did you mean {' or '.join(elsewhere[:3])}?"
    if close := difflib.get_close_matches(typed, known, n=1):
        return f"did you mean {close[0]}?"
    return f"the settings here are {', '.join(known)}"


def _explain(model: type[BaseModel], error: ErrorDetails, path: Path | None, variables: dict[_Key, str]) -> str:
    key, value = error["loc"], error["input"]
    kind = _kind_at(model, key)
    dotted = ".".join(part for part in key if isinstance(part, str))
    name = dotted + "".join(f" (entry {part + 1})" for part in key if isinstance(part, int))
    if error["type"] == "extra_forbidden":
        cause = f"unknown setting; {_suggest(model, key)}"
    elif error["type"] == "missing":
        cause = "this setting is required"
    elif get_origin(kind) in _LISTS and _fields(_kind_at(kind, (0,))) and isinstance(value, dict):
        cause = f"write [[{dotted}]], with double brackets, above each entry"
    elif error["type"] == "model_type":
        cause = f"expected a section, written [{dotted}]"
    else:
        cause = "expected a list, written [...]" if error["type"] == "tuple_type" else error["msg"]
        cause = cause.removeprefix("Value error, ").replace("Input should be", "expected")
        # URLs often carry a password or a secret path.
        secret = kind in (None, SecretStr) or get_origin(kind) in _LISTS or dotted.endswith("url")
        if not secret and isinstance(value, str | int | float):
            cause += f", not {json.dumps(value, ensure_ascii=False)[:80]}"
    culprits = (
        variable
        for at, variable in variables.items()
        if key[: len(at)] == at or (error["type"] == "extra_forbidden" and at[: len(key)] == key)
    )
    return ": ".join(str(part) for part in (next(culprits, path), name, cause) if part)
