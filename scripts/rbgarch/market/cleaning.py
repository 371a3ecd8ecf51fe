"""Cleaning each series by itself. No rule looks ahead, so new days leave old ones alone."""

from dataclasses import dataclass

import pandas as pd

from rbgarch.market.findings import Finding, count, note, some, some_dates
from rbgarch.market.market import CLIPS, clip_to_range, has_range
from rbgarch.market.roles import HUB_ROLES
from rbgarch.market.settings import MarketSettings
from rbgarch.market.trading_days import is_filled, move


@dataclass(frozen=True)
class Cleaned:
    """Prices by series (a date a row, a field a column), and what was done to them."""

    prices: dict[str, pd.DataFrame]
    # The hubs' closes after redating, weekends included: they show how a vendor dates its prices.
    all_days: dict[str, pd.Series]
    clips: pd.DataFrame
    findings: list[Finding]


def clean(raw: dict[str, pd.DataFrame], roles: dict[str, str], settings: MarketSettings) -> Cleaned:
    """Remove missing zeros, redate, remove filled days, keep the study's period, count clips."""
    market = raw[settings.market]
    market = market[market["close"].fillna(0) != 0]
    calendar = market.index[~is_filled(market)]
    period = slice(*settings.period)

    cleaned, all_days, filled_days, clips, findings = {}, {}, {}, [], []
    for name, prices in raw.items():
        is_hub = roles[name] in HUB_ROLES
        missing = missing_zeros(prices, settings.zeros if is_hub else "missing")
        zeros = prices.index[missing["close"]].to_series().loc[period]
        if len(zeros) and roles[name] != "ignored":
            findings.append(_zeros_note(name, zeros, is_hub))
        prices = prices.mask(missing).dropna(subset="close")
        prices = move(prices, settings.days_to_move(name, is_hub), calendar)
        if is_hub:
            all_days[name] = prices["close"].loc[period]
        filled = is_filled(prices).loc[period]
        prices = prices.loc[period][~filled]
        if filled.any() and roles[name] != "ignored":
            filled_days[name] = filled.index[filled]
        if has_range(prices) and roles[name] in ("market", "futures"):
            _, counts = clip_to_range(prices)
            clips.append({"series": name, **counts, "total": sum(counts.values())})
        cleaned[name] = prices

    if filled_days:
        findings.append(_filled_note(filled_days))
    clips.sort(key=lambda row: (len(str(row["series"])), row["series"]))  # NG2 before NG12
    table = pd.DataFrame(clips, columns=["series", *CLIPS, "total"])
    types = {"series": "str"} | dict.fromkeys((*CLIPS, "total"), "int64")
    return Cleaned(cleaned, all_days, table.astype(types), findings)


def missing_zeros(prices: pd.DataFrame, rule: str) -> pd.DataFrame:
    """Which zeros stand for "no price".

    A glutted hub reaches zero by way of very low prices. So `auto` believes a zero only if the
    last other price was negative, or under a tenth of the median of the prices until then.
    """
    zeros = prices == 0
    if rule == "price":
        return zeros & False
    if rule == "auto" and zeros["close"].any():
        others = prices["close"].mask(zeros["close"])
        believed = others.ffill() < others.abs().expanding().median() / 10
        zeros.loc[believed] = False
    return zeros


def _zeros_note(name: str, dates: pd.Series, is_hub: bool) -> Finding:
    cure = " If they are prices, set curation.zeros: price." if is_hub else ""
    message = f"{name}: {count(len(dates), 'zero')} read as missing ({some_dates(dates)}).{cure}"
    return note("zeros", name, dates, message)


def _filled_note(filled_days: dict[str, pd.DatetimeIndex]) -> Finding:
    first, *others = filled_days.values()
    dates = first.append(others).unique().sort_values()
    message = (
        f"{some(filled_days)}: removed the prices of {count(len(dates), 'day')} that are weekends, "
        f"or filled with the previous day's prices ({some_dates(dates)})."
    )
    return note("filled", "" if others else next(iter(filled_days)), dates, message)
