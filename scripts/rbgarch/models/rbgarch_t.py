"""The recommended model: `rbgarch` with heavy tails and a predictable part in the hub's return."""

from typing import Any

import numpy as np

from rbgarch.models import skew_t
from rbgarch.models.bayesian import BayesianModel, State, both
from rbgarch.models.dynamics import variance_names
from rbgarch.models.observations import Array, Draws, Observations
from rbgarch.models.priors import Priors, prior_matrix, with_first_day
from rbgarch.models.rbgarch import realized_data, realized_layout

# The gap is the spread's distance from its own exponential average, whose half-life is three days.
GAP_MEMORY = 0.8
OWN_PRIORS: Priors = {
    "lead": (0.0, 0.3),
    "reversal": (0.0, 0.3),
    "skew": (0.0, 0.25),
    "kappa": (0.0, 1.0),
}
# Shape, rate and origin of gamma priors, cut off below 2. A hub's is firmly heavy-tailed, because a
# year without a spike says little about the next winter.
DOF_PRIORS = {"dof_market": (2.0, 0.1, 0.0), "dof_hub": (2.0, 2.0, 2.0)}


def next_gap(gap: Array | float, market: Array, hub: Array) -> Array:
    return GAP_MEMORY * (gap + hub - market)


def mean_regressors(days: Observations) -> Array:
    """Yesterday's market return and the gap, (days, 2). Both are zero on a window's first day."""
    regressors = np.zeros((len(days), 2))
    regressors[1:, 0] = days.market[:-1]
    gap: Any = 0.0
    for t, returns in enumerate(zip(days.market[:-1].tolist(), days.hub.tolist(), strict=False)):
        regressors[t + 1, 1] = gap = next_gap(gap, *returns)
    return regressors


class RbgarchT(BayesianModel):
    name = "rbgarch_t"

    def layout(self, part: str, priors: Priors, measures: int) -> dict[str, list[str]]:
        return {
            "mu": both("mu"),
            "first": both("sigma1"),
            "slopes": ["lead", "reversal"],
            "skew": ["skew"],
            "dof": both("dof"),
            "rho": ["rho"],
            **realized_layout(priors, measures),
            "hub": variance_names("hub", ["beta", "kappa"]),
        }

    def stan_data(self, part: str, days: Observations, priors: Priors) -> dict[str, Any]:
        priors = {**OWN_PRIORS, **with_first_day(priors, days)}
        names = self.layout(part, priors, days.realized.shape[1])
        rest = names["mu"] + names["first"] + names["slopes"] + names["skew"]
        return {
            "T": len(days),
            "r_market": days.market,
            "r_hub": days.hub,
            "x_mean": mean_regressors(days),
            "prior_market": prior_matrix(priors, names["market"]),
            "prior_hub": prior_matrix(priors, names["hub"]),
            "prior_rest": prior_matrix(priors, rest),
            "prior_dof": np.array([DOF_PRIORS[name] for name in names["dof"]]),
            **realized_data(days, priors),
        }

    def hub_terms(self, draws: Draws, days: Observations) -> tuple[Array, Array | float]:
        market, gap = mean_regressors(days).T[..., None]
        tomorrows_gap = next_gap(gap, days.market[:, None], days.hub[:, None])
        return _location(draws, market, gap), draws["kappa"] * tomorrows_gap**2

    def advance(
        self, draws: Draws, state: State, market: Array, hub: Array, realized: Array
    ) -> State:
        gap = next_gap(state.gap, market, hub)
        plain = super().advance(draws, state, market, hub, realized)
        hub_variance = plain.hub_variance + draws["kappa"] * gap**2
        return State(plain.market_variance, hub_variance, _location(draws, market, gap), gap)

    def shock_log_density(self, draws: Draws, z_market: Array, z_hub: Array) -> Array:
        own_share = np.sqrt(1 - draws["rho"] ** 2)
        own = (z_hub - draws["rho"] * z_market) / own_share
        return (
            skew_t.log_density(z_market, draws["dof_market"], 0.0)
            + skew_t.log_density(own, draws["dof_hub"], draws["skew"])
            - np.log(own_share)
        )

    def shocks(self, rng: np.random.Generator, draws: Draws) -> tuple[Array, Array]:
        market = skew_t.draw(rng, draws["dof_market"], 0.0)
        own = skew_t.draw(rng, draws["dof_hub"], draws["skew"])
        return market, draws["rho"] * market + np.sqrt(1 - draws["rho"] ** 2) * own

    def draw_variable(
        self, rng: np.random.Generator, priors: Priors, names: list[str], size: int
    ) -> dict[str, Array]:
        spare = 2 * size + 100  # the cut-offs reject under 2%
        if names == both("dof"):
            wide = {n: p[2] + rng.gamma(p[0], 1 / p[1], spare) for n, p in DOF_PRIORS.items()}
            return {name: dof[dof > 2][:size] for name, dof in wide.items()}
        if names == ["skew"]:
            skew = rng.normal(OWN_PRIORS["skew"][0], OWN_PRIORS["skew"][1], spare)
            return {"skew": skew[np.abs(skew) < 1][:size]}
        return super().draw_variable(rng, {**OWN_PRIORS, **priors}, names, size)


def _location(draws: Draws, market: Array, gap: Array) -> Array:
    return draws["mu_hub"] + draws["lead"] * market + draws["reversal"] * gap
