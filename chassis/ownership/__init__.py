"""Each table declares whose its rows are, how long they stay, and what export and erasure do with them.

    decisions = Table(
        "decisions",
        metadata,
        ...,
        info=declare(
            station="station_id",
            account="account",
            token=("key", "contract"),
            at="at",
            kept=Expires("at", "decisions_days"),
            erase=DELETE,
            export="decisions",
        ),
    )

`Records` exports, erases and expires rows by these declarations alone.
"""

from chassis.ownership.declaration import (
    DAILY,
    DELETE,
    HOURLY,
    REDACT,
    WITH_PARENT,
    WITH_STATION,
    Anonymise,
    AtMost,
    Eraser,
    Expires,
    Keep,
    Omit,
    Periods,
    Redact,
    Supplied,
    Unsettled,
    declaration,
    declare,
)
from chassis.ownership.mentions import Mentions
from chassis.ownership.person import ERASED, Holding, Person
from chassis.ownership.records import Records
from chassis.ownership.rows import Rows, batches, delete_rows, keyed, redact, remove_station

__all__ = [
    "DAILY",
    "DELETE",
    "ERASED",
    "HOURLY",
    "REDACT",
    "WITH_PARENT",
    "WITH_STATION",
    "Anonymise",
    "AtMost",
    "Eraser",
    "Expires",
    "Holding",
    "Keep",
    "Mentions",
    "Omit",
    "Periods",
    "Person",
    "Records",
    "Redact",
    "Rows",
    "Supplied",
    "Unsettled",
    "batches",
    "declaration",
    "declare",
    "delete_rows",
    "keyed",
    "redact",
    "remove_station",
]
