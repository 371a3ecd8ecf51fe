"""The priors: independent normals, restricted together to the stationary region."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rbgarch.models.observations import SIDES, Array, Observations

# Parameter family to (mean, deviation). Without "zeta", that term is left out of the model.
Priors: TypeAlias = Mapping[str, Sequence[float]]

# The paper's Table 1, and a weak prior for zeta, which the table lacks.
PAPER: Priors = {
    "mu": (0.0, 1.0),
    "alpha": (0.0, 1.0),
    "beta": (0.0, 1.0),
    "zeta": (0.0, 1.0),
    "omega": (0.002, 0.025),
    "gamma": (0.8, 0.6),
    "tau1": (0.0, 0.01),
    "tau2": (0.1, 0.7),
    "xi": (0.02, 0.6),
    "phi": (15.0, 60.0),
    "nu": (0.05, 0.25),
    "delta1": (1.15, 8.0),
    "delta2": (1.15, 14.0),
}
PERSISTENT = ("gamma", "tau1", "tau2", "beta", "zeta", "kappa")
POSITIVE = (*PERSISTENT, "omega", "delta1", "delta2", "nu", "sigma1")


def family(parameter: str) -> str:
    """`gamma` for `gamma_hub`, `zeta` for `zeta_2`."""
    return parameter.partition("_")[0]


def with_first_day(priors: Priors, days: Observations) -> Priors:
    """Add each series' first-day volatility prior, N(sd, (5 sd)²), unless one is given."""
    deviations = {side: float(days.returns(side).std(ddof=1)) for side in SIDES}
    return {**{f"sigma1_{side}": (sd, 5 * sd) for side, sd in deviations.items()}, **priors}


def prior_matrix(priors: Priors, parameters: Sequence[str]) -> Array:
    """A row of mean and deviation per parameter, as the Stan programs take them."""
    return np.array([priors.get(name) or priors[family(name)] for name in parameters], float)


def draw_block(
    rng: np.random.Generator, priors: Priors, parameters: Sequence[str], size: int
) -> dict[str, Array]:
    """Exact draws of parameters that one constraint ties together, by rejecting them together.

    The block's `PERSISTENT` parameters must sum to less than one.
    """
    mean, deviation = prior_matrix(priors, parameters).T
    families = [family(name) for name in parameters]
    positive = np.isin(families, POSITIVE)
    persistent = np.isin(families, PERSISTENT)
    kept = np.empty((0, len(parameters)))
    while len(kept) < size:
        x = rng.normal(mean, deviation, (10_000, len(parameters)))
        valid = (x[:, positive] > 0).all(axis=1) & (x[:, persistent].sum(axis=1) < 1)
        kept = np.vstack([kept, x[valid]])
    return dict(zip(parameters, kept[:size].T, strict=True))


def from_table(table: Any) -> Priors:
    """The priors in a calibration's table."""
    return {row.parameter: (row.mean, row.sd) for row in table.itertuples()}


def with_zeta(priors: Priors, included: bool) -> Priors:
    return {name: prior for name, prior in priors.items() if included or name != "zeta"}
