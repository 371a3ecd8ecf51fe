"""Which hubs can be modelled, and why the others cannot."""

import pandas as pd

from rbgarch.market.findings import count, some_dates
from rbgarch.market.realized import TRADING_DAYS
from rbgarch.market.settings import MarketSettings
from rbgarch.market.trading_days import year_ends

# Pro rata, a few weeks would allow no missing day at all. Spot desks close for up to three days
# around a holiday on which futures trade, so a part year may always miss that many.
HOLIDAY_ALLOWANCE = 3


def shared_span(closes: dict[str, pd.Series], calendar: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The market's days from the first price of any hub to the last: files cover unequal years."""
    dated = [close.index for close in closes.values() if len(close)]
    if not dated:
        return calendar[:0]
    first, last = min(dates[0] for dates in dated), max(dates[-1] for dates in dated)
    return calendar[(calendar >= first) & (calendar <= last)]


def too_thin(close: pd.Series, span: pd.DatetimeIndex, settings: MarketSettings) -> str:
    """Why a hub fails the paper's screening over the market days `span`, or "" if it passes."""
    if settings.alignment == "pairwise" or span.empty:
        return ""
    prices = close.loc[span[0] : span[-1]].index.year.value_counts()
    failures = []
    for year, market_days in span.year.value_counts().sort_index().items():
        found, needed = int(prices.get(year, 0)), settings.min_prices_per_year + 1
        first, last = year_ends(int(year))
        if span[0] > first or span[-1] < last:
            pro_rata = settings.min_prices_per_year * market_days // TRADING_DAYS + 1
            needed = min(pro_rata, market_days - HOLIDAY_ALLOWANCE)
        if found < needed:
            failures.append(f"{count(found, 'price')} in {year}, where {needed} are needed")
    if not failures:
        return ""
    others = f", and too few in {count(len(failures) - 1, 'other year')}" if failures[1:] else ""
    return f"{failures[0]}{others}. To keep thin hubs, set curation.alignment: pairwise."


def not_positive(close: pd.Series, span: pd.DatetimeIndex, settings: MarketSettings) -> str:
    """Why a hub has no log returns, or "" if it has them or needs none."""
    dates = close.index[close <= 0].intersection(span)
    if settings.returns == "relative" or dates.empty:
        return ""
    return (
        f"zero or negative on {count(len(dates), 'day')} ({some_dates(dates)}), where log returns "
        "do not exist. To keep it, set curation.returns: relative."
    )
