"""A book's risk in dollars."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rbgarch.config import resolve_config
from rbgarch.desk.defaults import LEVELS, LONGEST_HORIZON, PATHS, PRICE_CAP
from rbgarch.desk.fits import latest_fits
from rbgarch.desk.inputs import latest_legs
from rbgarch.desk.measures import tail_measures
from rbgarch.desk.paths import Hub, price_changes
from rbgarch.desk.positions import net_positions
from rbgarch.desk.prices import as_exports
from rbgarch.errors import InputError
from rbgarch.models.observations import TRADING_DAYS, Array
from rbgarch.seeds import derive_seed

FEWEST_TAIL_PATHS = 20


@dataclass(frozen=True)
class BookRisk:
    """Losses are positive, in the prices' currency.

    risk: `level, var, es, var_se, es_se`, the last two being the simulation's standard errors.
    contributions: `series, level, var, es`. They add up to `risk`.
    positions: `series, mmbtu, date, price, value, returns, volatility, volatility_lower,
        volatility_upper, hedge_ratio, converged`. The next day's volatility is annualised, with
        its 90% credible interval. The hedge ratio is the MMBtu of futures to sell per MMBtu held.
    """

    date: datetime.date  # of the latest prices used
    horizon: int
    risk: pd.DataFrame
    contributions: pd.DataFrame
    positions: pd.DataFrame
    warnings: list[str]


def forecast(
    prices: pd.DataFrame,
    positions: pd.DataFrame | Mapping[str, float],
    *,
    horizon: int = 1,
    levels: Sequence[float] = LEVELS,
    date: str | datetime.date | None = None,
    returns: str = "auto",
    price_cap: float = PRICE_CAP,
    paths: int = PATHS,
    seed: int | None = None,
    results: str | Path | None = None,
    config: Mapping[str, Any] | None = None,
    cores: int = 1,
) -> BookRisk:
    """VaR and ES of a book over the `horizon` trading days after its latest prices.

    `prices` has the columns `series, field, date, value`, as from `read_prices`. `positions` has
    `series, mmbtu`, or maps one to the other; a short position is negative. Fits are kept in, and
    reused from, the folder `results`. `config` holds settings as config.yaml does.
    `cores` above 1 fits in other processes, so a script needs `if __name__ == "__main__"`.
    docs/forecast.md explains the rest.
    """
    _check(horizon, levels, returns, price_cap, paths, cores)
    given = dict(config or {}) | ({"end": str(date).partition(" ")[0]} if date else {})
    settings = resolve_config(given, folder=None, demo=False)
    book, market = net_positions(positions), settings["series"]["market"]
    legs, warnings = latest_legs(as_exports(prices), list(book.index), settings, returns)
    # The first leg's fit drives the futures, so it is the one with the freshest, fullest calendar.
    legs.sort(key=lambda leg: (leg.date, leg.days.dates[0], not leg.relative), reverse=True)
    fits = latest_fits(legs, settings, None if results is None else Path(results), cores)
    hubs = [Hub.filtered(leg, fit.sample.draws) for leg, fit in zip(legs, fits, strict=True)]
    converged = [fit.sample.diagnostics["converged"] for fit in fits]
    warnings += [
        f"The fit of {fit.series} did not converge: {fit.sample.diagnostics['problem']}."
        for fit in fits
        if not fit.sample.diagnostics["converged"]
    ]

    rng = np.random.default_rng(derive_seed(settings["seed"] if seed is None else seed, "book"))
    repeats = -(-paths // len(hubs[0].draws["rho"]))
    changes, capped = price_changes(hubs, horizon, repeats, price_cap, rng)
    rows = pd.Index([market, *(leg.name for leg in legs)]).get_indexer(book.index)
    losses = -book.to_numpy()[:, None] * changes[rows]
    tails = {level: tail_measures(losses, level) for level in levels}
    for level, tail in tails.items():
        if (share := capped[rows][:, tail.paths].any(axis=0).mean()) > 0.05:
            warnings.append(
                f"On {share:.0%} of the paths beyond the {100 * level:g}% VaR a price is at its "
                f"cap of {price_cap:g} times today's, so that ES depends on the cap."
            )

    risk = [(level, *tail[:4]) for level, tail in tails.items()]
    contributions = [
        (name, level, var, es)
        for level, tail in tails.items()
        for name, var, es in zip(
            book.index, tail.var_contributions, tail.es_contributions, strict=True
        )
    ]
    series = series_table(hubs).assign(converged=[converged[0], *converged]).iloc[rows]
    series.insert(0, "series", book.index)
    series.insert(1, "mmbtu", book.to_numpy())
    series.insert(4, "value", series["mmbtu"] * series["price"])
    return BookRisk(
        legs[0].date.date(),
        horizon,
        pd.DataFrame(risk, columns=["level", "var", "es", "var_se", "es_se"]),
        pd.DataFrame(contributions, columns=["series", "level", "var", "es"]),
        series.reset_index(drop=True),
        warnings,
    )


def series_table(hubs: list[Hub]) -> pd.DataFrame:
    """The futures, then each hub."""

    def row(hub: Hub, price: float, variance: Array, hedge_ratio: float) -> dict[str, Any]:
        volatility = np.sqrt(TRADING_DAYS * variance)
        return {
            "date": hub.leg.date,
            "price": price,
            "returns": "relative" if hub.leg.relative else "log",
            "volatility": volatility.mean(),
            "volatility_lower": np.quantile(volatility, 0.05),
            "volatility_upper": np.quantile(volatility, 0.95),
            "hedge_ratio": hedge_ratio,
        }

    rows = [row(hubs[0], hubs[0].leg.futures_price, hubs[0].state.market_variance, 1.0)]
    for hub in hubs:
        leg, state = hub.leg, hub.state
        covariance = np.mean(hub.draws["rho"] * np.sqrt(state.hub_variance * state.market_variance))
        dollars = 1.0 if leg.relative else leg.price / leg.futures_price
        ratio = dollars * covariance / state.market_variance.mean()
        rows.append(row(hub, leg.price, state.hub_variance, ratio))
    return pd.DataFrame(rows)


def _check(
    horizon: int, levels: Sequence[float], returns: str, cap: float, paths: int, cores: int
) -> None:
    if horizon not in range(1, LONGEST_HORIZON + 1):
        raise InputError(f"horizon is {horizon}. Give 1 to {LONGEST_HORIZON} trading days.")
    if not len(levels) or not all(0.5 < level < 1 for level in levels):
        raise InputError(f"levels is {list(levels)}. Give probabilities such as 0.99.")
    if not 1 < cap < np.inf:
        raise InputError(f"The price cap is {cap}. Give a multiple above 1, such as {PRICE_CAP:g}.")
    if returns not in ("auto", "log", "relative"):
        raise InputError(f'returns is "{returns}". Give auto, log or relative.')
    if paths < (needed := round(FEWEST_TAIL_PATHS / (1 - max(levels)))):
        raise InputError(
            f"{paths} paths are too few for the level {max(levels)}. Give {needed} or more."
        )
    if cores < 1:
        raise InputError(f"cores is {cores}. Give 1 or more.")
