"""What a person or an API key may do."""

from enum import StrEnum
from typing import Literal


class Role(StrEnum):
    """Weakest first."""

    METRICS = "metrics"
    READ_ONLY = "read_only"
    SUPPORT = "support"
    ADMIN = "admin"

    def covers(self, needed: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(needed)


UserRole = Literal[Role.READ_ONLY, Role.SUPPORT, Role.ADMIN]
"""Only a key can have the role `metrics`."""
