"""Later maturities and basis series, which follow the front month.

Such a series' daily change is `beta` times the front month's return, plus a residual. Both come
from a regression that weighs recent days most. They are linear in the series, so a calendar spread
gets the risk that the same regression would give the spread itself.
"""

import numpy as np

from rbgarch.arrays import Array
from rbgarch.desk.copula import MEMORY, Copula, day_weights
from rbgarch.desk.history import PriceHistory
from rbgarch.desk.paths import FuturesPaths, Moves, largest_move

# The scale of the residual's t distribution, over the deviation of the past residuals.
SCALE = 0.8


def is_priced_in_logs(history: PriceHistory, name: str, day: int) -> bool:
    """Futures move in proportion to their price. A basis, which may be zero, does not."""
    return history.is_futures(name) and not (history.closes_of(name)[: day + 1] <= 0).any()


def follow_front(
    history: PriceHistory, name: str, day: int, futures: FuturesPaths, copula: Copula, cap: float
) -> Moves:
    in_logs = is_priced_in_logs(history, name, day)
    front, own = _past(history, history.front, day, True), _past(history, name, day, in_logs)
    weights = np.where(np.isfinite(front + own), day_weights(), 0.0)
    weights /= weights.sum() or 1.0
    front, own = np.nan_to_num([front, own])
    beta = weights @ (front * own) / (weights @ front**2 or 1.0)
    loadings = np.sqrt(weights) * (own - beta * front)

    price, horizon = history.price(name, day), len(futures.dates)
    held = history.next_contract(name, day) if history.rolled(day, 1)[0] else price
    unit = held if in_logs else 1.0
    free = unit * SCALE * np.sqrt(horizon) * copula.student(loadings)
    limit, slope = largest_move(price, futures.price, cap), unit * beta / futures.contracts[0]
    volatility = np.hypot(beta * futures.moves.volatility, np.linalg.norm(loadings))
    return Moves(
        slope * futures.moves.total + np.clip(free, -limit, limit),
        slope * futures.moves.uncapped + free,
        volatility if in_logs else volatility / futures.price,
    )


def _past(history: PriceHistory, name: str, day: int, in_logs: bool) -> Array:
    """The `MEMORY` daily changes up to `day`, or returns. NaN where they are not known."""
    earned, known = history.changes(name, 1)
    if in_logs:
        earned = earned[:day] / (history.closes_of(name)[1 : day + 1] - earned[:day])
    past = np.where(known[:day], earned[:day], np.nan)
    return np.append(np.full(MEMORY, np.nan), past)[-MEMORY:]
