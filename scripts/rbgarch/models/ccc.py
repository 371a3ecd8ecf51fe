"""Constant conditional correlation: the baseline's two variances under one skew-normal shock."""

from typing import Any

import numpy as np

from rbgarch.models import skew_normal
from rbgarch.models.bayesian import BayesianModel, both
from rbgarch.models.dynamics import variance_names
from rbgarch.models.observations import Array, Draws, Observations
from rbgarch.models.priors import Priors, prior_matrix, with_first_day


class Ccc(BayesianModel):
    name = "ccc"

    def layout(self, part: str, priors: Priors, measures: int) -> dict[str, list[str]]:
        return {
            "mu": both("mu"),
            "alpha": both("alpha"),
            "rho": ["rho"],
            "first": both("sigma1"),
            "market": variance_names("market", []),
            "hub": variance_names("hub", []),
        }

    def stan_data(self, part: str, days: Observations, priors: Priors) -> dict[str, Any]:
        priors = with_first_day(priors, days)
        names = self.layout(part, priors, days.realized.shape[1])
        return {
            "T": len(days),
            "r_market": days.market,
            "r_hub": days.hub,
            "prior_market": prior_matrix(priors, names["market"]),
            "prior_hub": prior_matrix(priors, names["hub"]),
            "prior_pair": prior_matrix(priors, names["mu"] + names["alpha"] + names["first"]),
        }

    def shock_log_density(self, draws: Draws, z_market: Array, z_hub: Array) -> Array:
        return skew_normal.pair_log_density(
            z_market, z_hub, draws["alpha_market"], draws["alpha_hub"], draws["rho"]
        )

    def shocks(self, rng: np.random.Generator, draws: Draws) -> tuple[Array, Array]:
        rho = draws["rho"]
        market, own = rng.standard_normal((2, len(rho)))
        hub = rho * market + np.sqrt(1 - rho**2) * own
        slant = draws["alpha_market"] * market + draws["alpha_hub"] * hub
        sign = skew_normal.skewing_sign(rng, slant)
        return sign * market, sign * hub
