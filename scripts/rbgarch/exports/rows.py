"""Which rows of a table are data. No row with a price is left out in silence."""

import datetime
from collections import Counter
from collections.abc import Sequence

from rbgarch.errors import InputError
from rbgarch.exports.dates import is_date, parse_date, refuse_scrambled
from rbgarch.exports.grid import quoted, text
from rbgarch.exports.numbers import is_missing, is_number
from rbgarch.exports.tables import Table


def dated_rows(
    table: Table, prices: Sequence[int], day_first: bool, warnings: list[str]
) -> dict[int, datetime.date]:
    """The date of each row of data, by row. `prices` are the columns that will be read."""
    sheet = table.sheet
    cells = sheet.columns[table.dates]
    parsed = {cell: parse_date(cell, day_first) for cell in set(cells[table.start :])}
    body = range(table.start, sheet.height)
    days = {row: day for row in body if (day := parsed[cells[row]])}
    if days and sheet.separator:
        _check_lengths(table, prices, list(days), warnings)
    first, last = min(days, default=sheet.height), max(days, default=-1)
    left_out = [
        row
        for row in body
        if row not in days and _is_left_out(table, prices, row, first < row < last, bool(days))
    ]
    if left_out:
        more = f", as were {len(left_out) - 1} more" if len(left_out) > 1 else ""
        warnings.append(f"{sheet.place(left_out[0])}: a row with no date was left out{more}.")
    if days:
        where = sheet.place(first, table.dates)
        refuse_scrambled(where, [cells[row] for row in days], list(days.values()))
    return days


def _is_left_out(table: Table, prices: Sequence[int], row: int, among: bool, dated: bool) -> bool:
    """Judge a row with no readable date: an error, worth a warning (True), or nothing (False)."""
    cell = table.cell(row, table.dates)
    values = [table.cell(row, column) for column in prices]
    is_priced = any(map(is_number, values))
    if is_missing(cell) and not is_priced:
        if among and not all(map(is_missing, values)):
            raise _second_table(table, row)
        return False
    where = table.sheet.place(row, table.dates)
    if not is_priced and among:
        if _repeats_header(table, row):
            return False
        if not text(cell)[0].isdigit() or not all(map(is_missing, values)):
            raise _second_table(table, row)
        return True
    if is_missing(cell):
        if among:
            raise InputError(f"{where}: a price has no date. Fill in the date or delete the row.")
        return True
    # Outside the dated rows, words are a footer ("Total") and digits are a faulty date.
    if is_priced and (among or not dated or sum(map(str.isdigit, text(cell))) >= 3):
        raise InputError(
            f"{where}: {quoted(cell)} is not a date. Write it as YYYY-MM-DD or delete the row."
        )
    return is_priced


def _repeats_header(table: Table, row: int) -> bool:
    """Whether `row` is the table's only header row again, as where two exports were joined."""
    columns = (table.dates, *table.members)
    above = table.cell(row - 1, table.dates)
    return (
        table.start > 0
        and all(table.cell(row, c) == table.cell(table.start - 1, c) for c in columns)
        and (above == "" or is_date(above) or is_number(above))
    )


def _second_table(table: Table, row: int) -> InputError:
    shown = next(cell for c in (table.dates, *table.members) if (cell := table.cell(row, c)) != "")
    return InputError(
        f"{table.sheet.place(row)}: {quoted(shown)} stands among the dated rows, in a row with no "
        "date. Delete the row, or if a second table starts here, give it its own sheet or file."
    )


def _check_lengths(
    table: Table, prices: Sequence[int], rows: Sequence[int], warnings: list[str]
) -> None:
    """In a text file, a line with too few or too many cells is cut off or has shifted."""
    sheet = table.sheet
    lengths = sheet.fields_per_row
    usual = Counter(lengths[row] for row in rows).most_common(1)[0][0]
    above = max(lengths[: table.start], default=0)
    if above > 1 and any(table.cell(table.start - 1, c) != "" for c in table.members):
        usual = above
    final = sheet.height - 1

    if sheet.ends_mid_line and (table.dates == 0 or not table.side_by_side):
        earlier = [lengths[row] for row in rows if row != final]
        is_short = lengths[final] < min(earlier, default=usual)
        opening = text(table.cell(final, 0))
        starts_as_data = final in rows[-1:] or (final == rows[-1] + 1 and table.dates > 0)
        if is_short and (starts_as_data or (opening[:1].isdigit() and opening.count(" ") < 2)):
            raise InputError(
                f"{sheet.place(final)}: the file is cut off in the middle of this line. "
                "Copy or export it again."
            )
    if sheet.ends_mid_line and rows[-1] == final and lengths[final] - 1 in prices:
        _warn_of_cut_price(table, lengths[final] - 1, rows, warnings)

    for row in rows:
        if lengths[row] > usual and any(
            table.cell(row, c) != "" for c in range(usual, lengths[row])
        ):
            raise InputError(
                f"{sheet.place(row)}: the line has {lengths[row]} cells, not {usual}. Put quotes "
                f'around any cell that holds "{sheet.separator}", or complete the header.'
            )
    needed = max(prices) + 1
    short = [row for row in rows if lengths[row] < needed]
    if short:
        warnings.append(
            f"{sheet.place(short[0])}: the line has {lengths[short[0]]} cells where {usual} are "
            f"expected. The last prices of {len(short)} such line(s) were taken as missing."
        )


def _warn_of_cut_price(table: Table, column: int, rows: Sequence[int], warnings: list[str]) -> None:
    """A cut inside a file's very last cell leaves a whole line, with a price that is too short."""
    *earlier, last = (text(table.cell(row, column)) for row in rows[-30:])
    if len(earlier) >= 5 and len(last) < min(map(len, earlier)):
        warnings.append(
            f"{table.sheet.place(rows[-1], column)}: {quoted(last)} is shorter than the prices "
            "above it and ends the file. Check that the file is not cut off."
        )
