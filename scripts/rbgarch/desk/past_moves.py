"""A hub's recent moves apart from the futures', which tell how it moves with other hubs."""

import numpy as np

from rbgarch.arrays import Array
from rbgarch.desk.copula import MEMORY
from rbgarch.desk.history import PriceHistory

FEWEST_DAYS = 20
ROUNDS = 4  # of the regression, each of which weighs its outliers less


def own_moves(history: PriceHistory, name: str, day: int, span: int) -> Array:
    """The hub's moves over `span` days that ended on each of the `MEMORY` days up to `day`.

    They are what is left of the change in its price after a regression on the futures' change of
    those days and of the day before. NaN is a missing one.
    """
    longest_gap = history.settings.max_gap_days
    days = slice(max(day - MEMORY - span - longest_gap, 0), day + 1)
    closes = _completed(history.closes_of(name)[days], history.hub_closes[days], longest_gap)
    ends = np.arange(span, len(closes))[-MEMORY:]
    starts = _last_priced(closes)[ends - span]
    earned = history.changes(history.front, 1)[0]
    arriving = np.append(0.0, earned[:day])[days]
    worth, price = arriving.cumsum(), history.closes_of(history.front)[days][starts]
    moves = (closes[ends] - closes[starts]) / price
    futures = np.array([worth[ends] - worth[starts], arriving[starts]]) / price
    known = np.isfinite(moves + futures[0]) & (ends - span - starts < longest_gap)
    past = np.full(MEMORY, np.nan)
    if known.sum() >= FEWEST_DAYS:
        past[MEMORY - len(ends) :][known] = _damped_residuals(moves[known], futures.T[known])
    return past


def _damped_residuals(y: Array, x: Array) -> Array:
    """In units of a usual one, and growing only as a logarithm, so that no spike decides all."""
    weights = np.ones(len(y))
    for _ in range(ROUNDS):
        residuals = y - x @ np.linalg.lstsq(x * weights[:, None], y * weights)[0]
        residuals /= _upper_quartile(np.abs(residuals)) or np.abs(residuals).mean() or 1.0
        weights = (1 + residuals**2 / 2) ** -0.5
    return np.arcsinh(residuals)


def _completed(own: Array, others: Array, longest_gap: int) -> Array:
    """A hub's closes, moved through short gaps as its closest neighbour with prices moved.

    With its missing days left blank, a thin hub would seem to move alone: a spread's risk would be
    too high, and a sum's too low. A neighbour is a hub whose spread moves less than the hub does.
    """
    last = _last_priced(own)
    gaps = np.isnan(own) & (np.arange(len(own)) - last < longest_gap)
    others = others[:, np.isfinite(others[gaps]).any(axis=0)]
    distances = _upper_quartile(np.abs(np.diff(others - own[:, None], axis=0)))
    near = np.flatnonzero(distances < _upper_quartile(np.abs(np.diff(own))))
    filled = own.copy()
    for other in others.T[near[distances[near].argsort(kind="stable")]]:
        filled = np.where(gaps & np.isnan(filled), own[last] + other - other[last], filled)
    return filled


def _last_priced(closes: Array) -> Array:
    return np.maximum.accumulate(np.where(np.isfinite(closes), np.arange(len(closes)), 0))


def _upper_quartile(sizes: Array) -> Array:
    """Of each column's known values, or NaN if they are too few."""
    known = np.isfinite(sizes).sum(axis=0)
    quartile = np.take_along_axis(np.sort(sizes, axis=0), np.array([3 * known // 4]), axis=0)[0]
    return np.where(known >= FEWEST_DAYS, quartile, np.nan)
