"""Stored fits in ArviZ."""

from pathlib import Path
from typing import Any

import arviz
import numpy as np

from rbgarch.errors import InputError
from rbgarch.fitting.store import Fit
from rbgarch.models.registry import BAYESIAN


def open_fit(path: str | Path) -> Any:
    """A stored fit as ArviZ's InferenceData (a DataTree from ArviZ 1 on).

    It holds `posterior`, `sample_stats`, `observed_data` and, for a hub's model, the daily
    `log_likelihood` of the returns. The column `file` of tables/diagnostics.csv gives the paths.
    """
    fit = Fit.load(Path(path))
    sample, days = fit.sample, fit.days
    if not sample.parameters:
        raise InputError(f"{path} has no draws: {sample.diagnostics['problem']}.")
    values = sample.values.astype(float)
    groups: dict[str, Any] = {
        "posterior": {name: values[..., i] for i, name in enumerate(sample.parameters)},
        "sample_stats": sample.statistics | {"diverging": sample.statistics["diverging"] > 0},
        "observed_data": {"market_return": days.market, "hub_return": days.hub},
    }
    if fit.part == "market":
        del groups["observed_data"]["hub_return"]
    if fit.model in BAYESIAN:
        terms = BAYESIAN[fit.model].log_likelihood(sample.draws, days)
        groups["log_likelihood"] = {"returns": terms.T.reshape(*values.shape[:2], -1)}
    labels: dict[str, Any] = {
        "coords": {"date": np.asarray(days.dates, "datetime64[ns]")},
        "dims": {name: ["date"] for name in ("returns", "market_return", "hub_return")},
    }
    from_dict: Any = arviz.from_dict
    if arviz.__version__.startswith("0."):
        return from_dict(**groups, **labels)
    return from_dict(groups, **labels)
