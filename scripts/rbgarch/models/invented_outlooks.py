"""Outlooks for simulated days, with all that real ones have: seasons, snaps, holidays and gaps."""

import numpy as np

from rbgarch.arrays import Array
from rbgarch.models.features import MIDWINTER, YEAR
from rbgarch.models.outlook import weekday_outlooks

LEADS = 7
PERSISTENCE = 0.7  # of the anomaly, from day to day
GAP_DAYS = 8  # of a run of days without a forecast. One run in seven is a gap


def invented_outlooks(rng: np.random.Generator, dates: Array) -> Array:
    days = np.arange(dates[0], dates[-1] + LEADS)
    noise = rng.normal(0, np.sqrt(1 - PERSISTENCE**2), len(days))
    anomaly = np.convolve(noise, PERSISTENCE ** np.arange(30))[: len(days)]
    anomaly += 2 * np.cos(2 * np.pi * (days.astype(int) - MIDWINTER) / YEAR) - 1.5
    rows = (dates - dates[0]).astype(int)[:, None] + np.arange(LEADS)
    forecasts = anomaly[rows] + rng.normal(0, 0.2, rows.shape)
    forecasts[np.repeat(rng.random(len(dates)) < 1 / 7, GAP_DAYS)[: len(dates)]] = np.nan

    outlooks = weekday_outlooks(dates, holidays=days[rng.random(len(days)) < 0.03])
    outlooks["anomaly"][:, :LEADS] = forecasts
    outlooks["age"][:, :LEADS] = 0 * forecasts + rng.geometric(0.8, (len(dates), 1)) - 1
    outlooks["winter_days"] = 200
    return outlooks
