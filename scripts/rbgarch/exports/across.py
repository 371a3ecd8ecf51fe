"""Turning tables whose dates run across the columns, so that the dates run down."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from rbgarch.errors import InputError
from rbgarch.exports import vocabulary as words
from rbgarch.exports.dates import from_number, is_date, parse_date
from rbgarch.exports.grid import Cell, Sheet
from rbgarch.exports.numbers import is_number
from rbgarch.exports.problems import Log
from rbgarch.exports.tables import HEADER_ROWS, are_serials, is_detail


def turn_across(sheet: Sheet, log: Log) -> list[Sheet]:
    """A turned section for each table with a row of days, or none if the dates run down."""
    first = _first_row_of_days(sheet)
    if first is None:
        return []
    days = {row: found for row in range(first, sheet.height) if (found := _days(sheet.row(row)))}
    if _dates_run_down(sheet, days):
        return []
    # Adjacent rows of days, such as trade and delivery dates, head one table.
    heads = [row for row in days if row - 1 not in days]
    tops = [0, *(_top(sheet, head, days[head][0]) for head in heads[1:])]
    sections = [
        _turned(sheet, top, head, end, log)
        for top, head, end in zip(tops, heads, [*tops[1:], sheet.height], strict=True)
    ]
    return [replace(section, is_stacked=len(sections) > 1) for section in sections]


def _first_row_of_days(sheet: Sheet) -> int | None:
    for row in range(min(sheet.height - 1, HEADER_ROWS)):
        cells = sheet.row(row)
        if (columns := _days(cells)) and not is_detail(sheet, row, columns[0]):
            return row
        if any(map(is_date, cells)) and sum(map(is_number, cells)) > len(cells) / 3:
            break
    return None


def _days(cells: Sequence[Cell]) -> list[int]:
    """The columns of a row's dates, if they are different days about a week apart or less."""
    columns = [column for column, cell in enumerate(cells) if is_date(cell)]
    numbers = [column for column, cell in enumerate(cells) if is_number(cell)]
    if not columns and numbers and from_number(cells[numbers[0]]):
        columns = numbers if are_serials([cells[column] for column in numbers]) else []
    elif len(numbers) >= len(columns):
        return []
    if len(columns) < 2 or 2 * len(columns) <= columns[-1] - columns[0] + 2:
        return []
    for day_first in (False, True):
        days = sorted({day for c in columns if (day := parse_date(cells[c], day_first))})
        steps = [(later - earlier).days for earlier, later in pairwise(days)]
        if steps and median(steps) <= 7:
            return columns
    return []


def _dates_run_down(sheet: Sheet, days: dict[int, list[int]]) -> bool:
    """Whether a column has the better claim, as in a curve with a column for each delivery day."""
    rows = [row for row in range(sheet.height) if row not in days]
    priced = sum(any(map(is_number, sheet.row(row))) for row in rows)
    columns = next(iter(days.values()))
    for column in {*range(min(columns[0] + 2, len(sheet.columns))), len(sheet.columns) - 1}:
        cells = sheet.columns[column]
        down = {cells[r] for r in rows if is_date(cells[r]) and not is_detail(sheet, r, column)}
        serials = [cells[row] for row in rows[:HEADER_ROWS] if is_number(cells[row])]
        if len(down) >= min(len(columns), max(priced / 2, 1)) or are_serials(serials):
            return True
    return not priced


def _top(sheet: Sheet, head: int, first_day: int) -> int:
    """Where a table's titles start: below the last row that has a cell under the days."""
    while head and all(cell == "" for cell in sheet.row(head - 1)[max(first_day, 2) :]):
        if any(map(is_number, sheet.row(head - 1))):
            break
        head -= 1
    return head


def _turned(sheet: Sheet, top: int, head: int, end: int, log: Log) -> Sheet:
    """Rows from `head` on become columns. The titles above them stay on top, as they are."""
    _check_lengths(sheet, head, end)
    titles = [[cell for cell in sheet.row(row) if cell != ""] for row in range(top, head)]
    for row, cells in enumerate(titles, top):
        if any(map(is_number, cells)):
            log.warnings.append(f"{sheet.place(row)}: numbers above the dates were left out.")
    titles = [cells for cells in titles if len(cells) == 1 or (cells and words.is_key(cells[0]))]
    above = [[*cells, ""][:2] for cells in [*titles, [""]]] if titles else []
    columns = [
        (*(cells[row - head] if row - head < 2 else "" for cells in above), *sheet.row(row))
        for row in range(head, end)
    ]
    lines = [0] * len(above) + list(range(len(sheet.columns)))
    across = sheet.lines[head:end]
    return Sheet(sheet.file, sheet.name, columns, lines, sheet.separator, across=across)


def _check_lengths(sheet: Sheet, head: int, end: int) -> None:
    """A line that is longer than the line of dates has shifted, and a short last one is cut."""
    if not sheet.fields_per_row:
        return
    usual = sheet.fields_per_row[head]
    for row in range(head + 1, end):
        length, cells = sheet.fields_per_row[row], sheet.row(row)
        if any(cell != "" for cell in cells[usual:]):
            raise InputError(sheet.too_long(row, usual))
        is_last = row == sheet.height - 1 and sheet.ends_mid_line
        if is_last and length < usual and any(map(is_number, cells)):
            raise InputError(sheet.cut_off())
