"""VaR and ES of the posterior predictive mixture, by importance sampling.

A plain simulation wastes 998 of every 1,000 points on the 99.8% quantile. Here shocks are laid out
once per fit on a scrambled Sobol net under a wide, heavy-tailed proposal, spread over all posterior
draws, and weighted by the model's own density. The same points serve every day and portfolio.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from rbgarch.forecasting.portfolios import Portfolios
from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.observations import Array, Draws, Observations
from rbgarch.models.risk import Risk

# The proposal is Student's t with 2 degrees of freedom, heavier than any shock with a variance.
PROPOSAL_SCALE = 1.6


class Shocks(NamedTuple):
    """In single precision, which halves the time and is far finer than the sampling error."""

    z: Array  # (2, points per draw, draws): market and hub
    weights: Array  # (points,), summing to one
    rho: float  # roughly their correlation


def weighted_shocks(
    model: BayesianModel, draws: Draws, points: int, rng: np.random.Generator
) -> Shocks:
    count = len(next(iter(draws.values())))
    per_draw = -(-points // count)
    net = qmc.Sobol(2, seed=rng).random_base2(int(np.ceil(np.log2(per_draw * count))))
    # Consecutive points are well spread, so each draw gets a run of them.
    u = net[: per_draw * count].reshape(count, per_draw, 2).T + 2.0**-31
    t = (2 * u - 1) / np.sqrt(2 * u * (1 - u))
    rho = draws.get("rho", 0.0)
    own = np.sqrt(1 - rho**2)
    z = PROPOSAL_SCALE * np.stack([t[0], rho * t[0] + own * t[1]])
    log_proposal = -1.5 * np.log(2 + t**2).sum(axis=0) - np.log(own)
    weights = np.exp(model.shock_log_density(draws, z[0], z[1]) - log_proposal)
    weights = (weights / weights.sum()).astype(np.float32).ravel()
    return Shocks(np.ascontiguousarray(z, np.float32), weights, float(np.mean(rho)))


def lower_tail(x: Array, weights: Array, tails: Array, cut: float) -> tuple[Array, Array]:
    """Quantiles of weighted points at probabilities `tails`, and the means below them.

    Only points below `cut` are sorted, unless they hold too little weight.
    """
    kept = np.flatnonzero(x < cut)
    kept = kept[np.argsort(x[kept])]
    mass = np.cumsum(weights[kept])
    if cut < np.inf and (not len(mass) or mass[-1] < 1.1 * tails.max()):
        return lower_tail(x, weights, tails, np.inf)
    sorted_x = x[kept]
    index = np.searchsorted(mass, tails)
    quantiles = sorted_x[index].astype(float)
    partial = np.cumsum(weights[kept[: index.max() + 1]] * sorted_x[: index.max() + 1])
    return quantiles, (partial[index] - (mass[index] - tails) * quantiles) / tails


def day_risk(
    shocks: Shocks, location: Array, scale: Array, realized: Array, portfolios: Portfolios
) -> tuple[Array, Array, Array]:
    """One day's VaR, ES and PIT, from the locations and scales (2, draws) of market and hub."""
    location, scale = location.astype(np.float32), scale.astype(np.float32)
    returns = (location[:, None] + scale[:, None] * shocks.z).reshape(2, -1)
    a, b = (portfolios.weights * scale.mean(axis=1)).T
    spread = np.sqrt(a**2 + b**2 + 2 * shocks.rho * a * b)
    cuts = portfolios.weights @ location.mean(axis=1) - 1.5 * spread
    tails = 1 - portfolios.levels
    quantile, shortfall = np.empty((2, len(realized), len(tails)))
    pit = np.empty(len(realized))
    for p, (futures, spot) in enumerate(portfolios.weights.tolist()):
        x = futures * returns[0] + spot * returns[1]
        quantile[p], shortfall[p] = lower_tail(x, shocks.weights, tails, float(cuts[p]))
        pit[p] = np.sum(shocks.weights * (x < float(realized[p])))
    return -quantile, -shortfall, np.clip(pit, 0, 1)


def mixture_risk(
    model: BayesianModel,
    draws: Draws,
    days: Observations,
    first: int,
    portfolios: Portfolios,
    points: int,
    seed: int,
) -> Risk:
    """One-day risk for `days[first:]`, where `days` starts with the fitted window."""
    market, hub = model.paths(draws, days)
    # In order of volatility, calm and wild draws each get an evenly spread share of the net.
    order = np.argsort(hub.scale[: first + 1].mean(axis=0), kind="stable")
    ordered = {name: values[order] for name, values in draws.items()}
    shocks = weighted_shocks(model, ordered, points, np.random.default_rng(seed))
    realized, risks = portfolios.returns(days), []
    for t in range(first, len(days)):
        location = np.array([market.location[t, order], hub.location[t, order]])
        scale = np.array([market.scale[t, order], hub.scale[t, order]])
        risks.append(day_risk(shocks, location, scale, realized[t], portfolios))
    return Risk.stack(risks)
