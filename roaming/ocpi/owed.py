"""What is unsettled with a partner, for an operator who ends the connection."""

from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import Row


class Owed(BaseModel):
    cdrs: int = Field(default=0, description="Our CDRs that it does not have yet. An eMSP issues none")
    amounts: dict[str, Decimal] = Field(default={}, description="Their sum with VAT, by currency")
    sessions: int = Field(description="Sessions with it that are running, or wait to be billed")
    messages: int = Field(description="All that is in its outbox")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def summary(self) -> str:
        amounts = ", ".join(f"{amount:.2f} {currency}" for currency, amount in self.amounts.items())
        parts = (
            (self.cdrs, f"Undelivered CDRs: {self.cdrs}, for {amounts}."),
            (self.sessions, f"Open sessions: {self.sessions}."),
            (self.messages, f"Messages in its outbox: {self.messages}."),
        )
        return " ".join(sentence for count, sentence in parts if count) or "Nothing is owed."


ReadOwed = Callable[[Row[Any], int], Awaitable[Owed]]
"""Takes the partner's row, and the number of messages in its outbox."""
