"""How far a CDR has got on its way to the partner who pays it."""

from enum import StrEnum


class Delivery(StrEnum):
    PENDING = "pending"
    LISTED = "listed"
    """The partner takes no pushes, and has yet to fetch it."""
    DELIVERED = "delivered"
    REFUSED = "refused"
    DISCARDED = "discarded"
    WITHHELD = "withheld"
    """A credit that is not sent unless the partner gets the CDR that it credits."""
