"""Which regions' weather moves a hub, learned from its earlier winters."""

import numpy as np

from rbgarch.arrays import Array
from rbgarch.models.memory import spread_of
from rbgarch.models.observations import Observations
from rbgarch.weather.winters import winter_sums

LARGE_MOVE = 0.3  # larger ones count by their logarithm, so that no one spike decides
# A day is evidence of this weight, and all days together of at most the second. So neighbouring
# regions share the weight, and their forecasts' errors partly cancel.
DAY_WEIGHT, MOST_WEIGHT = 0.5, 70.0


def region_odds(days: Observations, cold: Array) -> Array:
    """In proportion to the regions' weights at each day's close. They start at 1.

    `cold`, (days, regions), is the anomaly of the gas traded on each day, or NaN. The odds are a
    tempered likelihood of the regression of the spread's changes on the changes in `cold`.
    """
    spread = spread_of(days.hub_price / days.market_price, relative=True)
    change = np.diff(cold.astype(float), axis=0, prepend=np.nan)
    seen, x = ~np.isnan(change), np.nan_to_num(change)
    y = seen * np.arcsinh(np.diff(spread, prepend=spread[0]) / LARGE_MOVE)[:, None]
    count, xy, xx, yy = (winter_sums(days.dates, v) for v in (1.0 * seen, x * y, x * x, y * y))
    explained = np.clip(xy / np.sqrt((xx + 1) * (yy + 0.01)), 0, 0.95) ** 2
    weight = DAY_WEIGHT * count / (1 + DAY_WEIGHT * count / MOST_WEIGHT)
    return (1 - explained) ** (-weight / 2)
