"""From the sheets of one file to its series."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from rbgarch.exports import limits
from rbgarch.exports import vocabulary as words
from rbgarch.exports.dates import is_day_first
from rbgarch.exports.grid import Sheet, quoted, refuse_unfinished
from rbgarch.exports.headers import Header, Heading, read_headings
from rbgarch.exports.long import Keys, currency_of, find_keys, split_rows, value_headings
from rbgarch.exports.merge import Piece
from rbgarch.exports.naming import group_unnamed, name_unnamed
from rbgarch.exports.numbers import PriceColumn, decimal_mark
from rbgarch.exports.rows import dated_rows
from rbgarch.exports.settings import FileSettings
from rbgarch.exports.tables import Table, find_tables

_EPOCH = datetime.date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class _Layout:
    header: Header
    keys: Keys
    headings: list[Heading]

    @property
    def table(self) -> Table:
        return self.header.table


@dataclass(frozen=True)
class _Draft:
    """One field of one series in one table, before its prices are parsed."""

    table: Table
    heading: Heading
    prices: PriceColumn
    calendar: np.ndarray  # days since 1970, by row of the sheet


def extract(sheets: Sequence[Sheet], settings: FileSettings, warnings: list[str]) -> list[Piece]:
    layouts = []
    for sheet in sheets:
        refuse_unfinished(sheet)
        found = _layouts(sheet, warnings)
        if not found and len(sheets) > 1:
            warnings.append(f"{sheet.title} was skipped: it has no table of dates and prices.")
        layouts += found
    if not layouts:
        return []
    file = sheets[0].file
    limits.check(file, len({h.name for x in layouts for h in x.headings}), limits.SERIES, "series")

    tables = [layout.table for layout in layouts]
    day_first = is_day_first(_dates(tables), _preambles(tables), settings.date_order, warnings)
    drafts = _named([_drafts(layout, day_first, warnings) for layout in layouts], file, settings)
    drafts = _best_fields(drafts)
    mark = decimal_mark([draft.prices for draft in drafts], settings.decimal, warnings)
    pieces = [_piece(draft, mark) for draft in drafts]

    priced = {piece.series for piece in pieces if len(piece.values)}
    if empty := list(dict.fromkeys(p.series for p in pieces if p.series not in priced)):
        warnings.append(f"{file} has no prices for {', '.join(map(quoted, empty))}.")
    return [piece for piece in pieces if len(piece.values)]


def _layouts(sheet: Sheet, warnings: list[str]) -> list[_Layout]:
    headers = [Header(table) for table in find_tables(sheet)]
    layouts = []
    for header in headers:
        table = header.table
        if not header.rows and any(other.rows for other in headers):
            where = sheet.place(table.start, table.dates)
            warnings.append(f"{where}: dates with no header, beside other tables, were skipped.")
            continue
        keys = find_keys(header)
        is_long = keys.name is not None or keys.field is not None
        headings = value_headings(header, keys) if is_long else read_headings(header, warnings)
        if headings:
            layouts.append(_Layout(header, keys, headings))
    return layouts


def _dates(tables: Sequence[Table]) -> Iterator[tuple[Sheet, int, int]]:
    for table in tables:
        seen = set()
        for row, cell in enumerate(table.sheet.columns[table.dates][table.start :], table.start):
            if cell not in seen:
                seen.add(cell)
                yield table.sheet, row, table.dates


def _preambles(tables: Sequence[Table]) -> Iterator[tuple[Sheet, int, int]]:
    for table in tables:
        for row in range(table.start):
            if words.fold(table.cell(row, table.dates)) in words.DETAIL_KEYS:
                yield table.sheet, row, table.members[0]


def _drafts(layout: _Layout, day_first: bool, warnings: list[str]) -> list[_Draft]:
    table, keys = layout.table, layout.keys
    days = dated_rows(table, [heading.column for heading in layout.headings], day_first, warnings)
    rows = list(days)
    calendar = np.zeros(table.sheet.height, dtype=np.int64)
    calendar[rows] = [day.toordinal() - _EPOCH for day in days.values()]
    parts = []
    for heading in layout.headings:
        if keys.name is not None or keys.field is not None:
            parts += split_rows(layout.header, keys, heading, rows)
        else:
            currency = currency_of(layout.header, keys, heading, rows)
            parts.append((replace(heading, currency=currency), rows))
    return [
        _Draft(
            table, heading, PriceColumn(table.sheet, heading.column, heading.label, own), calendar
        )
        for heading, own in parts
    ]


def _named(by_table: list[list[_Draft]], file: str, settings: FileSettings) -> list[_Draft]:
    groups = [
        (drafts, positions)
        for drafts in by_table
        for positions in group_unnamed([draft.heading for draft in drafts])
    ]
    firsts = [drafts[positions[0]] for drafts, positions in groups]
    unnamed = [(draft.table.sheet, draft.heading.column) for draft in firsts]
    names = name_unnamed(file, unnamed, settings.names)
    for (drafts, positions), name in zip(groups, names, strict=True):
        for position in positions:
            draft = drafts[position]
            drafts[position] = replace(draft, heading=replace(draft.heading, name=name))
    return [draft for drafts in by_table for draft in drafts]


def _best_fields(drafts: Sequence[_Draft]) -> list[_Draft]:
    """Where a sheet has, say, a last price and a mid, keep the first choice that has prices."""

    def key(draft: _Draft) -> tuple[str, str, str]:
        return draft.table.sheet.name, draft.heading.name, draft.heading.field.name

    def rank(draft: _Draft) -> tuple[bool, int]:
        return draft.prices.is_empty, draft.heading.field.rank

    best: dict[tuple[str, str, str], tuple[bool, int]] = {}
    for draft in drafts:
        best[key(draft)] = min(rank(draft), best.get(key(draft), rank(draft)))
    return [draft for draft in drafts if rank(draft) == best[key(draft)]]


def _piece(draft: _Draft, mark: str) -> Piece:
    sheet, heading = draft.table.sheet, draft.heading
    values = draft.prices.values(mark)
    present = ~np.isnan(values)
    rows = np.array(draft.prices.rows, dtype=np.int32)[present]
    return Piece(
        series=heading.name,
        field=heading.field.name,
        currency=heading.currency or words.currency_in(PurePath(sheet.file).stem),
        days=draft.calendar[rows],
        values=values[present],
        rows=rows,
        origin=replace(sheet, columns=(), fields_per_row=()),
        column=heading.column,
        label=heading.label,
    )
