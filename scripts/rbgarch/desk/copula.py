"""The random numbers that all series share, and through which they move together.

On each path, every recent day gets one random weight. A series' score on that path is the sum of
its own past moves times those weights. So two series move together as they lately have, although
neither is ever compared with the other. All weights of a path are divided by one more random
number. That makes the copula Student's, in which neighbours spike on the same days.
"""

from functools import cache

import numpy as np

from rbgarch.arrays import Array
from rbgarch.desk.defaults import DRAWS
from rbgarch.seeds import derive_seed

DOF = 4
MEMORY = 250  # days
# Of the days' weights. The long half-life remembers that close hubs sometimes part.
SHORT_HALF_LIFE, LONG_HALF_LIFE, LONG_SHARE = 10, 120, 0.2
# A hub with less of the weight than this is made up to it with noise of its own. A few days alone
# would give it a correlation near 1 or -1.
LEAST_WEIGHT = 0.5


@cache
def day_weights(span: int = 1) -> Array:
    """Of the last `MEMORY` moves over `span` days, the latest last. They add up to 1.

    Moves of several days overlap, so it takes more of them to say as much.
    """
    half_lives = np.array([[SHORT_HALF_LIFE + span - 1], [LONG_HALF_LIFE]])
    decays = 0.5 ** (np.arange(MEMORY)[::-1] / half_lives)
    return np.array([1 - LONG_SHARE, LONG_SHARE]) @ (decays / decays.sum(axis=1, keepdims=True))


class Copula:
    """The same numbers serve every day, so a change in VaR comes from prices and not by chance.

    `futures` and `hubs` hold each simulated day's shocks as probabilities, (repeats, draws), with
    one in every 1 / `size`. All hubs take the same, so that close hubs get close distributions.
    """

    def __init__(self, seed: int, paths: int, horizon: int) -> None:
        self.seed, self.horizon, self.size = seed, horizon, -(-paths // DRAWS) * DRAWS
        # The second half of the paths mirrors the first.
        rng, half = self._stream("weights"), self.size // 2
        self._weights = rng.standard_normal((MEMORY, half), np.float32)
        self._mixing = np.sqrt(DOF / rng.chisquare(DOF, half))
        strata = (np.arange(self.size) + 0.5) / self.size
        self.futures, self.hubs = (
            [rng.permutation(strata).reshape(-1, DRAWS) for _ in range(horizon)]
            for rng in map(self._stream, ("futures", "hubs"))
        )

    def coverage(self, past: Array) -> float:
        """The share of the weight that falls on the known ones of a hub's `past` moves."""
        return float(day_weights(self.horizon) @ np.isfinite(past))

    def scores(self, past: Array, name: str) -> Array:
        """A hub's, by path, from its `past` moves over the horizon. NaN is a missing one."""
        scores = self.student(np.sqrt(day_weights(self.horizon)) * np.nan_to_num(past))
        if (lacking := LEAST_WEIGHT - self.coverage(past)) > 0 or not scores.any():
            own = self._stream("own", name).standard_normal(self.size // 2) * self._mixing
            scores += np.sqrt(abs(lacking)) * np.append(own, -own)
        return scores

    def student(self, loadings: Array) -> Array:
        """A t variable by path, whose squared scale is the sum of the squared `loadings`.

        It is linear in them, so the difference of two series has the risk of their difference.
        """
        t = (loadings.astype(np.float32) @ self._weights) * self._mixing
        return np.append(t, -t)

    def _stream(self, *labels: str) -> np.random.Generator:
        return np.random.default_rng(derive_seed(self.seed, "copula", *labels))


def order_of(returns: Array, futures: Array, scores: Array) -> Array:
    """The order in which a hub's simulated `returns` go to the paths.

    The part of a return that follows the `futures` stays with them, and the rest is ranked as the
    `scores` are. Being only an order, it leaves the hub's own distribution exactly as it was.
    """
    centred = futures - futures.mean()
    target = centred * (centred @ returns) / (centred @ centred)
    target[_argsort(scores)] += np.sort(returns - target)
    order = np.empty(len(returns), int)
    order[_argsort(target)] = _argsort(returns)
    return order


def _argsort(values: Array) -> Array:
    """A plain sort is three times as quick, so each value carries its index in its last bits."""
    bits = (1 << len(values).bit_length()) - 1
    marked = values.astype(float).view(np.int64) & ~bits | np.arange(len(values))
    return np.sort(marked.view(float)).view(np.int64) & bits
