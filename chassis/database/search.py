"""Finding rows by text in any letter case. SQLite folds only ASCII, and PostgreSQL as its locale says, so we do it."""

import unicodedata
from collections.abc import Callable
from typing import Any

from sqlalchemy import (
    Boolean,
    ColumnElement,
    Dialect,
    LargeBinary,
    Text,
    TypeDecorator,
    case,
    cast,
    func,
    literal,
    select,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from chassis.database.transaction import Reader
from chassis.text import LOOKALIKES, as_read

_MORE_CASES = {letter: letters for letters in ("Iiİı", "Σςσ", "ßẞ") for letter in letters}
_SHARP_S = {"ß": "ss", "ẞ": "ss"}


def _cases(letter: str) -> list[str]:
    """Return the letter in each of its cases, in the order of their code points."""
    forms = _MORE_CASES.get(letter) or (letter, letter.lower(), letter.upper())
    return sorted({form for form in forms if len(form) == 1})


class _Pattern(TypeDecorator[str]):
    """A part of a text, which is sent as the pattern that finds it."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str:
        glob = dialect.name == "sqlite"

        def fitting(letter: str) -> str:
            if len(cases := _cases(letter)) > 1 or letter in "*?[":
                return f"[{''.join(cases)}]"
            return letter if glob or letter.isalnum() or not letter.isascii() else f"\\{letter}"

        pattern = "".join(map(fitting, value or ""))
        return f"*{pattern}*" if glob else pattern


class _Contains(FunctionElement[bool]):
    type = Boolean()
    inherit_cache = True


@compiles(_Contains)
def _compile_contains(element: _Contains, compiler: SQLCompiler, **options: Any) -> str:
    text, pattern = (compiler.process(each, **options) for each in element.clauses)
    return f"({text} {'GLOB' if compiler.dialect.name == 'sqlite' else '~'} {pattern})"


class _IsAscii(FunctionElement[bool]):
    type = Boolean()
    inherit_cache = True


@compiles(_IsAscii)
def _compile_is_ascii(element: _IsAscii, compiler: SQLCompiler, **options: Any) -> str:
    [text] = element.clauses
    size = func.length(cast(text, LargeBinary)) if compiler.dialect.name == "sqlite" else func.octet_length(text)
    return f"({compiler.process(func.length(text) == size, **options)})"


def has_text(column: ColumnElement[Any], part: str) -> ColumnElement[bool]:
    """Letter case, the kind of a space, and soft hyphens and joiners make no difference."""
    part = unicodedata.normalize("NFC", as_read(part) or part).translate(str.maketrans(_SHARP_S))
    replaced = column
    for character, plain in (LOOKALIKES | _SHARP_S).items():
        replaced = func.replace(replaced, character, plain, type_=Text)
    # Replacing takes most of a scan's time, and few texts need it.
    return _Contains(case((_IsAscii(column), column), else_=replaced), literal(part, _Pattern))


def equals_text(column: ColumnElement[Any], text: str) -> ColumnElement[bool]:
    """Letter case makes no difference. It uses no index: for that, see `stored_spellings`."""
    return (func.length(column) == len(text)) & _Contains(column, literal(text, _Pattern))


async def stored_spellings(reader: Reader, text: str, *columns: ColumnElement[Any]) -> set[str]:
    """Return the values that differ from the text at most by letter case. Each column must lead an index.

    It jumps through the index from one possible spelling to the next, so a table's size hardly matters.
    """
    letters, found = [_cases(letter) for letter in text], set[str]()
    lower, upper = (_in_case(text, change) for change in (str.lower, str.upper))
    for column in columns:
        a = cast(literal("a"), column.type)
        by_code, lower_first = await reader.scalar(select(a > "B")), await reader.scalar(select(a < "A"))
        first, last = ("".join(each[end] for each in letters) for end in (0, -1))
        if not by_code:  # a language's collation keeps a word's spellings together
            first, last = (lower, upper) if lower_first else (upper, lower)
        onward = column >= first
        while value := await reader.scalar(select(column).where(onward, column <= last).order_by(column).limit(1)):
            if len(value) == len(text) and all(each in cases for each, cases in zip(value, letters, strict=True)):
                found.add(value)
            following = _spelling_after(value, letters) if by_code else None
            onward = column > value if following is None else column >= following
    return found


def _in_case(text: str, change: Callable[[str], str]) -> str:
    return "".join(changed if len(changed := change(letter)) == 1 else letter for letter in text)


def _spelling_after(value: str, letters: list[list[str]]) -> str | None:
    """Return the first spelling that sorts after the value, by code points."""
    fits = next(
        (place for place, cases in enumerate(letters) if value[place : place + 1] not in cases), len(letters) - 1
    )
    for place in range(fits, -1, -1):
        if later := [letter for letter in letters[place] if letter > value[place : place + 1]]:
            return value[:place] + later[0] + "".join(cases[0] for cases in letters[place + 1 :])
    return None
