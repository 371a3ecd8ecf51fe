"""Joining the pieces of every file into one table of prices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rbgarch.errors import InputError
from rbgarch.exports.grid import Sheet, quoted
from rbgarch.exports.settings import how_to_set

# Wide enough for a price that went through single precision, as Yahoo's do.
_SAME_PRICE = 2e-7


@dataclass(frozen=True)
class Piece:
    """One field of one series, from one column. `origin` is its sheet without the cells."""

    series: str
    field: str
    currency: str
    days: NDArray[np.int64]  # since 1970
    values: NDArray[np.float64]
    rows: NDArray[np.int32]
    origin: Sheet
    column: int
    label: str


def merge(pieces: Sequence[Piece], duplicates: str, warnings: list[str]) -> pd.DataFrame:
    """Prices by series, field and date. Of repeats, "first" is by file, then column, then row."""
    groups: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    for piece in pieces:
        groups[piece.series, piece.field].append(piece)
    keys = sorted(groups)
    days, values = zip(*(_join(groups[key], duplicates, warnings) for key in keys), strict=True)
    key_of_row = np.repeat(np.arange(len(keys)), [len(own) for own in days])
    return pd.DataFrame(
        {
            "series": pd.Index([series for series, _ in keys]).take(key_of_row),
            "field": pd.Index([field for _, field in keys]).take(key_of_row),
            "date": np.concatenate(days).astype("datetime64[D]").astype("datetime64[ns]"),
            "value": np.concatenate(values),
        }
    )


def list_sources(pieces: Sequence[Piece]) -> pd.DataFrame:
    currencies: dict[tuple[str, str], set[str]] = defaultdict(set)
    for piece in pieces:
        currencies[piece.series, piece.origin.file].add(piece.currency)
    rows = [(*key, "/".join(sorted(codes - {""}))) for key, codes in sorted(currencies.items())]
    return pd.DataFrame(rows, columns=["series", "file", "currency"])


def _join(
    pieces: Sequence[Piece], duplicates: str, warnings: list[str]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    days = np.concatenate([piece.days for piece in pieces])
    order = np.argsort(days, kind="stable")
    days, values = days[order], np.concatenate([piece.values for piece in pieces])[order]
    repeats = days[1:] == days[:-1]
    clashes = np.flatnonzero(repeats & ~np.isclose(values[1:], values[:-1], _SAME_PRICE, 0))
    if len(clashes):
        at = clashes[0]
        count = len(np.unique(days[clashes]))
        problem = (
            f"{quoted(pieces[0].series)} has two {pieces[0].field} prices for "
            f"{np.datetime64(int(days[at]), 'D')}: "
            f"{values[at]:.10g} ({_place(pieces, order[at])}) and "
            f"{values[at + 1]:.10g} ({_place(pieces, order[at + 1])})."
        ) + (f" It has {count} such dates." if count > 1 else "")
        if duplicates == "error":
            raise InputError(f"{problem} Remove one, or {how_to_set('duplicates')}.")
        warnings.append(f"{problem} The {duplicates} was kept.")
    keep = np.append(~repeats, True) if duplicates == "last" else np.append(True, ~repeats)
    return days[keep], values[keep]


def _place(pieces: Sequence[Piece], position: int) -> str:
    for piece in pieces:
        if position < len(piece.rows):
            break
        position -= len(piece.rows)
    return piece.origin.place(piece.rows[position], piece.column, piece.label)
