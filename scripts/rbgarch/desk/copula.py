"""The random numbers that all series share, and through which they move together.

On each path, every recent day gets one random weight. A series' shock is the sum of its own past
shocks times those weights. So two series move together as they lately have, although neither is
ever compared with the other. All weights of a path are divided by one more random number. That
makes the copula Student's, in which neighbours spike on the same days.
"""

import numpy as np

from rbgarch.arrays import Array
from rbgarch.desk.draws import DRAWS
from rbgarch.seeds import derive_seed

DOF = 4
MEMORY = 250  # days
# Half-lives in days, and their shares. The long one remembers that close hubs sometimes part.
HALF_LIVES = {10: 0.9, 120: 0.1}
# A hub with less of the weight than this is made up to it with noise of its own. A few days alone
# would give it a correlation near 1 or -1.
LEAST_WEIGHT = 0.5


def day_weights(half_lives: dict[int, float]) -> Array:
    """Of the last `MEMORY` days, the latest last. They add up to 1."""
    decays = 0.5 ** (np.arange(MEMORY)[::-1] / np.array(list(half_lives))[:, None])
    return np.array(list(half_lives.values())) @ (decays / decays.sum(axis=1, keepdims=True))


WEIGHTS = day_weights(HALF_LIVES)


def recent(values: Array, day: int) -> Array:
    """The `MEMORY` values up to that of `day`, with NaN for those before the first."""
    known = values[max(day + 1 - MEMORY, 0) : day + 1]
    return np.concatenate([np.full(MEMORY - len(known), np.nan), known])


def weight_known(past: Array) -> float:
    return float(WEIGHTS[np.isfinite(past)].sum())


class Copula:
    """The same numbers serve every day, so a change in VaR comes from prices and not by chance."""

    def __init__(self, seed: int, paths: int, horizon: int) -> None:
        self.seed, self.size = seed, -(-paths // DRAWS) * DRAWS
        rng, half = self._stream("weights"), self.size // 2
        # The second half of the paths mirrors the first.
        self._weights = rng.standard_normal((MEMORY, half), np.float32)
        self._mixing = np.sqrt(DOF / rng.chisquare(DOF, half))
        self._strata = (np.arange(self.size) + 0.5) / self.size
        # Every day of the horizon deals the same joint shocks out to the paths in a new order.
        rng = self._stream("days")
        self._futures = rng.permutation(self._strata)
        self._deals = [rng.permutation(self.size).reshape(-1, DRAWS) for _ in range(horizon)]

    def futures(self) -> list[Array]:
        """For each day of the horizon, the front month's shock as a probability."""
        return [self._futures[deal] for deal in self._deals]

    def uniforms(self, scores: Array, name: str) -> list[Array]:
        """The same for a hub, from the `recent` normal scores of its shocks. NaN is a missing one.

        Only the ranks are kept, which takes most of the noise out of the hub's own tails.
        """
        t = self._combined(np.sqrt(WEIGHTS) * np.nan_to_num(scores))
        if (lacking := LEAST_WEIGHT - weight_known(scores)) > 0:
            own = self._stream("own", name).standard_normal(len(t))
            t += np.sqrt(lacking) * own * self._mixing
        # A path's mirror has the opposite rank, so sorting half of them is enough.
        rank = np.empty(len(t), int)
        rank[np.abs(t).argsort()] = np.arange(len(t), self.size)
        u = self._strata[np.where(t > 0, rank, self.size - 1 - rank)]
        u = np.concatenate([u, 1 - u])
        return [u[deal] for deal in self._deals]

    def student(self, loadings: Array) -> Array:
        """A t variable by path, whose squared scale is the sum of the squared `loadings`.

        It is linear in them, so the difference of two series has the risk of their difference.
        """
        t = self._combined(loadings)
        return np.concatenate([t, -t])[self._deals[0]]

    def _combined(self, loadings: Array) -> Array:
        return (loadings.astype(np.float32) @ self._weights) * self._mixing

    def _stream(self, *labels: str) -> np.random.Generator:
        return np.random.default_rng(derive_seed(self.seed, "copula", *labels))
