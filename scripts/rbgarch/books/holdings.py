"""What a book holds on a date, as amounts of the series that have prices."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rbgarch.books.book import Book
from rbgarch.books.legs import Leg, Price, legs_of
from rbgarch.books.names import Names
from rbgarch.books.snapshots import Snapshots, as_days, day_text
from rbgarch.errors import InputError
from rbgarch.market.contracts import front_months
from rbgarch.market.findings import some
from rbgarch.market.months import month_text
from rbgarch.market.preparation import Prepared
from rbgarch.market.trading_days import next_trading_days

STALE_DAYS = 7  # after which a maturity or a basis has no price
_DAYS_AHEAD = 300
_NONE = 0  # the code of the series ""
_LISTED = 12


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
        self._book, self._prepared, self._accepts = book, prepared, accept_missing_basis
        self._names, self._snapshots = Names(prepared, book.basis), Snapshots(book)
        self.basis_series: set[str] = self._names.basis_series
        first = self._snapshots.first
        self.first_date = None if first is None else pd.Timestamp(day_text(first))

        legs = pd.DataFrame(legs_of(book.lines, self._names), columns=list(Leg._fields))
        self._series = pd.Index(["", *prepared.cleaned.prices], dtype=str)
        self._line, self._price, self._month, self._last, self._days = (
            legs[key].to_numpy(int) for key in ("line", "price", "month", "last", "days")
        )
        self._volume = legs["volume"].to_numpy(float)
        self._own, self._stand_in = (
            self._series.get_indexer(pd.Index(legs[key])) for key in ("series", "stand_in")
        )
        self._hub, self._hubs = pd.factorize(legs["hub"])
        self._nothing = _left_out([], [], [])
        self._has_delivery = bool((self._price != Price.OWN).any())
        self._maturities = np.array([_NONE])
        self._constant: pd.DataFrame | None = None

    def on(self, date: pd.Timestamp, step: int = 0) -> Held:
        """From the close of `date` to the next trading day's.

        With `step`, the rows and amounts are the same, but each month has the maturity that it
        has that many trading days later, and "" for a series once it has expired.
        """
        day = int(np.datetime64(date, "D").astype(int))
        counted, notes, warnings = self._snapshots.on(day)
        if not self._has_delivery and self.first_date is None and counted.all():
            if self._constant is None:
                self._constant = self._table(self._line, self._own, self._volume)
            return Held(self._constant.copy(deep=False), notes, warnings, self._nothing)

        at = np.flatnonzero(counted[self._line])
        price, month, volume = self._price[at], self._month[at], self._volume[at]
        series, front = self._own[at], self._front(day, 0)
        is_live, is_spot = month >= front, price == Price.SPOT
        is_forward = (price == Price.FUTURES) | (price == Price.BASIS)
        days = self._days[at]
        remaining = volume * np.where(is_spot, np.clip(self._last[at] - day, 0, days), days) / days
        is_held = np.where(is_spot, ~is_live & (self._last[at] > day), is_live | ~is_forward)
        notes += self._dropped(at, is_live, volume - remaining, day)
        at, volume = at[is_held], np.where(is_spot, remaining, volume)[is_held]
        price, month, series = price[is_held], month[is_held], series[is_held]

        is_futures, is_basis = price == Price.FUTURES, price == Price.BASIS
        if is_futures.any() or is_basis.any():
            self._require_nymex(at[is_futures | is_basis])
            series[is_futures] = self._maturity(month[is_futures] - front + 1)
            is_priced = self._is_priced(day)
            stands_in = is_basis & ~is_priced[series]
            series[stands_in] = self._stand_in[at[stands_in]]
            is_lacking = (is_futures | is_basis) & ~is_priced[series]
            notes += self._mapping(month, series, is_futures & ~is_lacking, stands_in & ~is_lacking)
        else:
            is_lacking = np.zeros(len(at), bool)
        is_lacking |= series == _NONE
        left_out = self._nothing
        if (missed := is_lacking & (volume != 0)).any():
            self._refuse_unpriced(at[missed & ~is_basis], series[missed & ~is_basis], day)
            left_out = self._omitted(at[missed], day, notes, warnings)
        if (spot := (price == Price.SPOT) & ~is_lacking).any():
            hubs = some(self._hubs[np.unique(self._hub[at[spot]])])
            notes.append(
                f"At {hubs}, the days after {day_text(day)} of any month whose futures have "
                "expired count as spot. That is cautious: the rest of a month moves less than its "
                "next day."
            )
        if step:
            later = self._front(day, step)
            series[is_futures] = self._maturity(np.maximum(month[is_futures] - later + 1, 0))
            series[is_basis & (month < later)] = _NONE
        kept = ~is_lacking
        amounts = self._table(self._line[at[kept]], series[kept], volume[kept])
        return Held(amounts, notes, warnings, left_out)

    def _table(self, lines: np.ndarray, series: np.ndarray, volume: np.ndarray) -> pd.DataFrame:
        labels, names = self._book.lines.index.to_numpy()[lines], self._series.array.take(series)
        return pd.DataFrame({"line": labels, "series": names, "mmbtu": volume}, copy=False)

    @cached_property
    def _calendar(self) -> tuple[np.ndarray, np.ndarray]:
        """The trading days, past the prices' end too, and the first month that is open on each."""
        market = self._prepared.settings.market
        calendar = self._prepared.calendars[market]
        days = self._prepared.cleaned.prices[market].index.to_numpy().astype("datetime64[D]")
        days = np.append(days, next_trading_days(days[-1], _DAYS_AHEAD, calendar))
        if calendar != "NYMEX":
            return days.astype(int), days.astype("datetime64[M]").astype(int) + 1
        return days.astype(int), front_months(pd.DatetimeIndex(days))

    def _front(self, day: int, step: int) -> int:
        """The month that NG1 shows on the next trading day, whose change a holder earns."""
        days, months = self._calendar
        return int(months[min(int(days.searchsorted(day, "right")) + step, len(days) - 1)])

    def _maturity(self, numbers: np.ndarray) -> np.ndarray:
        """The codes of NG1, NG2 and so on, which need not have prices. 0 has expired."""
        if len(numbers) and numbers.max() >= len(self._maturities):
            names = pd.Index(["", *map(self._names.maturity, range(1, numbers.max() + 13))])
            self._series = self._series.append(names.difference(self._series))
            self._maturities = self._series.get_indexer(names)
        return self._maturities[numbers]

    @cached_property
    def _closes(self) -> np.ndarray:
        """Whether each series of the prices has a recent close, by trading day."""
        days, prices = self._calendar[0], self._prepared.cleaned.prices
        recent = np.zeros((len(days), len(prices) + 1), bool)
        for code, table in enumerate(prices.values(), 1):
            own = as_days(table.index)
            recent[:, code] = own.searchsorted(days, "right") > own.searchsorted(days - STALE_DAYS)
        return recent

    def _is_priced(self, day: int) -> np.ndarray:
        recent = self._closes[max(int(self._calendar[0].searchsorted(day, "right")) - 1, 0)]
        return np.append(recent, np.zeros(len(self._series) - len(recent), bool))

    def _place(self, leg: int) -> str:
        return str(self._book.lines["place"].iloc[self._line[leg]])

    def _require_nymex(self, legs: np.ndarray) -> None:
        market = self._prepared.settings.market
        if self._prepared.calendars[market] != "NYMEX":
            raise InputError(
                f"{self._place(legs[0])}: delivery in {month_text(self._month[legs[0]])} needs "
                f"that month's futures, but only NYMEX's expiries are known, and {market} is not "
                "NYMEX's. Name the series that shows the month's price, and give no period."
            )

    def _refuse_unpriced(self, legs: np.ndarray, series: np.ndarray, day: int) -> None:
        if not len(legs):
            return
        where, month = self._place(legs[0]), month_text(self._month[legs[0]])
        if self._price[legs[0]] == Price.SPOT:
            raise InputError(
                f"{where}: on {day_text(day)}, gas for {month} at {self._hubs[self._hub[legs[0]]]} "
                "counts as spot, which has no prices. Add that hub's daily prices."
            )
        first, *others = self._series[pd.unique(series[series != _NONE])]
        also = f" The book also needs {some(others, _LISTED)}." if others else ""
        raise InputError(
            f"{where}: on {day_text(day)}, the futures for {month} are {first}, which has no "
            f"price then.{also} Add the daily closes of each maturity, or prices by contract "
            "under codes such as NGV21."
        )

    def _omitted(
        self, legs: np.ndarray, day: int, notes: list[str], warnings: list[str]
    ) -> pd.DataFrame:
        """The net basis volume without prices, by hub and month, if the user accepts that."""
        span = self._month.max() + 1
        keys, group = np.unique(self._hub[legs] * span + self._month[legs], return_inverse=True)
        net, gross = (np.bincount(group, x) for x in (self._volume[legs], abs(self._volume[legs])))
        is_open = abs(net) > 1e-9 * gross
        if not is_open.all():
            hubs = some(self._hubs[np.unique(keys[~is_open] // span)])
            notes.append(
                f"At {hubs}, purchases and sales of a later month cancel, so the whole book needs "
                "no basis prices for it. A part of the book is measured without that basis."
            )
        if not is_open.any():
            return self._nothing
        keys, net = keys[is_open], net[is_open]
        hubs, months = self._hubs[keys // span], (keys % span).astype("datetime64[M]").astype(str)
        shown = zip(hubs[:_LISTED], months, net, strict=False)
        volumes = ", ".join(f"{hub} {month} ({amount:,.0f})" for hub, month, amount in shown)
        volumes += f" and {len(net) - _LISTED:,} more" if len(net) > _LISTED else ""
        if not self._accepts:
            raise InputError(
                f"A later month at a hub is that month's futures plus a basis, and on "
                f"{day_text(day)} the prices hold no basis for these MMBtu: {volumes}. Add a "
                f'series called "{hubs[0]} basis", or name one in the setting book.basis. Or '
                "accept a figure that leaves this risk out, with --without-basis "
                "(without_basis=True)."
            )
        warnings.append(
            f"These figures leave out the basis risk of {abs(net).sum():,.0f} MMBtu, which has no "
            f"prices: {volumes}."
        )
        return _left_out(hubs, months, net)

    def _dropped(
        self, legs: np.ndarray, is_live: np.ndarray, delivered: np.ndarray, day: int
    ) -> list[str]:
        price, notes = self._price[legs], []
        is_spot = price == Price.SPOT
        if gone := abs(delivered[is_spot]).sum():
            notes.append(
                f"Delivered by {day_text(day)}, and no longer at risk: {gone:,.0f} MMBtu of "
                "purchases and sales."
            )
        goes_on = np.zeros(len(self._book.lines), bool)
        goes_on[self._line[legs[is_spot]]] = True
        expired = legs[(price != Price.OWN) & ~is_live & ~goes_on[self._line[legs]]]
        if len(expired):
            months = some(map(month_text, np.unique(self._month[expired])[::-1]))
            notes.append(
                f"Expired by the close of {day_text(day)}, and no longer at risk: "
                f"{abs(self._volume[expired]).sum():,.0f} MMBtu of futures and swaps for {months}."
            )
        return notes

    def _mapping(
        self, month: np.ndarray, series: np.ndarray, is_futures: np.ndarray, stands_in: np.ndarray
    ) -> list[str]:
        notes = []
        if is_futures.any():
            months, at = np.unique(month[is_futures], return_index=True)
            pairs = zip(months, self._series[series[is_futures][at]], strict=True)
            maturities = some((f"{month_text(x)} is {name}" for x, name in pairs), 6)
            notes.append(f"Futures by month: {maturities}.")
        if stands_in.any():
            notes.append(
                f"One series stands for the basis of every later month: "
                f"{some(self._series[np.unique(series[stands_in])])}. Months may move otherwise, "
                "and a spread between two of them shows no basis risk."
            )
        return notes


def _left_out(hubs: Any, months: Any, volumes: Any) -> pd.DataFrame:
    names = {"series": pd.array(hubs, "str"), "month": pd.array(months, "str")}
    return pd.DataFrame({**names, "mmbtu": np.asarray(volumes, float)})
