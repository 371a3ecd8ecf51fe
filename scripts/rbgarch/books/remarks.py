"""The notes, warnings and refusals that go with what a book holds on one day."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rbgarch.books.legs import Legs, Price
from rbgarch.books.maturities import NONE, Maturities
from rbgarch.books.snapshots import day_text
from rbgarch.errors import InputError
from rbgarch.market.findings import some
from rbgarch.market.months import month_text

_LISTED = 12


def _left_out(hubs: Any, months: Any, volumes: Any) -> pd.DataFrame:
    names = {"series": pd.array(hubs, "str"), "month": pd.array(months, "str")}
    return pd.DataFrame({**names, "mmbtu": np.asarray(volumes, float)})


_NOTHING = _left_out([], [], [])


def nothing_left_out() -> pd.DataFrame:
    return _NOTHING.copy(deep=False)  # a tenth of the cost of a new table


@dataclass(frozen=True)
class Remarks:
    day: int
    lines: pd.DataFrame
    hubs: np.ndarray
    maturities: Maturities
    notes: list[str]
    warnings: list[str]

    def dropped(self, legs: Legs, delivered: np.ndarray, has_expired: np.ndarray) -> None:
        if gone := abs(delivered).sum():
            self.notes.append(
                f"Delivered by {day_text(self.day)}, and no longer at risk: {gone:,.0f} MMBtu of "
                "purchases and sales."
            )
        goes_on = np.zeros(len(self.lines), bool)
        goes_on[legs.line[legs.price == Price.SPOT]] = True
        if (ended := has_expired & ~goes_on[legs.line]).any():
            months = some(map(month_text, np.unique(legs.month[ended])[::-1]))
            self.notes.append(
                f"Expired by the close of {day_text(self.day)}, and no longer at risk: "
                f"{abs(legs.volume[ended]).sum():,.0f} MMBtu of futures and swaps for {months}."
            )

    def describe(self, legs: Legs) -> None:
        """Say which price stands for what."""
        series = self.maturities.series
        if (is_futures := legs.price == Price.FUTURES).any():
            months, at = np.unique(legs.month[is_futures], return_index=True)
            pairs = zip(months, series[legs.series[is_futures][at]], strict=True)
            shown = some((f"{month_text(month)} is {name}" for month, name in pairs), 6)
            self.notes.append(f"Futures by month: {shown}.")
        if (stands_in := (legs.price == Price.BASIS) & (legs.series == legs.stand_in)).any():
            self.notes.append(
                "One series stands for the basis of every later month: "
                f"{some(series[np.unique(legs.series[stands_in])])}. Months may move otherwise, "
                "and a spread between two of them shows no basis risk."
            )
        if (is_spot := legs.price == Price.SPOT).any():
            self.notes.append(
                f"At {some(self.hubs[np.unique(legs.hub[is_spot])])}, the days after "
                f"{day_text(self.day)} count as spot in this month, and in the next once its "
                "futures have expired. That is cautious: the rest of a month moves less than the "
                "next day's price."
            )

    def refuse_other_exchange(self, legs: Legs) -> None:
        raise InputError(
            f"{self._place(legs)}: delivery in {month_text(legs.month[0])} needs that month's "
            f"futures, but only NYMEX's expiries are known, and {self.maturities.market} is not "
            "NYMEX's. Name the series that shows the month's price, and give no period."
        )

    def refuse_unpriced(self, legs: Legs) -> None:
        if not len(legs.line):
            return
        where, month = f"{self._place(legs)}: on {day_text(self.day)}", month_text(legs.month[0])
        if legs.price[0] == Price.SPOT:
            raise InputError(
                f"{where}, gas for {month} at {self.hubs[legs.hub[0]]} counts as spot, which has "
                "no prices. Add that hub's daily prices."
            )
        first, *others = self.maturities.series[pd.unique(legs.series[legs.series != NONE])]
        also = f" The book also needs {some(others, _LISTED)}." if others else ""
        raise InputError(
            f"{where}, the futures for {month} are {first}, which has no price then.{also} Add "
            "the daily closes of each maturity, or prices by contract under codes such as NGV21."
        )

    def leave_out(self, legs: Legs, is_accepted: bool) -> pd.DataFrame:
        """The net volume of basis `legs` without prices, by hub and month."""
        if not len(legs.line):
            return nothing_left_out()
        span = legs.month.max() + 1
        keys, group = np.unique(legs.hub * span + legs.month, return_inverse=True)
        net, gross = np.bincount(group, legs.volume), np.bincount(group, abs(legs.volume))
        if not (is_open := abs(net) > 1e-9 * gross).all():
            self.notes.append(
                f"At {some(self.hubs[np.unique(keys[~is_open] // span)])}, purchases and sales of "
                "a later month cancel, so the whole book needs no basis prices for it. A part of "
                "the book is measured without that basis."
            )
        if not is_open.any():
            return nothing_left_out()
        keys, net = keys[is_open], net[is_open]
        hubs, months = self.hubs[keys // span], (keys % span).astype("datetime64[M]").astype(str)
        shown = zip(hubs[:_LISTED], months, net, strict=False)
        volumes = ", ".join(f"{hub} {month} ({amount:,.0f})" for hub, month, amount in shown)
        volumes += f" and {len(net) - _LISTED:,} more" if len(net) > _LISTED else ""
        if not is_accepted:
            raise InputError(
                "A later month at a hub is that month's futures plus a basis, and on "
                f"{day_text(self.day)} the prices hold no basis for these MMBtu: {volumes}. Add a "
                f'series called "{hubs[0]} basis", or name one in the setting book.basis. Or '
                "accept a figure that leaves this risk out, with --without-basis "
                "(without_basis=True)."
            )
        self.warnings.append(
            f"These figures leave out the basis risk of {abs(net).sum():,.0f} MMBtu, which has no "
            f"prices: {volumes}."
        )
        return _left_out(hubs, months, net)

    def _place(self, legs: Legs) -> str:
        return str(self.lines["place"].iloc[legs.line[0]])
