"""A sheet of cells, which is all that later steps know of a file's format."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rbgarch.errors import InputError
from rbgarch.exports import limits

# Text is trimmed, and an empty cell is "".
Cell = str | float | datetime.date


@dataclass(frozen=True)
class Sheet:
    """Rows and columns count from 0. `name` is empty in a text file, `separator` in a workbook."""

    file: str
    name: str
    columns: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    separator: str = ""
    fields_per_row: Sequence[int] = ()
    ends_mid_line: bool = False

    @property
    def height(self) -> int:
        return len(self.lines)

    @property
    def title(self) -> str:
        return f'{self.file}, sheet "{self.name}"' if self.name else self.file

    def place(self, row: int, column: int | None = None, label: str = "") -> str:
        """Where a cell is, in the words with which every message starts."""
        where = f"{self.title}, {'row' if self.name else 'line'} {self.lines[row]}"
        if column is None:
            return where
        return f"{where}, column {quoted(label) if label else letters(column)}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def text(cell: Cell) -> str:
    """A cell as a label, on one line."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def quoted(cell: Cell) -> str:
    shown = "".join(letter if letter.isprintable() else "?" for letter in text(cell)[:61])
    return f'"{shown[:60]}..."' if len(shown) > 60 else f'"{shown}"'


def transpose(title: str, rows: Sequence[Sequence[Cell]]) -> list[tuple[Cell, ...]]:
    limits.check(title, len(rows) * max(map(len, rows), default=0), limits.SHEET_CELLS, "cells")
    return list(zip_longest(*rows, fillvalue=""))


def refuse_unfinished(sheet: Sheet) -> None:
    """Stop at a sheet that was saved while Bloomberg's add-in was still filling it."""
    for column, cells in enumerate(sheet.columns):
        markers = [cell for cell in set(cells) if isinstance(cell, str) and cell[:1] == "#"]
        waiting = [cells.index(cell) for cell in markers if "requesting" in cell.casefold()]
        if waiting:
            row = min(waiting)
            raise InputError(
                f"{sheet.place(row, column)}: the sheet still shows {quoted(cells[row])}. "
                "Open it on a Bloomberg terminal, wait for the prices to arrive, and save it again."
            )
