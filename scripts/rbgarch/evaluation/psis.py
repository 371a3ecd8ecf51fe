"""PSIS-LOO through ArviZ's array functions, which differ between versions 0 and 1."""

import warnings
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version

import numpy as np
from scipy.special import logsumexp

from rbgarch.models.observations import Array


def pointwise_loo(log_likelihood: Array, relative_efficiency: float) -> tuple[Array, Array]:
    """Each day's leave-one-out elpd and Pareto k, from an array by day, chain and draw.

    ArviZ is imported here because it takes seconds, and comparing stored scores does not need it.
    Its warnings are silenced because k says the same.
    """
    if not relative_efficiency > 0:
        relative_efficiency = 1.0
    with warnings.catch_warnings(action="ignore"):
        if version("arviz").startswith("0."):
            return _with_arviz_0(log_likelihood, relative_efficiency)
        return _with_arviz_1(log_likelihood, relative_efficiency)


def _with_arviz_0(log_likelihood: Array, relative_efficiency: float) -> tuple[Array, Array]:
    # The day's first import renames a cache file, which two jobs can race for. The loser retries.
    with suppress(FileNotFoundError):
        import_module("arviz")
    import arviz

    by_draw = log_likelihood.reshape(len(log_likelihood), -1)
    log_weights, pareto_k = arviz.psislw(-by_draw, relative_efficiency)
    return logsumexp(log_weights + by_draw, axis=1), pareto_k


def _with_arviz_1(log_likelihood: Array, relative_efficiency: float) -> tuple[Array, Array]:
    from arviz_stats.base import array_stats

    try:
        elpd, pareto_k, _ = array_stats.loo(log_likelihood, 1, 2, relative_efficiency)
    except (IndexError, ValueError):
        # Too few distinct draws to fit a tail. Version 0 reports that as an infinite k.
        return np.full(len(log_likelihood), np.nan), np.full(len(log_likelihood), np.inf)
    return elpd, pareto_k
