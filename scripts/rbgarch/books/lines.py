"""From the rows under a book's header to its lines."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from rbgarch.books import instruments, vocabulary
from rbgarch.books.columns import VOLUMES, Table
from rbgarch.books.damage import refuse_damage
from rbgarch.books.dating import Dating
from rbgarch.books.unread import refuse_unmodelled
from rbgarch.books.vocabulary import rank, side_of, words
from rbgarch.books.volumes import AS_PRICES, LOTS, Measure, measure_in, read_volume, volume_header
from rbgarch.errors import InputError, Problems
from rbgarch.exports.grid import quoted, text
from rbgarch.exports.numbers import is_missing
from rbgarch.exports.settings import FileSettings
from rbgarch.exports.vocabulary import series_name
from rbgarch.market.contracts import is_contract
from rbgarch.text import from_cell

_PROBLEMS_SHOWN = 20
_UNITS = "MMBtu, Dth, MMBtu/d, MMBtu/month, lots, MWh, GJ or therms"


class Line(NamedTuple):
    """`Book` describes the fields."""

    place: str
    name: str
    contract: str
    instrument: str
    amount: float
    quantity: str
    per: str
    start: datetime.date | None
    end: datetime.date | None
    date: datetime.date | None
    trade_date: datetime.date | None
    book: str


@dataclass
class Lines:
    """A table's lines by their row, and what else was found on the way."""

    by_row: dict[int, Line] = field(default_factory=dict)
    totals: list[int] = field(default_factory=list)
    cancelled: list[int] = field(default_factory=list)
    instruments: dict[str, str] = field(default_factory=dict)  # by the user's words for them
    statuses: Counter[str] = field(default_factory=Counter)  # of the lines that count
    is_signed: bool = False  # whether sales have a minus sign as well as a side


def read_lines(table: Table, reading: FileSettings, exact_names: bool = False) -> Lines:
    """All lines, or every fault in them. With `exact_names`, none is taken for a ticker."""
    found, dating, unread = Lines(), Dating(table, reading.date_order), table.free
    with Problems() as problems:
        for row in table.rows:
            if len(problems.found) >= _PROBLEMS_SHOWN:
                raise InputError(f"{table.sheet.place(row)} and the rest were not checked.")
            with problems.caught():
                if _is_total(table, row):
                    found.totals.append(row)
                    continue
                refuse_damage(table, row)
                if _is_cancelled(table, row):
                    found.cancelled.append(row)
                elif any(
                    table.cell(row, role) != "" for role in ("location", "contract", *VOLUMES)
                ):
                    instrument = _instrument(table, row, found.instruments)
                    refuse_unmodelled(table, row, unread)
                    line = _line(table, row, instrument, dating, reading.decimal.value, exact_names)
                    found.by_row[row] = line
                    if rank("status", table.header_of("status")) != 1:
                        found.statuses.update(filter(None, [text(table.cell(row, "status"))]))
    if "side" in table.roles:
        _apply_sides(table, found)
    return found


def _line(
    table: Table, row: int, instrument: str, dating: Dating, decimal: str, exact_names: bool
) -> Line:
    cell = table.sheet.columns[table.roles["location"][0]][row]
    name = cell if exact_names and isinstance(cell, str) else series_name(from_cell(text(cell)))
    codes = (name, series_name(table.cell(row, "contract")))
    contract = next(filter(is_contract, codes), "")
    with Problems() as problems:
        if not name and not contract:
            problems.add(
                f"{table.place(row, 'location')}: the series is missing. Each position needs a "
                "series: fill in the cell or delete the row."
            )
        amount, measure = _volume(table, row, decimal)
    start, end = dating.delivery(row) or (None, None)
    if measure.per in ("day", "month") and not start and not contract:
        raise InputError(
            f"{table.sheet.place(row)}: the volume is in {measure}, but the line has no delivery "
            "period. Give its start and end or its month, or give the whole volume."
        )
    dates = dating.day(row, "date"), dating.day(row, "trade_date")
    book = text(table.cell(row, "book"))
    where = table.sheet.place(row)
    return Line(
        where, name or contract, contract, instrument, amount, *measure, start, end, *dates, book
    )


def _is_total(table: Table, row: int) -> bool:
    """A row that is labelled as one, in place of its location or ahead of all else."""
    label = table.cell(row, "location") or next(filter(text, table.sheet.row(row)))
    return bool(vocabulary.TOTAL.fullmatch(words(label))) and table.cell(row, "contract") == ""


def _is_cancelled(table: Table, row: int) -> bool:
    for column in table.roles.get("status", ()):
        said = words(table.filled(row, column))
        if rank("status", table.labels[column]) == 1 and said not in vocabulary.NOTHING:
            return True
        if vocabulary.CANCELLED.fullmatch(said):
            return True
    return False


def _instrument(table: Table, row: int, known: dict[str, str]) -> str:
    cells = {
        column: text(table.filled(row, column)) for column in table.roles.get("instrument", ())
    }
    if (column := table.column("contract")) is not None and rank(
        "instrument", table.labels[column]
    ) == 0:
        cells[column] = text(table.filled(row, column))
    cells = {at: cell for at, cell in cells.items() if cell and not is_contract(series_name(cell))}
    said = ", ".join(cells.values())
    if not said or said in known:
        return known.get(said, "fixed")
    own = {word.casefold(): kind for word, kind in table.settings["instruments"].items()}
    chosen = [own[cell.casefold()] for cell in (said, *cells.values()) if cell.casefold() in own]
    cure = f"say what it is, as in book.instruments: {{{{{{}}: fixed}}}}. The kinds are {_KINDS}."
    marks: set[str] = set()
    for column, cell in cells.items():
        if cell.casefold() in own or said.casefold() in own:
            continue
        where = f"{table.place(row, column)}: {quoted(cell)}"
        if instruments.NOT_MODELLED.search(words(cell)):
            raise InputError(
                f"{where} is not modelled: only fixed volumes, whose value moves in line with one "
                "price, are. Replace the line with the volumes that it is equivalent to, such as "
                "an option's delta or the legs of a spread."
            )
        if (more := instruments.marks_in(cell)) is None and not chosen:
            raise InputError(
                f"{where} is not a known instrument. Please {cure.format(quoted(cell))}"
            )
        marks |= more or set()
    if not (instrument := next(iter(chosen), None) or instruments.instrument_of(marks)):
        raise InputError(
            f"{table.sheet.place(row)}: {quoted(said)} could be at a fixed or a floating price. "
            f"Please {cure.format(quoted(said))}"
        )
    known[said] = instrument
    return instrument


_KINDS = ", ".join(instruments.EXPOSURES)


def _volume(table: Table, row: int, decimal: str) -> tuple[float, Measure]:
    """Before any side is applied. Lots of a stated size come as their gas."""
    roles = [role for role in VOLUMES if role in table.roles]
    cells = {role: table.sheet.columns[table.roles[role][0]][row] for role in roles}
    if "volume" not in roles:
        cells = {role: cell for role, cell in cells.items() if not is_missing(cell)}
    if all(cell == "" for cell in cells.values()):
        raise InputError(
            f"{table.place(row, roles[0])}: the amount is missing. Each position needs a series "
            "and a number of MMBtu: fill in the cell or delete the row."
        )
    total, measures = 0.0, []
    for role, cell in cells.items():
        place = table.place(row, role)
        amount, own = read_volume(cell, place, table.sheet.separator, decimal)
        if role == "bought" and amount < 0:
            raise InputError(f"{place}: a purchase is negative. Enter it as a sale.")
        if role == "sold" and amount < 0 and _has_positive(table, table.roles[role][0]):
            raise InputError(f"{place}: some sales are negative and some are not. Use one sign.")
        total += -abs(amount) if role == "sold" else amount
        header = volume_header(table.header_of(role))
        measures += [own, header.measure if header else Measure()]
    return _measured(table, row, total, measures, decimal)


def _has_positive(table: Table, column: int) -> bool:
    cells = (text(cell) for cell in table.values(column))
    return any(cell[0].isdecimal() and cell[-1] != "-" and cell.strip("0.,") for cell in cells)


def _measured(
    table: Table, row: int, amount: float, measures: list[Measure], decimal: str
) -> tuple[float, Measure]:
    size = table.cell(row, "lot_size")
    counts_lots = any(measure.quantity == LOTS for measure in measures)
    is_total, of_a_lot = any(measure.per == "period" for measure in measures), []
    for column in table.roles.get("unit", ()):
        if (unit := measure_in(cell := table.filled(row, column))) is None:
            raise InputError(
                f"{table.place(row, column)}: {quoted(cell)} is not a known unit. Write {_UNITS}. "
                "If the column means something else, put it in the setting book.ignore."
            )
        if counts_lots and unit.quantity != LOTS and size != "":
            of_a_lot.append(unit)
        else:  # beside "Total volume", MMBtu/d describes another column
            measures.append(unit._replace(per="") if is_total and unit.quantity != LOTS else unit)
    measure = _agreed(table, row, measures)
    if fallback := measure_in(table.settings["unit"] or ""):
        is_open = measure.quantity in ("", AS_PRICES)
        quantity = (is_open and fallback.quantity) or measure.quantity
        applies = quantity == (fallback.quantity or quantity) and "unit" not in table.roles
        measure = Measure(quantity, measure.per or (fallback.per if applies else ""))
    if size == "" or (measure.quantity == AS_PRICES):
        return amount, measure
    place = table.place(row, "lot_size")
    each, own = read_volume(size, place, table.sheet.separator, decimal)
    if measure.quantity != LOTS:
        if each == 1 or not each or any(m.quantity for m in measures[:2]):
            return amount, measure
        raise InputError(
            f"{place}: the line has a lot size, but its volume is not said to be in lots. If it "
            'is, call its column "Lots". If not, put this column in the setting book.ignore.'
        )
    if each <= 0:
        raise InputError(f"{place}: {quoted(size)} is no size for a lot. Correct the cell.")
    lot = _agreed(table, row, [own, *of_a_lot, Measure(AS_PRICES, measure.per)])
    return amount * each, lot._replace(per=lot.per or "contract")


def _agreed(table: Table, row: int, measures: list[Measure]) -> Measure:
    agreed = Measure()
    for measure in measures:
        if (both := agreed.joined(measure)) is None:
            raise InputError(
                f"{table.sheet.place(row)}: the volume is said to be both in {agreed} and in "
                f"{measure}. Correct the header or the unit."
            )
        agreed = both
    return agreed


def _apply_sides(table: Table, found: Lines) -> None:
    """Volumes are all without a sign, or all have that of their side already."""
    lines = {row: line for row, line in found.by_row.items() if line.amount}
    sides = {row: side_of(table.cell(row, "side")) for row in lines}
    sales = [line.amount for row, line in lines.items() if sides[row] == -1]
    found.is_signed = "volume" not in table.roles or (bool(sales) and max(sales) < 0)
    with Problems() as problems:
        for row, line in lines.items():
            place, cell, side = table.place(row, "side"), table.cell(row, "side"), sides[row]
            if side is None and (cell != "" or not found.is_signed):
                fault = f"{quoted(cell)} is not a side" if cell != "" else "the side is missing"
                problems.add(f"{place}: {fault}. Write Buy or Sell.")
            elif side and (side * line.amount < 0 if found.is_signed else line.amount < 0):
                problems.add(
                    f"{place}: {quoted(cell)} has a volume of {line.amount:,.15g}, which could be "
                    "long or short. Give all volumes without a sign, or all sales a minus sign."
                )
            elif side and not found.is_signed:
                found.by_row[row] = line._replace(amount=side * line.amount)
