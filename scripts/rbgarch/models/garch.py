"""The paper's baseline: two independent skew-normal GARCH(1, 1) models."""

from typing import Any

import numpy as np

from rbgarch.models import skew_normal
from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.dynamics import variance_names
from rbgarch.models.observations import SIDES, Array, Draws, Observations
from rbgarch.models.priors import Priors, prior_matrix, with_first_day


class Garch(BayesianModel):
    name = "garch"
    parts = SIDES

    def layout(self, part: str, priors: Priors, measures: int) -> dict[str, list[str]]:
        return {
            "mu": [f"mu_{part}"],
            "alpha": [f"alpha_{part}"],
            "first": [f"sigma1_{part}"],
            "coefficients": variance_names(part, []),
        }

    def stan_data(self, part: str, days: Observations, priors: Priors) -> dict[str, Any]:
        priors = with_first_day(priors, days)
        return {
            "T": len(days),
            "r": days.returns(part),
            "prior_variance": prior_matrix(priors, variance_names(part, [])),
            "prior_shock": prior_matrix(priors, ["mu", "alpha", f"sigma1_{part}"]),
        }

    def shock_log_density(self, draws: Draws, z_market: Array, z_hub: Array) -> Array:
        market = skew_normal.log_density(z_market, draws["alpha_market"])
        return market + skew_normal.log_density(z_hub, draws["alpha_hub"])

    def shocks(self, rng: np.random.Generator, draws: Draws) -> tuple[Array, Array]:
        alpha = np.stack([draws["alpha_market"], draws["alpha_hub"]])
        z = rng.standard_normal(alpha.shape)
        z *= skew_normal.skewing_sign(rng, alpha * z)
        return z[0], z[1]

    def log_likelihood(self, draws: Draws, days: Observations) -> Array:
        """Of the series that `draws` covers: a stored fit is one half of this model."""
        terms = []
        for side, filtered in (("market", self.market_path), ("hub", self.hub_path)):
            if f"mu_{side}" in draws:
                path = filtered(draws, days)
                z = path.standardise(days.returns(side))
                terms.append(
                    skew_normal.log_density(z, draws[f"alpha_{side}"]) - np.log(path.scale)
                )
        return np.sum(terms, axis=0)
