"""The book: signed MMBtu by series."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from rbgarch.errors import InputError
from rbgarch.exports.grid import Sheet, quoted, text
from rbgarch.exports.numbers import parse_number
from rbgarch.exports.reader import load_sheets
from rbgarch.exports.settings import ReadingSettings
from rbgarch.exports.vocabulary import series_name
from rbgarch.text import from_cell

COLUMNS = ("series", "mmbtu")


def read_positions(path: Path) -> pd.DataFrame:
    """A CSV or Excel file with the columns `series` and `mmbtu`. Other columns are ignored."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a file with the columns series and mmbtu.")
    for sheet in load_sheets(path, path.name, ReadingSettings().for_file(path), []):
        for row in range(sheet.height):
            labels = [text(column[row]).casefold() for column in sheet.columns]
            if all(labels.count(name) == 1 for name in COLUMNS):
                return _rows_below(sheet, row, *map(labels.index, COLUMNS))
    raise InputError(
        f'{path.name} has no header with one column "series" and one "mmbtu". Write it as\n'
        "series,mmbtu\nChicago,10000\nNG1,-10000"
    )


def _rows_below(sheet: Sheet, header: int, names: int, amounts: int) -> pd.DataFrame:
    rows = []
    for row in range(header + 1, sheet.height):
        name, cell = from_cell(text(sheet.columns[names][row])), sheet.columns[amounts][row]
        if not name and not text(cell):
            continue
        where = f"{sheet.place(row, amounts, 'mmbtu')}: {quoted(cell)}"
        if sheet.fields_per_row and sheet.fields_per_row[row] > sheet.fields_per_row[header]:
            raise InputError(f"{where} is followed by a stray cell. Write 10000, not 10,000.")
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        # "10,000" is ten thousand unless the file is of the kind that has decimal commas.
        doubtful = point != comma and (sheet.separator == ";" or "," not in str(cell))
        if point is not None and comma is not None and doubtful:
            raise InputError(f"{where} could be {point:g} or {comma:g}. Write it without marks.")
        amount = comma if point is None else point
        if amount is None or not name:
            raise InputError(f"{where} needs a series beside it and must be a number. Correct it.")
        rows.append((series_name(name), amount))
    return pd.DataFrame(rows, columns=list(COLUMNS))


def net_positions(positions: pd.DataFrame | Mapping[str, float] | pd.Series) -> pd.Series:
    """MMBtu by series, in the book's order. Several lines for one series are added up."""
    if not isinstance(positions, pd.DataFrame):
        positions = pd.DataFrame(list(positions.items()), columns=list(COLUMNS))
    if not set(COLUMNS) <= set(positions.columns):
        raise InputError("positions needs the columns series and mmbtu.")
    if positions.empty:
        raise InputError("The book holds no positions. Add a line for each: series, mmbtu.")
    amounts = pd.to_numeric(positions["mmbtu"], errors="coerce").astype(float)
    if (faulty := ~np.isfinite(amounts) | positions["series"].isna()).any():
        name, amount = positions.loc[faulty, list(COLUMNS)].iloc[0]
        raise InputError(f'The position "{name}, {amount}" needs a series and a number of MMBtu.')
    return amounts.groupby(positions["series"].astype(str).to_numpy(), sort=False).sum()
