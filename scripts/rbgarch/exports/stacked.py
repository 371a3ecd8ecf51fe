"""Cutting a sheet into sections, so that no section has one table above another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rbgarch.exports import vocabulary as words
from rbgarch.exports.dates import from_number, is_date
from rbgarch.exports.grid import Cell, Sheet, text
from rbgarch.exports.numbers import is_missing, is_number
from rbgarch.exports.problems import Log
from rbgarch.exports.tables import is_detail


@dataclass
class _Block:
    """Rows of data, and the rows of text since the block before. The dates start in `column`."""

    heading: list[int]
    column: int
    first: int
    end: int
    dated: int = 1


def cut_stacked(sheet: Sheet, log: Log) -> list[Sheet]:
    """A section for each table, with its titles. Summaries that hold dates are blanked."""
    blocks = _joined(sheet, _blocks(sheet), log)
    if len(blocks) < 2:
        return [sheet]
    main = max(blocks, key=lambda block: (_is_headed(sheet, block), block.dated))
    tables = [block for block in blocks if _is_history(sheet, block, main)]
    summaries = [block for block in blocks if block not in tables]
    for block in summaries:
        log.warnings.append(
            f"{sheet.span(block.first, block.end - 1)}: skipped as a summary. If these are daily "
            'prices, write "Date" above their dates and a name above each price.'
        )
    sheet = sheet.blanked([row for block in summaries for row in range(block.first, block.end)])
    if len(tables) == 1:
        return [sheet]
    cuts = [0, *(block.end for block in tables[:-1]), sheet.height]
    return [replace(sheet.section(top, end), is_stacked=True) for top, end in pairwise(cuts)]


def _blocks(sheet: Sheet) -> list[_Block]:
    """Each run of data. A row of text ends a run, and an empty row does not."""
    blocks: list[_Block] = []
    heading: list[int] = []
    dates: Sequence[Cell] = ()  # the column that dated the last row, while its run lasts
    for row in range(sheet.height):
        if dates and (is_date(dates[row]) or from_number(dates[row])):
            blocks[-1].end = row + 1
            blocks[-1].dated += 1
            continue
        cells = {c: cell for c, cell in enumerate(sheet.row(row)) if not is_missing(cell)}
        if not cells:
            continue
        column = _date_column(sheet, row, cells, heading)
        is_priced = any(is_number(cell) for c, cell in cells.items() if c != column)
        if dates and (is_priced or column is not None) and not _starts_header(cells):
            blocks[-1].end = row + 1
            dates = dates if column is None else sheet.columns[column]
        elif is_priced and column is not None:
            blocks.append(_Block(heading, column, row, row + 1))
            heading, dates = [], sheet.columns[column]
        else:
            heading.append(row)
            dates = ()
    return blocks


def _date_column(sheet: Sheet, row: int, cells: dict[int, Cell], heading: list[int]) -> int | None:
    """The first column with a date. A bare number counts at the left edge, or under "Date"."""
    left = min(cells)
    for column, cell in cells.items():
        if is_date(cell) and not is_detail(sheet, row, column):
            return column
        above = (sheet.columns[column][other] for other in heading[-3:])
        if from_number(cell) and (column == left or any(map(words.heads_dates, above))):
            return column
    return None


def _starts_header(cells: dict[int, Cell]) -> bool:
    first = cells[min(cells)]
    return words.fold(first) in words.DATE_HEADERS


def _joined(sheet: Sheet, blocks: list[_Block], log: Log) -> list[_Block]:
    """Join each block to the one above, unless the text between them is a new header."""
    kept = blocks[:1]
    for block in blocks[1:]:
        above = kept[-1]
        last = [sheet.row(row) for row in above.heading[-1:]]
        if [sheet.row(row) for row in block.heading] == last:
            log.notes.append(
                f"{sheet.place(block.heading[0])}: the header comes again, and the rows below it "
                "continue the same series."
            )
        elif _is_headed(sheet, block) or _has_ticker(sheet, block):
            kept.append(block)
            continue
        elif last and not _is_headed(sheet, above) and _shape(sheet, block) == _shape(sheet, above):
            log.warnings.append(f"{sheet.place(block.heading[-1])}: a new table starts here.")
            kept.append(block)
            continue
        above.end, above.dated = block.end, above.dated + block.dated
    return kept


def _is_headed(sheet: Sheet, block: _Block) -> bool:
    """Whether "Date" or its like stands above the dates, or above the weekdays beside them."""
    near = sheet.columns[max(block.column - 1, 0) : block.column + 1]
    return any(words.heads_dates(cells[row]) for row in block.heading[-4:] for cells in near)


def _has_ticker(sheet: Sheet, block: _Block) -> bool:
    return any(words.ticker_root(cell) for row in block.heading for cell in sheet.row(row))


def _shape(sheet: Sheet, block: _Block) -> tuple[bool, bool]:
    """Whether the row above the data has words over the dates, and over other columns."""
    worded = [text(cell)[:1].isalpha() for cell in sheet.row(block.heading[-1])]
    return worded.pop(block.column), any(worded)


def _is_history(sheet: Sheet, block: _Block, main: _Block) -> bool:
    """A table is laid out like the main one, or has a date in each of several rows."""
    if block.column == main.column and _is_headed(sheet, block) == _is_headed(sheet, main):
        return True
    corner = sheet.columns[block.column][block.heading[-1]] if block.heading else ""
    if (field := words.field_of(corner)) and field.name:
        return False
    rows = [sheet.row(row) for row in range(block.first, min(block.end, block.first + 20))]
    filled = [cells for cells in rows if any(cell != "" for cell in cells)]
    # A summary names each of its rows: "High", "Low", "Average".
    names_rows = any(words.field_of(cells[0]) for cells in filled)
    is_whole = block.dated >= len(filled) - 1
    return is_whole and not names_rows and (block.dated >= 3 or _is_headed(sheet, block))
