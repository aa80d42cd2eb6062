"""Reading a paged list to its end."""

from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

from yarl import URL

from roaming.ocpi.client import Answer, PartnerError, TooLargeError, UnavailableError, whole_number

PAGE_LIMIT = 200_000
ITEM_LIMIT = 10_000_000
# In a row, unless the list's count says that more is to come.
EMPTY_PAGE_LIMIT = 100
# Once we have as many items as the list's count. Some platforms link every page to a next one, for ever.
_SPARE_PAGES = 3
# A wider circle ends at the limits above.
_REMEMBERED_PAGES = 1000
# In a row, with the same objects as an earlier page, though perhaps under a new link and with new dates.
STALE_PAGE_LIMIT = 100


class EndlessError(PartnerError):
    """A list has no end, so reading it again at once would not help."""


class IncompleteError(PartnerError):
    """A list was read to its end, but may hold more than its pages gave. What is missing has not been withdrawn."""


async def read_pages(
    get: Callable[[URL], Awaitable[Answer]], url: URL, *, limit: int = PAGE_LIMIT, item_limit: int = ITEM_LIMIT
) -> AsyncIterator[list[Any]]:
    """Yield the items of a list. An item may come twice, but none is skipped.

    Without a `date_from`, this ends without an error only if the whole list was seen.
    """
    seen: deque[int] = deque(maxlen=_REMEMBERED_PAGES)
    contents: deque[int] = deque(maxlen=_REMEMBERED_PAGES)
    stale = 0
    total, previous, linked, gap = None, None, False, False
    changes_only, received, most, empty = "date_from" in url.query, 0, None, 0
    for _ in range(limit):
        seen.append(hash(url))
        try:
            answer = await get(url)
        except TooLargeError:
            # Big sites and signed CDRs fill a page long before its count is reached.
            if (size := whole_number(url.query.get("limit")) or 0) <= 1:
                raise
            url = url.update_query(limit=max(1, size // 4))
            continue
        if not isinstance(answer.data, list | None):
            raise UnavailableError("the answer's data is not a list")
        items, offset, following = answer.data or [], _offset(url), answer.next_page
        yield items
        # Some platforms count nothing on an empty page, though the list goes on.
        stated = total if following and not items and total else answer.total
        gone = total - stated if total is not None and stated is not None else 0
        repeated, previous, total = items == previous, items or previous, stated
        received, empty = received + len(items), 0 if items else empty + 1
        if received > item_limit:
            raise EndlessError(f"the list has more than {item_limit:,} objects")
        if items:
            content = hash(tuple(map(_name, items)))
            stale = stale + 1 if content in contents else 0
            contents.append(content)
        if stale >= STALE_PAGE_LIMIT:
            raise EndlessError(f"the list has {stale} pages in a row that bring no new object")
        most = most if total is None else max(most or 0, total)
        if gone > 0 and offset:
            # Items left the list while we read it, so others slid into the pages behind us.
            url, previous = url.update_query(offset=max(0, offset - gone)), None
            seen.clear()
        elif following:
            # A platform that filters each page after it has cut it sends empty ones in the middle of a list.
            circle = repeated or hash(following) in seen
            # Nothing but empty pages that link on is no ground for dropping all that we hold.
            counted = most is not None and received >= most and (received or changes_only)
            if counted and empty and (circle or empty >= _SPARE_PAGES):
                return
            if circle:
                raise EndlessError("the list's pages go in a circle")
            if empty >= EMPTY_PAGE_LIMIT and not offset < _offset(following) < (total or 0):
                raise EndlessError(f"the list has {empty} empty pages in a row, and no end")
            url, linked, gap = following, True, gap or not items
        elif items and not (linked or repeated) and offset + len(items) < (total or 0):
            # Some platforms give no Link, and what we left unread would count as withdrawn.
            url = url.update_query(offset=offset + len(items))
        elif changes_only or (not gap if total is None else received >= total):
            return
        else:
            raise IncompleteError(
                "it has an empty page" if total is None else f"it counts {total}, and gave {received}"
            )
    raise EndlessError(f"the list has more than {limit} pages")


def _name(item: object) -> str:
    return str(item.get("uid") or item.get("vehicle_id") or item.get("id") if isinstance(item, dict) else item)


def _offset(url: URL) -> int:
    return whole_number(url.query.get("offset")) or 0
