"""What a person or an API key may do."""

from enum import StrEnum


class Role(StrEnum):
    """Weakest first."""

    READ_ONLY = "read_only"
    SUPPORT = "support"
    ADMIN = "admin"

    def covers(self, needed: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(needed)
