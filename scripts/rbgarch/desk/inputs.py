"""From prices to the latest window of each series in a book."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rbgarch.errors import InputError, suggestion
from rbgarch.exports.reader import Exports
from rbgarch.market.curation import curate
from rbgarch.market.market import Market
from rbgarch.market.roles import new_names
from rbgarch.market.settings import MarketSettings
from rbgarch.models.observations import Observations
from rbgarch.pipeline.histories import hub_histories

# Below this share of the futures price, a few cents make a log return of 100% or more.
NEAR_ZERO = 0.1
STALE_DAYS = 3  # equal prices in a row
OLD_DATA = pd.Timedelta(days=5)


@dataclass(frozen=True)
class Leg:
    """A series with its latest window against the futures."""

    name: str
    days: Observations
    relative: bool  # returns are price changes over the previous futures price
    price: float
    futures_price: float  # on the same day

    @property
    def date(self) -> pd.Timestamp:
        return pd.Timestamp(self.days.dates[-1])


def latest_legs(
    exports: Exports, held: list[str], config: Mapping[str, Any], returns: str
) -> tuple[list[Leg], list[str]]:
    """A leg for each series held but the market, on its own calendar, and the data's warnings."""
    settings = MarketSettings.from_config(config)
    names = new_names(dict.fromkeys(exports.prices["series"].unique()), settings)
    for name in held:
        if name not in names.values():
            raise InputError(
                f'The book holds "{name}", which has no prices. {suggestion(name, names.values())}'
            )
    hubs = sorted(set(held) - {settings.market}) or [_any_hub(exports, names, settings)]
    # Later maturities are modelled as hubs are: each against the front month.
    settings = replace(
        settings,
        hubs=tuple(hubs),
        alignment="pairwise",
        futures=(settings.market,),
        equity=(),
        ignore=(),
    )
    if returns == "auto" and settings.returns == "relative":
        returns = "relative"

    # Relative returns exist at any price, so they show which hubs can have log returns.
    market = curate(exports, replace(settings, returns="relative"))
    _require_all(market, hubs)
    legs = _legs(market, config, relative=True)
    recent = market.returns.groupby("hub").tail(settings.window_length + 1)
    lowest = (recent["hub_price"] / recent["market_price"]).groupby(recent["hub"]).min()
    logged = (
        []
        if returns == "relative"
        else [h for h in hubs if returns == "log" or lowest[h] > NEAR_ZERO]
    )
    for hub in logged:
        if lowest[hub] <= 0:
            raise InputError(
                f"{hub} has a zero or negative price in its window, where log returns do not "
                "exist. Use --returns auto or relative."
            )
    if logged:
        positive = _since_negative(exports, [k for k, v in names.items() if v in logged], market)
        log_market = curate(positive, replace(settings, hubs=tuple(logged), returns="log"))
        _require_all(log_market, logged)
        legs |= _legs(log_market, config, relative=False)
    chosen = [legs[hub] for hub in hubs]
    return chosen, _warnings(market, chosen, settings)


def _any_hub(exports: Exports, names: dict[str, str], settings: MarketSettings) -> str:
    """A book of futures alone still needs one pair to fit: the benchmark, or the longest series."""
    counts = (
        exports.prices.loc[exports.prices["field"] == "close", "series"].map(names).value_counts()
    )
    others = counts.drop([settings.market, *settings.equity, *settings.ignore], errors="ignore")
    if others.empty:
        raise InputError(f"The model needs a hub's prices beside {settings.market}. Add one.")
    return str(settings.benchmark if settings.benchmark in others else others.index[0])


def _require_all(market: Market, hubs: list[str]) -> None:
    """A study can go on without a hub. A book's risk cannot."""
    for row in market.series[
        market.series["series"].isin(hubs) & ~market.series["used"]
    ].itertuples():
        raise InputError(f"The book holds {row.series}, which cannot be modelled: {row.reason}")


def _since_negative(exports: Exports, series: list[str], market: Market) -> Exports:
    """Negative prices from before the window must not bar log returns within it."""
    prices = exports.prices
    negative = prices["series"].isin(series) & (prices["value"] < 0)
    negative &= prices["date"] <= market.returns["date"].max()
    last = prices["date"].where(negative).groupby(prices["series"]).transform("max")
    return replace(exports, prices=prices[~(prices["date"] <= last)])


def _legs(market: Market, config: Mapping[str, Any], relative: bool) -> dict[str, Leg]:
    last = market.returns.groupby("hub").last()
    return {
        hub: Leg(
            hub,
            days[-config["windows"]["length"] :],
            relative,
            last.at[hub, "hub_price"],
            last.at[hub, "market_price"],
        )
        for hub, days in hub_histories(market, config).items()
    }


def _warnings(market: Market, legs: list[Leg], settings: MarketSettings) -> list[str]:
    closes, found = market.closes(), []
    names = [settings.market, *(leg.name for leg in legs)]
    newest = closes[names].dropna(how="all").index[-1]
    if settings.end is None and pd.Timestamp.today() - newest > OLD_DATA:
        found.append(
            f"The prices end on {newest:%Y-%m-%d}. This is the risk of the days after that date."
        )
    for leg in legs:
        if leg.date < newest:
            found.append(
                f"{leg.name} is stale: its last return against {settings.market} is of "
                f"{leg.date:%Y-%m-%d}, and the data runs to {newest:%Y-%m-%d}. Its risk is "
                "measured from the older price."
            )
    for name in names:
        if closes[name].dropna().tail(STALE_DAYS).nunique() == 1:
            found.append(f"{name} may be stale: its last {STALE_DAYS} prices are the same.")
    findings = market.findings[(market.findings["severity"] == "warning")]
    start = min(leg.days.dates[0] for leg in legs)
    relevant = findings["series"].isin([*names, ""]) & ~(findings["last_date"] < start)
    return found + list(findings.loc[relevant, "message"])
