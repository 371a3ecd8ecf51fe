"""How the hubs' own shocks move together, once the futures' part is taken out.

Each hub has its own fit, which says nothing about other hubs. A Student-t copula joins them, since
neighbouring hubs spike on the same days, and a Gaussian one would make that too rare.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from rbgarch.models.observations import Array

DEGREES = (2.5, 3, 4, 6, 10, 30)
FEWEST_SHARED_DAYS = 30


@dataclass(frozen=True)
class StudentCopula:
    correlation: Array
    dof: float

    @classmethod
    def estimate(cls, shocks: pd.DataFrame) -> "StudentCopula":
        """From a column a hub: correlations by Kendall's tau, then the likeliest of `DEGREES`.

        A pair with too few days in common is taken to move as one.
        """
        tau = shocks.corr("kendall", min_periods=FEWEST_SHARED_DAYS).fillna(1).to_numpy()
        # Pairwise estimates need not form a correlation matrix.
        values, axes = np.linalg.eigh(np.sin(np.pi / 2 * tau))
        matrix = (axes * np.maximum(values, 1e-3)) @ axes.T
        correlation = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        shared = shocks.dropna()
        if shocks.shape[1] == 1 or len(shared) < FEWEST_SHARED_DAYS:
            return cls(correlation, 4)
        u = shared.rank().to_numpy() / (len(shared) + 1)

        def log_likelihood(dof: float) -> float:
            t = stats.t.ppf(u, dof)
            joint = stats.multivariate_t.logpdf(t, shape=correlation, df=dof)
            return joint.sum() - stats.t.logpdf(t, dof).sum()

        return cls(correlation, max(DEGREES, key=log_likelihood))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Uniform variables, (hubs, size), each with exactly one value in every 1 / size.

        Only the copula's ranks are kept, which takes most of the noise out of each hub's tail.
        """
        root = np.linalg.cholesky(self.correlation)
        t = root @ rng.standard_normal((len(root), size)) / np.sqrt(rng.chisquare(self.dof, size))
        u = np.empty_like(t)
        np.put_along_axis(u, t.argsort(axis=1), (np.arange(size) + 0.5) / size, axis=1)
        return u
