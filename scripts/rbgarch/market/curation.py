"""The paper's curation, from the prices as exported to the returns that the models see."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from rbgarch.market import refusals
from rbgarch.market.alignment import gaps, paired_returns, shared_days
from rbgarch.market.checks import check_alignment, check_prices
from rbgarch.market.cleaning import clean
from rbgarch.market.dating import check_dating
from rbgarch.market.findings import Finding, count, findings_table, note, warning
from rbgarch.market.market import Market, by_field, full_bars
from rbgarch.market.realized import realized_volatility
from rbgarch.market.roles import HUB_ROLES, assign_roles, chosen_hubs, new_names
from rbgarch.market.screening import not_positive, shared_span, too_thin
from rbgarch.market.settings import MarketSettings

if TYPE_CHECKING:
    from rbgarch.exports.reader import Exports


def curate(exports: Exports, settings: MarketSettings) -> Market:
    """Clean, check, screen and align the exported prices, or say why no study can run on them."""
    raw, currencies = _by_series(exports, settings)
    refusals.require_daily(raw, settings)
    roles = assign_roles(raw, settings)
    cleaned = clean(raw, roles, settings)
    prices = cleaned.prices
    refusals.require_usable_futures(prices, settings)

    market = prices[settings.market]["close"]
    bars = full_bars(prices[settings.realized]) if settings.measures else prices[settings.market]
    calendar = market.index.intersection(bars.index)
    measured = bars.index
    for measure in settings.measures:
        volatility = realized_volatility(bars, measure, settings.realized_days)
        measured = measured.intersection(volatility.dropna().index)

    closes = {hub: prices[hub]["close"] for hub in chosen_hubs(roles, settings)}
    span = shared_span(closes, market.index)
    dropped, findings = _screen(raw, closes, span, settings)
    kept = {hub: close for hub, close in closes.items() if hub not in dropped}
    findings += [warning("reading", "", [], message) for message in exports.warnings]
    findings += check_dating(cleaned.all_days, market, list(closes), settings)
    findings += check_prices(prices, list(kept), currencies, settings) + cleaned.findings
    if not kept:
        raise refusals.no_hub_left(dropped, findings)

    days = shared_days(kept, calendar, settings.alignment)
    returns = {}
    for hub, close in kept.items():
        paired = paired_returns(close, market, days[hub], settings)
        returns[hub] = paired[paired["date"].isin(measured)]
    if (most := max(map(len, returns.values()))) < settings.window_length:
        raise refusals.too_few_days(most, settings, findings)
    for hub in kept:
        if len(returns[hub]) < settings.window_length:
            dropped[hub] = (
                f"{count(len(returns.pop(hub)), 'return')} shared with {settings.market}, too few "
                "for one window. To keep it, lower windows.length or raise curation.max_gap_days."
            )
            findings.append(_left_out(hub, closes[hub], dropped[hub], False, settings))
            del days[hub]
    findings += check_alignment(days, span, calendar, settings)

    reasons = dropped | {
        hub: _days_lost(closes[hub], calendar, days[hub], len(returns[hub]), settings)
        for hub in returns
    }
    table = pd.concat(returns, names=["hub"]).reset_index("hub").reset_index(drop=True)
    series = _series_table(prices, roles, reasons, table, settings)
    return Market(_long(prices), series, table, cleaned.clips, findings_table(findings))


def _by_series(
    exports: Exports, settings: MarketSettings
) -> tuple[dict[str, pd.DataFrame], dict[str, set[str]]]:
    """Each series' prices and stated currencies, under its new name."""
    # One time unit, whatever the files' formats, so that equal data hashes equally.
    quotes = exports.prices.astype({"date": "datetime64[ns]", "field": "str"})
    groups = dict(iter(quotes.groupby("series", observed=True)))
    names = new_names(groups, settings)
    currencies: dict[str, set[str]] = {}
    for name, currency in zip(exports.sources["series"], exports.sources["currency"], strict=True):
        if currency and name in names:
            currencies.setdefault(names[name], set()).add(currency)
    return {names[name]: by_field(rows) for name, rows in groups.items()}, currencies


def _screen(
    raw: dict[str, pd.DataFrame],
    closes: dict[str, pd.Series],
    span: pd.DatetimeIndex,
    settings: MarketSettings,
) -> tuple[dict[str, str], list[Finding]]:
    """Why each hub that cannot be modelled is left out. Thin hubs are expected, and only noted."""
    dropped, findings = {}, []
    for hub, close in closes.items():
        slow = refusals.not_daily(raw[hub])
        thin = "" if slow else too_thin(close, span, settings)
        negative = not_positive(close, span, settings)
        if reason := " Also ".join(filter(None, (slow, thin, negative))):
            dropped[hub] = reason
            findings.append(_left_out(hub, close, reason, not thin, settings))
    return dropped, findings


def _left_out(
    hub: str, close: pd.Series, reason: str, surprising: bool, settings: MarketSettings
) -> Finding:
    dates = [*close.index[:1], *close.index[-1:]]
    if settings.hubs is not None:
        return warning("dropped", hub, dates, f"{hub} is in hubs, but is left out: {reason}")
    return (warning if surprising else note)("dropped", hub, dates, f"{hub} is left out: {reason}")


def _days_lost(
    close: pd.Series,
    calendar: pd.DatetimeIndex,
    days: pd.DatetimeIndex,
    returns: int,
    settings: MarketSettings,
) -> str:
    """Account for every price of a modelled hub that ends no return."""
    with_market = int(close.index.isin(calendar).sum())
    long = int((gaps(days) > settings.max_gap_days).sum()) * (settings.alignment == "pairwise")
    causes = {
        "without futures prices": len(close) - with_market,
        "on which another hub has no price": with_market - len(days),
        "after a long gap": long,
        "before the first return with a realized measure": len(days) - long - returns,
    }
    lost = (f"{count(number, 'day')} {cause}" for cause, number in causes.items() if number)
    return f"lost {'; '.join(lost)}."


def _series_table(
    prices: dict[str, pd.DataFrame],
    roles: dict[str, str],
    reasons: dict[str, str],
    returns: pd.DataFrame,
    settings: MarketSettings,
) -> pd.DataFrame:
    order = ("market", "futures", "equity", "benchmark", "hub", "ignored")
    returns_of = returns["hub"].value_counts()
    rows = []
    for name, table in prices.items():
        role, days_used, reason = roles[name], len(table), ""
        if role in HUB_ROLES:
            days_used, reason = int(returns_of.get(name, 0)), reasons.get(name, "not in hubs.")
        elif role == "ignored":
            days_used, reason = 0, "in series.ignore."
        elif role == "market":
            days_used = returns["date"].nunique()
            reason = f"lost {count(len(table) - days_used, 'day')} on which no hub's return ends."
        elif table.empty:
            reason = "no closing price in the study's period."
        rows.append(
            {
                "series": name,
                "label": str(settings.labels.get(name, name)),
                "role": role,
                "first_date": table.index.min(),
                "last_date": table.index.max(),
                "prices": len(table),
                "days_used": days_used,
                "used": days_used > 0,
                "reason": reason,
            }
        )

    def place(row: dict) -> tuple[int, int, str]:
        maturity = len(row["series"]) if row["role"] == "futures" else 0  # NG2 before NG12
        return order.index(row["role"]), maturity, row["series"]

    return pd.DataFrame(sorted(rows, key=place))


def _long(prices: dict[str, pd.DataFrame]) -> pd.DataFrame:
    columns = {
        (name, field): table[field].dropna() for name, table in prices.items() for field in table
    }
    quoted = {key: column for key, column in columns.items() if len(column)}
    return pd.concat(quoted, names=["series", "field", "date"]).rename("value").reset_index()
