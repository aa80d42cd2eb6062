"""Sends a long `IN` list of texts or integers as one parameter, so that no list is too long for a statement.

PostgreSQL takes 32,767 parameters, and SQLite as few as 32,766.
"""

from collections.abc import Sequence
from typing import Any

import orjson
from sqlalchemy import BindParameter, Dialect, Integer, String

# A shorter list stays as it is, since the planner knows most about that.
LONG = 1000


def allow_long_lists(dialect: Dialect) -> None:
    class Compiler(dialect.statement_compiler):  # type: ignore[name-defined,misc]
        # SQLAlchemy has no public hook that sees a list's length once its statement is cached.
        def _literal_execute_expanding_parameter(
            self, name: str, parameter: BindParameter[Any], values: Sequence[Any], **options: Any
        ) -> Any:
            expand = super()._literal_execute_expanding_parameter
            if len(values) < LONG or not isinstance(parameter.type, String | Integer):
                return expand(name, parameter, values, **options)
            if dialect.name == "sqlite":
                bound, marker = expand(name, parameter, [orjson.dumps(list(values)).decode()], **options)
                return bound, f"SELECT value FROM json_each({marker})"
            # The marker ends in a cast to the items' type.
            bound, marker = expand(name, parameter, [list(values)], **options)
            return bound, f"SELECT unnest({marker}[])"

    dialect.statement_compiler = Compiler
