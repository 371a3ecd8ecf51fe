"""The paper's realized beta GARCH: `ccc`, plus realized measures and the coupling β."""

from typing import Any

from rbgarch.models.ccc import Ccc
from rbgarch.models.dynamics import MEASUREMENT, of_measure, variance_names
from rbgarch.models.observations import Observations
from rbgarch.models.priors import Priors, prior_matrix


def realized_layout(priors: Priors, measures: int) -> dict[str, list[str]]:
    """The variance and measurement parameters of a model with realized measures."""
    zetas = [of_measure("zeta", j) for j in range(measures) if "zeta" in priors]
    return {
        "market": variance_names("market", zetas),
        "hub": variance_names("hub", ["beta"]),
        "measurement": [of_measure(name, j) for j in range(measures) for name in MEASUREMENT],
    }


def realized_data(days: Observations, priors: Priors) -> dict[str, Any]:
    measures = days.realized.shape[1]
    return {
        "J": measures,
        "Z": measures if "zeta" in priors else 0,
        "s": days.realized.T,
        "prior_line": prior_matrix(priors, MEASUREMENT[:2]),
        "prior_measurement": prior_matrix(priors, MEASUREMENT[2:]),
    }


class Rbgarch(Ccc):
    name = "rbgarch"

    def layout(self, part: str, priors: Priors, measures: int) -> dict[str, list[str]]:
        return super().layout(part, priors, measures) | realized_layout(priors, measures)

    def stan_data(self, part: str, days: Observations, priors: Priors) -> dict[str, Any]:
        return super().stan_data(part, days, priors) | realized_data(days, priors)
