"""Names, which may be in any script, and the ids that are made from them."""

import re
import unicodedata
from collections.abc import Container, Iterator, Mapping
from itertools import count

from chassis.masking import may_hold_address
from chassis.text import as_read
from csms.core.errors import InvalidFieldError, NameInUseError

# OCPI's ids have 36 characters, and a number may have to follow.
_STEM = 30
# What Unicode does not take apart into a Latin letter and an accent.
_SPELLED = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "ł": "l", "\u0131": "i", "€": " eur ", "£": " gbp "}
)


def same_name(first: str, second: str) -> bool:
    """Tell whether a reader would take two names for one: case, spacing and the encoding of accents do not count."""
    return folded(first) == folded(second)


def refuse_unreadable(name: str) -> None:
    """For a name that stands in place of an id, in URLs and in the audit trail."""
    if not name.isprintable():
        raise InvalidFieldError("name", "This has an invisible character. Type it anew")
    if not any(each.isalnum() or each == "_" for each in name):
        raise InvalidFieldError("name", "Write a name with a letter or digit in it")


def refuse_name_in_use(kind: str, name: str, names: Mapping[str, str]) -> None:
    """`names` has the names of the others of its kind, by their ids."""
    if any(same_name(name, other) for other in names.values()):
        raise NameInUseError("name", f"Another {kind} has this name. Choose another name, or change that {kind}")


def new_id(kind: str, name: str, names: Mapping[str, str], given: str | None = None) -> str:
    """Return the id for one more of a kind: the one that was given, or else a free one made from its name.

    `names` has the names of those that exist, by their ids. Ids that differ only in case are one id to OCPI.
    """
    refuse_name_in_use(kind, name, names)
    taken = {id.casefold() for id in names}
    if given and given.casefold() in taken:
        raise NameInUseError("id", f"Another {kind} has this id. Choose another, or leave it empty")
    return given or free_id(kind, name, taken)


def free_id(kind: str, name: str, taken: Container[str]) -> str:
    """`taken` has the ids in use, in lower case."""
    return next(id for id in _ids(kind, name) if id not in taken)


def _ids(kind: str, name: str) -> Iterator[str]:
    letters = "".join(each for each in folded(name).translate(_SPELLED) if not unicodedata.combining(each))
    stem = "-".join(re.findall("[a-z0-9]+", letters))[:_STEM].rstrip("-")
    for number in count(1):
        ending = f"-{number}" if number > 1 else ""
        # An id cannot be masked later, so none may look like a vehicle's address.
        yield (stem if stem and not may_hold_address(stem + ending) else kind) + ending


def folded(name: str) -> str:
    """Return what all spellings of a name share."""
    return " ".join(unicodedata.normalize("NFKD", as_read(name)).casefold().split())
