"""Finding rows by a part of their free text."""

from typing import Any

from sqlalchemy import ColumnElement, Text, func

from chassis.text import LOOKALIKES, as_read


def has_text(column: ColumnElement[Any], part: str) -> ColumnElement[bool]:
    """Letter case, the kind of a space, and soft hyphens and joiners make no difference."""
    for character, plain in LOOKALIKES.items():
        column = func.replace(column, character, plain, type_=Text)
    return column.icontains(as_read(part) or part, autoescape=True)
