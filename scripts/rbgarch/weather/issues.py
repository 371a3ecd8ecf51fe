"""The newest forecast of each region and gas day, as it stood on each day, and how cold it is."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from rbgarch.arrays import Array
from rbgarch.models.outlook import LEADS
from rbgarch.weather.source import Weather
from rbgarch.weather.winters import from_midwinter, winter_sums

FEWEST_WINTER_DAYS = 7.0  # with fewer, a cold snap would pass for a region's ordinary winter
# A region's deviation starts from this share of its ordinary day, which counts as so many days.
START_DEVIATION, START_DAYS = 0.35, 15.0
LARGEST_ANOMALY = 5.0  # where heating is rare, one cold day is many deviations


@dataclass(frozen=True)
class Issues:
    """Arrays have a row for each day from `first` on, and a last row of NaN for all other days."""

    first: np.datetime64
    regions: pd.Index
    hdd: Array  # (days, leads, regions)
    age: Array  # the same: days since each was issued
    ordinary: Array  # (days, regions): the degree days of an ordinary day in December to February
    deviation: Array  # of a winter day from what is ordinary for its date
    winter_days: Array  # how many those two are estimated from

    def rows(self, dates: Array) -> Array:
        rows = (dates - self.first).astype(int)
        return np.where((rows >= 0) & (rows < len(self.hdd)), rows, -1)

    def anomalies(self, rows: Array) -> Array:
        """Degree days above the ordinary, in deviations. NaN where either is unknown."""
        excess = self.hdd[rows] - self.ordinary[rows, None]
        return np.minimum(excess / self.deviation[rows, None], LARGEST_ANOMALY)


@lru_cache(maxsize=1)
def issues_of(weather: Weather) -> Issues:
    table = weather.forecasts
    issued, dates = (table[name].to_numpy().astype("datetime64[D]") for name in ("issued", "date"))
    region, regions = pd.factorize(table["region"], sort=True)
    first, lead = issued.min(), (dates - issued).astype(int)
    leads, near = min(lead.max() + 1, LEADS), lead < LEADS
    days = np.arange(first, issued.max() + leads + 1)

    hdd = np.full((len(days), leads, len(regions)), np.nan, np.float32)
    hdd[(issued - first).astype(int)[near], lead[near], region[near]] = table["hdd"][near]
    age = 0 * hdd
    for ahead in reversed(range(leads - 1)):  # yesterday's forecast serves where today has none
        missing = np.isnan(hdd[1:, ahead])
        np.copyto(hdd[1:, ahead], hdd[:-1, ahead + 1], where=missing)
        np.copyto(age[1:, ahead], age[:-1, ahead + 1] + 1, where=missing)
    return Issues(first, regions, hdd, age, *_climate(days, hdd[:, 0].astype(float)))


def _climate(days: Array, hdd: Array) -> tuple[Array, Array, Array]:
    """Each day is compared with its own date's share of a winter day, so any part of one serves."""
    seen, hdd = ~np.isnan(hdd), np.nan_to_num(hdd)
    # Degree days follow about this curve through the winter, in warm states and in cold ones.
    share = seen * 1.1 * (1 - (from_midwinter(days)[:, None] / 97) ** 2)
    count, shares, products, squares = (
        winter_sums(days, x) for x in (1.0 * seen, share**2, share * hdd, hdd**2)
    )
    ordinary = products / np.where(
        (count >= FEWEST_WINTER_DAYS) & (products > 1e-6), shares, np.nan
    )
    errors = squares - ordinary * products + START_DAYS * (START_DEVIATION * ordinary) ** 2
    deviation = np.sqrt(errors / (count + START_DAYS))
    return ordinary.astype(np.float32), deviation.astype(np.float32), count.astype(np.float32)
