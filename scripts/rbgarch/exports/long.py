"""Long tables, in which a column says which series each row belongs to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rbgarch.errors import InputError
from rbgarch.exports import limits
from rbgarch.exports import vocabulary as words
from rbgarch.exports.grid import Cell, text
from rbgarch.exports.headers import Header, Heading
from rbgarch.exports.numbers import is_missing
from rbgarch.exports.vocabulary import CLOSE, NOT_A_PRICE, Field


@dataclass(frozen=True)
class Keys:
    """The columns of text that describe each row, where there are any."""

    name: int | None
    field: int | None
    currency: int | None


def find_keys(header: Header) -> Keys:
    table = header.table
    captions = {column: words.fold(header.caption(column)) for column in table.members}
    texts = {
        column: body
        for column in sorted(table.members)
        if not table.has_numbers(column) and (body := table.body(column))
    }
    currency = next((c for c in texts if captions[c] in words.CURRENCY_KEYS), None)
    texts = {c: body for c, body in texts.items() if c != currency}
    field = next((c for c, body in texts.items() if _are_fields(captions[c], body)), None)
    if not header.fields and len(_numeric(header, ())) != 1:
        return Keys(None, field, currency)

    keyed = sorted(
        (c for c in (captions if header.fields else texts) if captions[c] in words.NAME_KEYS),
        key=lambda column: words.NAME_KEYS.index(captions[column]),
    )
    tickers = [c for c, body in texts.items() if all(map(words.ticker_root, body))]
    # Under any other caption, text names the series only if the dates repeat.
    dates = [cell for cell in table.sheet.columns[table.dates][table.start :] if cell != ""]
    others = [
        c for c, body in texts.items() if len(body) > 1 and len(set(dates)) < 0.8 * len(dates)
    ]
    name = next((c for c in tickers + keyed + others if c != field), None)
    return Keys(name, field, currency)


def _are_fields(caption: str, cells: Sequence[Cell]) -> bool:
    if caption in ("field", "fields"):
        return True
    fields = [words.field_of(cell) for cell in cells[:50]]
    return None not in fields and any(field and field.name for field in fields)


def _numeric(header: Header, keys: Sequence[int | None]) -> list[int]:
    """The labelled columns of numbers that are not known to be something other than prices."""
    return [
        column
        for column in header.table.members
        if column not in keys
        and header.table.has_numbers(column)
        and (header.caption(column) or not header.rows)
        and words.field_of(header.caption(column)) != NOT_A_PRICE
    ]


def value_headings(header: Header, keys: Keys) -> list[Heading]:
    """The price columns of a long table. Only those of a table with a column a series are named."""
    headings = []
    if header.fields:
        name = header.title() or header.own_name(header.table.members[0])
        for column in header.table.members:
            field = words.field_of(header.caption(column))
            if field and field.name:
                currency, label = header.currency(column), header.caption(column)
                headings.append(Heading(column, words.series_name(name), field, currency, label))
        return headings
    for column in _numeric(header, (keys.name, keys.field)):
        label = header.caption(column)
        name = words.series_name(label)
        headings.append(Heading(column, name, CLOSE, header.currency(column), label))
    return headings


def split_rows(
    header: Header, keys: Keys, heading: Heading, rows: Sequence[int]
) -> list[tuple[Heading, list[int]]]:
    """Divide the rows of one price column among the series and fields that they belong to."""
    table = header.table
    groups: dict[tuple[Cell | None, ...], list[int]] = defaultdict(list)
    absent = [None] * table.sheet.height
    names = absent if keys.name is None else table.sheet.columns[keys.name]
    fields = absent if keys.field is None else table.sheet.columns[keys.field]
    for row in rows:
        groups[names[row], fields[row]].append(row)
    limits.check(table.sheet.title, len({name for name, _ in groups}), limits.SERIES, "series")

    merged: dict[tuple[str, Field], list[int]] = defaultdict(list)
    for (name, field), own in groups.items():
        if name == "" or field == "":
            priced = [row for row in own if not is_missing(table.cell(row, heading.column))]
            if priced:
                column, what = (keys.name, "series") if name == "" else (keys.field, "field")
                raise InputError(
                    f"{table.sheet.place(priced[0], column)}: the row has a price, but names no "
                    f"{what}. Fill in the cell or delete the row."
                )
            continue
        meaning = heading.field if field is None else words.field_of(field)
        if meaning and meaning.name:
            merged[heading.name if name is None else words.series_name(name), meaning] += own
    return [
        (
            Heading(
                heading.column, name, field, currency_of(header, keys, heading, own), heading.label
            ),
            sorted(own),
        )
        for (name, field), own in merged.items()
    ]


def currency_of(header: Header, keys: Keys, heading: Heading, rows: Sequence[int]) -> str:
    """The currency that a series' rows state, else the one that its header does."""
    table = header.table
    if keys.currency is None:
        named = "" if keys.name is None else text(table.cell(rows[0], keys.name))
        return words.currency_in(named) or heading.currency
    cells = {table.cell(row, keys.currency) for row in rows}
    codes = {words.stated_currency(cell) for cell in cells if not is_missing(cell)} - {""}
    return "/".join(sorted(codes)) or heading.currency
