"""The roll of generic futures, and what someone who holds them earns across it.

NG1 shows whichever contract is nearest to delivery. On the day after that contract expires, NG1
takes over the contract that NG2 showed, and jumps by the difference between the two. A holder sells
the old contract and buys the new one at the expiry day's prices, and does not earn that jump.
"""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from rbgarch.market.findings import Finding, count, some_dates, warning
from rbgarch.market.trading_days import exchange_holidays

BUSINESS_DAYS_BEFORE_DELIVERY = 3
# Rolls, and standard errors, that it takes to say that a series does not jump as NYMEX's does.
FEWEST_ROLLS = 6
DOUBT = 3.0


def expiries(first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """The last trading days of NYMEX natural gas contracts, from `first` to `last` inclusive."""
    deliveries = np.arange(np.datetime64(first, "M") + 1, np.datetime64(last, "M") + 2)
    days = np.busday_offset(
        deliveries.astype("datetime64[D]"),
        -BUSINESS_DAYS_BEFORE_DELIVERY,
        roll="forward",
        holidays=exchange_holidays().to_numpy().astype("datetime64[D]"),
    )
    dates = pd.DatetimeIndex(days.astype("datetime64[ns]"))
    return dates[(dates >= first) & (dates <= last)]


def rolls(dates: pd.DatetimeIndex) -> np.ndarray:
    """How many contracts have expired since the previous one of `dates`. Mostly 0, monthly 1."""
    if dates.empty:
        return np.zeros(0, int)
    return np.diff(expiries(dates[0], dates[-1]).searchsorted(dates), prepend=0)


def next_maturity(name: str) -> str | None:
    """NG2 for NG1, NG3 for NG2, and so on."""
    generic = re.fullmatch(r"NG(\d+)", name)
    return f"NG{int(generic[1]) + 1}" if generic else None


def previous_prices(prices: Mapping[str, pd.DataFrame], name: str) -> pd.Series:
    """By date, the previous close of the contract that the generic series `name` then shows.

    `prices` holds each series with a date a row and a field a column. After an expiry the answer is
    the next maturity's previous close. Without that it is the day's own open, or else its close, so
    that the holder is taken to earn the session's move, or nothing.
    """
    own = prices[name].dropna(subset="close")
    opened = own["open"].where(own["open"] > 0).fillna(own["close"])
    after_expiry = _taken_over(prices, name).fillna(opened)
    return own["close"].shift().mask(rolls(pd.DatetimeIndex(own.index)) > 0, after_expiry)


def roll_factor(prices: Mapping[str, pd.DataFrame], name: str) -> pd.Series:
    """By date, the factor that takes the rolls' jumps out of the prices of `name`.

    Prices times the factor have a holder's returns. It starts at 1, so it never looks ahead.
    """
    close = prices[name]["close"].dropna()
    return (close.shift() / previous_prices(prices, name)).fillna(1.0).cumprod()


def blind_rolls(prices: Mapping[str, pd.DataFrame], name: str) -> pd.Series:
    """By date, whether `name` rolled with neither the next maturity nor an open to measure from."""
    own = prices[name].dropna(subset="close")
    rolled = rolls(pd.DatetimeIndex(own.index)) > 0
    return _taken_over(prices, name).isna() & ~(own["open"] > 0) & rolled


def check_roll(prices: Mapping[str, pd.DataFrame], name: str) -> list[Finding]:
    """Warn of rolls whose return had to be estimated, and of a series that rolls on other days."""
    close, following = prices[name]["close"].dropna(), next_maturity(name)
    taken_over, findings = _taken_over(prices, name), []
    unknown = close.index[(rolls(pd.DatetimeIndex(close.index)) > 0) & taken_over.isna()]
    if len(unknown):
        cure = f"Add the closes of {following}" if following else "Name it NG1, and add NG2,"
        message = (
            f"{name} rolls to a new contract on {count(len(unknown), 'day')} without a price of "
            f"the next maturity (latest: {some_dates(unknown[::-1])}). The roll's jump is left "
            "out: such a day's return runs from its open to its close, and is zero without an "
            f"open. {cure} for a holder's exact return."
        )
        findings.append(warning("roll", name, unknown, message))

    # A series that rolls jumps by the whole calendar spread, and one that does not, by none of it.
    spread = np.log(taken_over / close.shift()).dropna()
    jump = np.log(close / close.shift())[spread.index]
    if len(spread) >= FEWEST_ROLLS and (size := (spread**2).sum()) > 0:
        share = (spread * jump).sum() / size
        error = np.sqrt(((jump - share * spread) ** 2).mean() / size)
        if share < min(0.5, 1 - DOUBT * error):
            message = (
                f"{name} does not take over the contract of {following} on the day after NYMEX's "
                "expiry, so correcting for that roll adds false moves. If the series is adjusted "
                "already or rolls on other days, use the generic returns: --roll generic, or "
                "curation.roll: generic in a study."
            )
            findings.append(warning("roll", name, spread.index, message))
    return findings


def _taken_over(prices: Mapping[str, pd.DataFrame], name: str) -> pd.Series:
    """The next maturity's previous close on each day that follows one expiry, and NaN elsewhere."""
    dates = pd.DatetimeIndex(prices[name]["close"].dropna().index)
    following = next_maturity(name)
    if following is None or following not in prices:
        return pd.Series(np.nan, dates)
    previous = prices[following]["close"].reindex(dates).shift()
    return previous.where((rolls(dates) == 1) & (previous > 0))
