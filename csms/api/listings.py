"""How a feature offers one of its lists for export."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from chassis.sheets.writing import Value
from chassis.web import Page

Layout = Mapping[str, Callable[[Any], Value]]
"""Each column's heading, and how to get its cell from an item."""


@dataclass(frozen=True, slots=True)
class Listing:
    """`filters` is the list's dependency. Its dataclass goes to `page` as `only`, and has a `since` and an `until`.

    Those bound each item's attribute `time`, in the zone of the location in its column `location_id`.
    """

    name: str
    description: str
    filters: Any
    page: Callable[..., Awaitable[Page[Any]]]
    layout: Layout
    time: str
