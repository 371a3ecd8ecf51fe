"""Hedges in the front month, from the simulated paths and so for the horizon."""

import numpy as np
from scipy.optimize import minimize_scalar

from rbgarch.arrays import Array
from rbgarch.desk.measures import var_and_es

# A hub that moves more than this many dollars for each of the futures' is in a spike of its own,
# and a hedge of that size would only be a new bet on the futures.
LARGEST_RATIO = 3.0
LARGEST_ERROR = 0.2
# A few explosive paths of the futures would otherwise decide a ratio.
TRIMMED = 0.005
SMALLEST_GAIN = 0.01  # as a share of the VaR


def hedge_ratio(series: Array, futures: Array) -> float:
    """The futures to sell per MMBtu held, for the least variance. NaN if there is no usable one."""
    low, high = np.quantile(futures, [TRIMMED, 1 - TRIMMED])
    usual = (futures >= low) & (futures <= high)
    x, y = (change[usual] - change[usual].mean() for change in (futures, series))
    ratio = (x @ y) / (x @ x)
    error = np.linalg.norm(x * (y - ratio * x)) / (x @ x)
    return float(ratio) if abs(ratio) <= LARGEST_RATIO and error <= LARGEST_ERROR else np.nan


def best_hedge(
    losses: Array, futures: Array, level: float, front: float, others: float
) -> tuple[float, float, float]:
    """The MMBtu of futures to buy for the least VaR, and the VaR and ES that are left.

    `front` is the book's position in those futures, and `others` the gross size of the rest. The
    MMBtu are NaN if the best hedge is too large to use, and 0 if it gains next to nothing.
    """
    count = max(round((1 - level) * len(losses)), 1)
    reach = LARGEST_RATIO * others

    def smooth_var(mmbtu: float) -> float:
        """The mean of the losses about the VaR, which has fewer false minima than the VaR."""
        ranks = [-count - count // 2, -count + count // 2]
        return np.partition(losses - mmbtu * futures, ranks)[ranks[0] : ranks[1] or None].mean()

    extra = minimize_scalar(lambda x: smooth_var(x * reach - front), bounds=(-1, 1)).x
    mmbtu = extra * reach - front
    before, after = var_and_es(losses, level), var_and_es(losses - mmbtu * futures, level)
    if reach > 0 and abs(extra) > 0.99:
        return np.nan, *before
    if after[0] >= before[0] - SMALLEST_GAIN * abs(before[0]):
        return 0.0, *before
    return mmbtu, *after
