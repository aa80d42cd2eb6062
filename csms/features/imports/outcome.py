"""What an import did, or would do."""

from pydantic import BaseModel, Field

from chassis.sheets.problems import SheetError

# These are saved one by one, in a transaction that chargers' messages wait for.
MAX_SINGLE_CHANGES = 5000


class Tally(BaseModel):
    created: int = 0
    updated: int = 0
    unchanged: int = 0

    def count(self, before: object, after: object) -> bool:
        """Return whether there is something to save."""
        if before == after:
            self.unchanged += 1
        elif before is None:
            self.created += 1
        else:
            self.updated += 1
        return before != after

    def check_size(self, what: str) -> None:
        if self.created + self.updated > MAX_SINGLE_CHANGES:
            raise SheetError(f"one import can change {MAX_SINGLE_CHANGES:,} {what} at most; split the table")


class Imported(BaseModel):
    dry_run: bool = Field(description="If true, nothing was changed")
    counts: dict[str, Tally] = Field(description="Of cards and vehicles, or of stations")
    notes: list[str] = Field(description="What was assumed or left out")
