"""What a book holds on a date, as amounts of the series that have prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rbgarch.books.book import Book
from rbgarch.books.legs import Leg, Legs, Price, legs_of
from rbgarch.books.maturities import NONE, Maturities
from rbgarch.books.names import Names
from rbgarch.books.remarks import Remarks, nothing_left_out
from rbgarch.books.snapshots import Snapshots, day_text
from rbgarch.market.preparation import Prepared


class Held(NamedTuple):
    """What is exposed to the change in prices from one day's close to the next.

    amounts: `line` (a label of `Book.lines`), `series` and `mmbtu`, in the book's order.
    left_out: `series` (the hub), `month` and `mmbtu` of the basis that has no prices.
    """

    amounts: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    left_out: pd.DataFrame


class Holdings:
    """A book beside its prices.

    first_date: before which a dated book holds nothing.
    basis_series: all in the prices. They are differences, so they may be zero or negative.
    """

    def __init__(self, book: Book, prepared: Prepared, accept_missing_basis: bool = False) -> None:
        names = Names(prepared, book.basis)
        legs = pd.DataFrame(legs_of(book.lines, names), columns=list(Leg._fields))
        self._maturities = Maturities(names, max(legs["month"], default=0))
        hubs, self._hubs = pd.factorize(legs["hub"])
        coded = {key: self._maturities.codes(legs[key]) for key in ("series", "stand_in")}
        legs = legs.assign(hub=hubs, **coded)
        self._legs = Legs(*(legs[x].to_numpy(float if x == "volume" else int) for x in legs))

        self._lines, self._accepts_missing_basis = book.lines, accept_missing_basis
        self._series = pd.array(self._maturities.series, "str")
        last_price = prepared.cleaned.prices[prepared.settings.market].index[-1]
        self._snapshots = Snapshots(book, last_price)
        first = self._snapshots.first
        self.first_date = None if first is None else pd.Timestamp(day_text(first))
        self.basis_series: set[str] = names.basis_series
        is_constant = not book.dated and (self._legs.price == Price.OWN).all()
        self._constant = self._table(self._legs) if is_constant else None

    def on(self, date: pd.Timestamp, step: int = 0) -> Held:
        """From the close of `date` to the next trading day's.

        With `step`, the rows and amounts are the same, but each month has the maturity that it
        has that many trading days later, and "" for a series once it has expired.
        """
        day = int(np.datetime64(date, "D").astype(int))
        counted, notes, warnings = self._snapshots.on(day)
        if self._constant is not None:
            return Held(self._constant.copy(deep=False), notes, warnings, nothing_left_out())

        remarks = Remarks(
            day, self._lines, self._hubs.to_numpy(), self._maturities, notes, warnings
        )
        legs = self._open(self._legs.where(counted[self._legs.line]), day, remarks)
        legs, unpriced = self._priced(legs, day, remarks)
        remarks.refuse_unpriced(unpriced.where(unpriced.price != Price.BASIS))
        left_out = remarks.leave_out(unpriced, self._accepts_missing_basis)
        remarks.describe(legs)
        if step:
            later = self._maturities.front(day, step)
            legs = self._with_maturities(legs, later)
            legs.series[(legs.price == Price.BASIS) & (legs.month < later)] = NONE
        return Held(self._table(legs), notes, warnings, left_out)

    def _open(self, legs: Legs, day: int, remarks: Remarks) -> Legs:
        """A month is futures and basis until it expires, and then spot for its days after `day`.

        The next day's price is set by today's trade, but its gas still counts, as it would in a
        line without delivery.
        """
        is_spot = legs.price == Price.SPOT
        has_expired = (legs.month < self._maturities.front(day)) & (legs.price != Price.OWN)
        days_left = np.clip(legs.last - day, 0, legs.days)
        is_under_way = is_spot & (days_left < legs.days)
        volume = np.where(is_under_way, legs.volume * days_left / legs.days, legs.volume)
        remarks.dropped(legs, legs.volume - volume, has_expired)
        is_open = np.where(is_spot, has_expired & (days_left > 0), ~has_expired)
        return legs._replace(volume=volume).where(is_open)

    def _priced(self, legs: Legs, day: int, remarks: Remarks) -> tuple[Legs, Legs]:
        """The legs that have prices, each with its series, and those with a volume that do not."""
        is_lacking, is_basis = legs.series == NONE, legs.price == Price.BASIS
        if (is_forward := is_basis | (legs.price == Price.FUTURES)).any():
            if self._maturities.calendar != "NYMEX":
                remarks.refuse_other_exchange(legs.where(is_forward))
            are_priced = self._maturities.are_priced(day)
            legs = self._with_maturities(legs, self._maturities.front(day))
            stands_in = is_basis & ~are_priced[legs.series]
            legs = legs._replace(series=np.where(stands_in, legs.stand_in, legs.series))
            is_lacking = np.where(is_forward, ~are_priced[legs.series], is_lacking)
        return legs.where(~is_lacking), legs.where(is_lacking & (legs.volume != 0))

    def _with_maturities(self, legs: Legs, front: int) -> Legs:
        showing = self._maturities.showing(legs.month, front)
        return legs._replace(series=np.where(legs.price == Price.FUTURES, showing, legs.series))

    def _table(self, legs: Legs) -> pd.DataFrame:
        lines, series = self._lines.index.to_numpy()[legs.line], self._series.take(legs.series)
        return pd.DataFrame({"line": lines, "series": series, "mmbtu": legs.volume}, copy=False)
