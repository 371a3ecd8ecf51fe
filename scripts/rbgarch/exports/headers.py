"""What the rows above a table say about each column: its series, field and currency."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from rbgarch.exports import vocabulary as words
from rbgarch.exports.dates import is_date
from rbgarch.exports.grid import letters, quoted, text
from rbgarch.exports.numbers import is_number
from rbgarch.exports.tables import Table
from rbgarch.exports.vocabulary import CLOSE, NOT_A_PRICE, Field

_DEPTH = 40


@dataclass(frozen=True)
class Heading:
    """A column of prices. `name` is empty where the file gives none; `label` is for messages."""

    column: int
    name: str
    field: Field
    currency: str
    label: str


@dataclass(frozen=True)
class _Row:
    """A row of the header: the cell over the dates, and the filled cells over the other columns."""

    number: int
    corner: str
    cells: dict[int, str]

    @property
    def key(self) -> str:
        return words.fold(self.corner)


class Header:
    """The rows above one table, nearest first."""

    def __init__(self, table: Table) -> None:
        self.table = table
        rows = (self._row(number) for number in range(table.start - 1, -1, -1)[:_DEPTH])
        self.rows = [row for row in rows if row.corner or row.cells]
        self.labels = self._label_rows()
        self.fields = next((row for row in self._field_candidates() if _names_fields(row)), None)
        if self.fields:
            # The Spreadsheet Builder gives the fields twice, as display names and as mnemonics.
            self.labels = [row for row in self.labels if not _names_fields(row)]

    def _row(self, number: int) -> _Row:
        cells = {column: text(self.table.cell(number, column)) for column in self.table.members}
        cells = {c: cell for c, cell in cells.items() if cell and not cell.startswith("#N/A")}
        corner = text(self.table.cell(number, self.table.dates))
        edge = min(cells, default=self.table.dates)
        is_preamble = number < self.table.start - 1 and words.fold(corner) not in words.DATE_HEADERS
        if is_preamble and edge < self.table.dates and words.is_key(cells[edge]):
            # A preamble starts at the left edge, wherever the dates are.
            corner, values = cells.pop(edge), [x for x in (corner, *cells.values()) if x]
            cells = {self.table.members[0]: values[0]} if len(values) == 1 else cells
        key, colon, value = corner.partition(":")
        if colon and value.strip() and not cells:
            corner, cells = key, {self.table.members[0]: value.strip()}
        return _Row(number, "" if corner.startswith("#N/A") else corner, cells)

    def _label_rows(self) -> list[_Row]:
        """The rows that label the columns, as titles and notes do not. The main one is first."""
        main = next((row for row in self.rows if row.key in words.DATE_HEADERS), None)
        rows = [row for row in self.rows if row.key not in words.DETAIL_KEYS or row is self.rows[0]]
        rows = [row for row in rows if row.key not in words.CURRENCY_KEYS]
        if main is None:
            main = next((row for row in rows if not _gives_units(row)), None)
        if main is None:
            return []
        labels = [main]
        above = [row for row in self.rows if row.number < main.number]
        for distance, row in enumerate(above, 1):
            adjoins = row.number == main.number - distance
            is_plain = not row.corner or row.key in words.FIELD_KEYS or _names_fields(row)
            spans_columns = not row.corner and (len(row.cells) > 1 or self.table.side_by_side)
            if (adjoins and is_plain) or spans_columns:
                labels.append(row)
        labels += [row for row in rows if row.number > main.number and _tells_apart(row)]
        return [row for row in labels if row is main or not _gives_units(row)]

    def _field_candidates(self) -> list[_Row]:
        keyed = [row for row in self.rows if row.key in words.FIELD_KEYS]
        return [row for row in keyed + self.labels if row.key not in words.NAME_KEYS]

    def caption(self, column: int) -> str:
        """The cell above `column` in a table that has one row of column names."""
        row = self.fields or (self.labels[0] if self.labels else None)
        return row.cells.get(column, "") if row else ""

    def own_name(self, column: int) -> str:
        """A ticker above `column`, else its cell in a row such as "Security", else its label."""
        keyed = [row for row in self.rows if row.key in words.NAME_KEYS]
        if not self.fields:
            # One name cannot cover several columns that no field tells apart.
            labelled = len(self.labels[0].cells) if self.labels else 0
            keyed = [row for row in keyed if len(row.cells) > 1 or labelled <= 1]
        cells = [row.cells[column] for row in keyed + self.labels if column in row.cells]
        return next(filter(words.ticker_root, cells), cells[0] if cells else "")

    def title(self) -> str:
        """The name of the whole table, for columns that have none of their own."""
        corners = [row.corner for row in self.rows if row.corner]
        cells = [cell for row in self.rows for cell in row.cells.values()]
        if ticker := next(filter(words.ticker_root, corners), ""):
            return ticker
        tickers = set(filter(words.ticker_root, cells))
        if len(tickers) == 1 and not any(map(self.own_name, self.table.members)):
            return tickers.pop()
        # Above a lone table with a header of its own, other text is a caption and not a name.
        for row in self.rows if self.table.side_by_side else self.rows[:1]:
            is_key = row.key in words.DATE_HEADERS or words.is_key(row.corner)
            is_alone = not any(map(self.table.has_numbers, row.cells))
            heads_block = self.table.side_by_side and row is self.fields
            if row.corner and (is_alone or heads_block) and not is_key and not is_date(row.corner):
                return row.corner
        return ""

    def currency(self, column: int) -> str:
        for row in self.rows:
            if row.key in words.CURRENCY_KEYS and row.cells:
                shared = next(iter(row.cells.values())) if len(row.cells) == 1 else ""
                if code := words.stated_currency(row.cells.get(column, shared)):
                    return code
        above = [row.cells[column] for row in self.rows if column in row.cells]
        titles = [row.corner for row in self.rows if not row.cells]
        labels = [*above, *titles, self.table.sheet.name]
        return next(filter(None, map(words.currency_in, labels)), "")


def _tells_apart(row: _Row) -> bool:
    """Whether a row under the main one can hold labels, as a remark on every column cannot."""
    return len(set(row.cells.values())) > 1 or _names_fields(row)


def _gives_units(row: _Row) -> bool:
    return bool(row.cells) and all(map(words.is_unit, row.cells.values()))


def _names_fields(row: _Row) -> bool:
    fields = [words.field_of(cell) for cell in row.cells.values()]
    prices = [field for field in fields if field and field.name]
    # A column called "Value" or "Mid" among the hubs of a wide table does not make them fields.
    if prices and all(field.rank >= 3 for field in prices):
        return fields.count(None) <= max(1, len(fields) // 2)
    return bool(prices) or (bool(fields) and None not in fields)


def read_headings(header: Header, warnings: list[str]) -> list[Heading]:
    """The price columns of a table that has a column for each series and field."""
    table = header.table
    headings, ignored = _under_fields(header) if header.fields else _under_labels(header)
    if ignored:
        shown = [quoted(x) if (x := header.caption(c)) else letters(c) for c in sorted(ignored)]
        warnings.append(
            f"{table.sheet.title}: skipped columns that are not known to be prices: "
            f"{', '.join(shown[:8])}{' and more' if len(shown) > 8 else ''}."
        )
    return sorted(headings, key=lambda heading: heading.column)


def _under_fields(header: Header) -> tuple[list[Heading], list[int]]:
    """Names and fields in rows of their own. A merged cell spans the columns after it."""
    headings, ignored = [], []
    name, field = header.title(), None
    currency = ""
    taken: set[Field | None] = set()
    for column in header.table.members:
        caption, own = header.caption(column), header.own_name(column)
        if caption or not own:
            field = words.field_of(caption)
        if field is None and words.ticker_root(caption):
            root = words.ticker_root(caption)
            headings.append(Heading(column, root, CLOSE, header.currency(column), caption))
            continue
        if own or (field in taken and field and field.name):
            name, taken, currency = own, set(), ""
        taken.add(field)
        currency = header.currency(column) or currency
        if field is None:
            if header.table.has_numbers(column) and (caption or column > header.table.dates):
                ignored.append(column)
        elif field.name:
            label = f"{name} {caption}".strip() if own or header.table.side_by_side else caption
            headings.append(Heading(column, words.series_name(name), field, currency, label))
    return headings, ignored


def _under_labels(header: Header) -> tuple[list[Heading], list[int]]:
    """A series a column. They are closes, unless a label, the sheet or the file names a field."""
    table = header.table
    source = table.sheet.name or PurePath(table.sheet.file).stem
    default = words.field_of(source) or CLOSE
    if default == NOT_A_PRICE and not words.fold(source).startswith(("px ", "volume")):
        default = CLOSE
    names = {column: header.own_name(column) for column in table.members}
    parts = {column: split for column, name in names.items() if (split := words.split_field(name))}
    # "Katy Low" is a hub's name, unless there is also a "Katy Close".
    closed = {name for name, field in parts.values() if field.name == "close"}
    is_labelled = any(name and table.has_numbers(column) for column, name in names.items())

    headings, ignored = [], []
    for column, label in names.items():
        heading = Heading(column, words.series_name(label), default, header.currency(column), label)
        if column in parts and (parts[column][0] in closed or words.ticker_root(parts[column][0])):
            name, field = parts[column]
            heading = replace(heading, name=words.series_name(name), field=field)
        elif words.field_of(label) == NOT_A_PRICE or _has_unknown_field(header, column):
            ignored += [column] if table.has_numbers(column) else []
            continue
        is_apart = abs(column - table.dates) > 1 and column - 1 not in names
        if not table.has_numbers(column) and not words.ticker_root(label):
            if table.body(column):
                ignored += [column] if label else []
                continue
            if not label:
                continue
        elif not label and column < table.dates and max(table.members) > table.dates:
            continue  # a row counter
        elif (is_labelled and not label) or (is_apart and is_number(label)):
            ignored.append(column)
            continue
        if heading.field.name:
            headings.append(heading)
    unnamed = [position for position, heading in enumerate(headings) if not heading.name]
    if len(unnamed) == 1 and (title := header.title()):
        headings[unnamed[0]] = replace(
            headings[unnamed[0]], name=words.series_name(title), label=title
        )
    return headings, ignored


def _has_unknown_field(header: Header, column: int) -> bool:
    return words.is_mnemonic(header.caption(column)) and bool(
        words.ticker_root(header.own_name(column))
    )
