"""How large a table may be. A small file can stand for a huge table, so its size alone bounds nothing."""

from collections.abc import Sequence

from chassis.sheets.problems import SheetError

MAX_BYTES = 16 << 20
MAX_ROWS = 50_000
MAX_COLUMNS = 1000
MAX_CELLS = 5_000_000
MAX_CHARACTERS = 32_000_000
# As in the csv module, and four times what Excel allows.
MAX_CELL_CHARACTERS = 131_072
MAX_ROW_CHARACTERS = 1_000_000
# Spreadsheets may save all of their million rows, though most are empty.
MAX_LINES = 2_000_000
MAX_JSON_VALUES = 2_000_000


class Budget:
    """Counts the cells of a file, and the text in them."""

    def __init__(self) -> None:
        self._cells = self._characters = 0

    def spend(self, cells: int, characters: int = 0) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > MAX_CELLS:
            raise SheetError(f"the file has more than {MAX_CELLS:,} cells; split it, or remove columns")
        if self._characters > MAX_CHARACTERS:
            raise SheetError(f"the cells hold more than {MAX_CHARACTERS:,} characters; split the file")

    def spend_row(self, cells: Sequence[object]) -> None:
        self.spend(len(cells), sum(len(cell) for cell in cells if isinstance(cell, str)))


def too_many_rows() -> SheetError:
    return SheetError(f"the table has more than {MAX_ROWS:,} rows; split it")
