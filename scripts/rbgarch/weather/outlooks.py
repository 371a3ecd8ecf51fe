"""A hub's outlook on each of its days, and what a reader needs to know about it.

Every function takes the hub's whole history, since its regions are learned from it.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from rbgarch.arrays import Array
from rbgarch.market import gas_days
from rbgarch.models.observations import Date, Observations
from rbgarch.models.outlook import (
    CALENDAR_DAYS,
    Package,
    dated_outlooks,
    outlooks_of,
    weekday_outlooks,
)
from rbgarch.models.weather_features import SEVERE, Ahead
from rbgarch.weather.issues import issues_of
from rbgarch.weather.learning import region_odds
from rbgarch.weather.source import Weather

LEAST_COVER = 0.5  # a gas day has a forecast if regions with this share of the weight have one


def hub_outlooks(weather: Weather, hub: str, days: Observations, overseas: bool = False) -> Array:
    """The outlook at each day's close, from the issues and the prices up to that day."""
    if not len(days):
        return outlooks_of(days)
    outlooks = weekday_outlooks(days.dates) if overseas else _north_american(days.dates)
    issues = issues_of(weather)
    rows = issues.rows(days.dates)
    anomalies = issues.anomalies(rows)
    weights = _weights(weather, hub, days, outlooks, anomalies)
    means, leads = _weighted(weights, anomalies, issues.age[rows]), anomalies.shape[1]
    outlooks["anomaly"][:, :leads], outlooks["age"][:, :leads] = means
    outlooks["winter_days"] = (weights * issues.winter_days[rows]).sum(axis=1)
    return outlooks


def region_weights(weather: Weather, hub: str, days: Observations, date: Date) -> pd.Series:
    """At the hub's last close up to `date`, the largest first. Empty without a forecast."""
    issues, (_, weights) = issues_of(weather), _on(weather, hub, days, date)
    shares = pd.Series(weights[0], issues.regions.rename("region"), name="weight")
    return shares[shares > 0].sort_values(ascending=False, kind="stable")


def driving_forecast(weather: Weather, hub: str, days: Observations, date: Date) -> pd.DataFrame:
    """What the model sees at the hub's last close up to `date`: a row a gas day with a forecast.

    The columns are `date`, `traded` (that gas day's trade date), `issued`, and three numbers of
    degree days, averaged with the regions' weights: the forecast `hdd`, an `ordinary` winter day,
    and the level from which a day counts as `cold`.
    """
    issues, (past, weights) = issues_of(weather), _on(weather, hub, days, date)
    rows, today = issues.rows(past.dates[-1:]), past.dates[-1]
    ordinary, deviation = issues.ordinary[rows, None], issues.deviation[rows, None]
    levels = issues.hdd[rows], issues.age[rows], ordinary, ordinary + SEVERE * deviation
    anomaly, hdd, age, usual, cold = (
        mean[0] for mean in _weighted(weights, issues.anomalies(rows), *levels)
    )
    ahead = np.flatnonzero(~np.isnan(anomaly[1:])) + 1
    dates = {
        "date": ahead,
        "traded": outlooks_of(past)[-1]["traded"][ahead],
        "issued": -np.rint(age[ahead]).astype(int),
    }
    return pd.DataFrame(
        {name: (today + offsets).astype("datetime64[ns]") for name, offsets in dates.items()}
        | {"hdd": hdd[ahead], "ordinary": usual[ahead], "cold": cold[ahead]}
    )


def lacks_issue(days: Observations, tomorrow: Date) -> Array:
    """For each day, whether the forecast made at its close has to do without the weather.

    That is so if no issue reaches the gas that is traded next, or if the issues so far hold too
    little of a winter to tell what is cold. `tomorrow` is the trade date after the last day.
    """
    return ~Ahead.of(outlooks_of(days), days.dates, np.append(days.dates[1:], tomorrow)).is_known


def _on(weather: Weather, hub: str, days: Observations, date: Date) -> tuple[Observations, Array]:
    """The days up to `date`, and the weights on the last of them, (1, regions)."""
    past, issues = days[days.dates <= date], issues_of(weather)
    anomalies = issues.anomalies(issues.rows(past.dates))
    return past, _weights(weather, hub, past, outlooks_of(past), anomalies)[-1:]


def _weights(
    weather: Weather, hub: str, days: Observations, outlooks: Array, anomalies: Array
) -> Array:
    """By day and region. Learned weights are shared among the regions that have a forecast."""
    if chosen := weather.regions.get(hub):
        shares = [chosen.get(region, 0.0) for region in issues_of(weather).regions]
        return np.tile(shares, (len(days), 1))
    held = Package.traded_by(outlooks, days.dates).held[:, None, : anomalies.shape[1]]
    seen, held = ~np.isnan(anomalies), held.astype(np.float32)
    totals, counts = (held @ np.where(seen, anomalies, 0))[:, 0], (held @ seen)[:, 0]
    odds = region_odds(days, totals / np.where(counts > 0, counts, np.nan))
    odds *= seen[:, 1:].any(axis=1)
    return odds / np.maximum(odds.sum(axis=1, keepdims=True), 1)


def _weighted(weights: Array, anomalies: Array, *others: Array) -> list[Array]:
    """Means by day and lead over the regions that have an anomaly. NaN where too few have."""
    seen = ~np.isnan(anomalies)

    def total(values: Array) -> Array:
        return np.einsum("dlr,dr->dl", values, weights)

    cover = total(seen)
    cover[cover < LEAST_COVER] = np.nan
    return [total(np.where(seen, values, 0)) / cover for values in (anomalies, *others)]


def _north_american(dates: Array) -> Array:
    return dated_outlooks(dates, *_gas_calendar(*dates[[0, -1]].astype("datetime64[Y]")))


@lru_cache(maxsize=8)
def _gas_calendar(first_year: Date, last_year: Date) -> tuple[Array, Array, Array]:
    """Every gas day that those years' outlooks span, its trade date, and whether it is off."""
    days = np.arange(first_year, (last_year + 1).astype("datetime64[D]") + CALENDAR_DAYS)
    index = pd.DatetimeIndex(days.astype("datetime64[ns]"))
    traded_on = gas_days.traded_on(index).to_numpy().astype("datetime64[D]")
    return days, traded_on, ~index.isin(gas_days.trade_dates(index[0], index[-1]))
