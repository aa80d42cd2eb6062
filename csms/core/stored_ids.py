"""The form in which a card, a group or an account's id is stored. One that may be a MAC is kept only as a VID."""

import re

from chassis.masking import may_hold_address
from csms.core.tokens import vid_input
from roaming.oprf import Key
from roaming.uids import without_separators

# What OCPP 1.6 allows a group.
_SHORT = 20
_VID = re.compile(r"[0-9A-F]{64}")


def is_vid(uid: str) -> bool:
    """Tell whether a stored card may be one whose own digits are not kept."""
    return _VID.fullmatch(uid) is not None


class StoredIds:
    """Each method returns its own results unchanged, so a thing can be named as it was typed or as it is shown."""

    def __init__(self, key: Key) -> None:
        self._key = key

    def card(self, uid: str) -> str:
        """With no separators, and in upper case, which keeps a card apart from a vehicle with the same six bytes."""
        uid = without_separators(uid.strip()).upper()
        return self._vid(hidden) if (hidden := vid_input(uid)) else uid

    def group(self, name: str) -> str:
        """A group is often named after one of its cards, and stations compare it as they do a card."""
        return self._vid(vid_input(name) or name.upper().encode())[:_SHORT] if may_hold_address(name) else name

    def name(self, id: str) -> str:
        """For the id of an account or of a group of stations, where every other spelling is another one."""
        return self._vid(b"name " + id.encode())[:_SHORT] if may_hold_address(id) else id

    def _vid(self, hidden: bytes) -> str:
        return self._key.evaluate(hidden).hex().upper()
