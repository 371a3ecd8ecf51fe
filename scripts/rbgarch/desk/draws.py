"""The posterior draws that a fit gives to the paths.

Hubs live through the same weather, so their fits err together. If a path took unrelated draws for
two close hubs, the difference between those draws would pass for risk in their spread.
"""

from functools import cache

import numpy as np

from rbgarch.arrays import Array
from rbgarch.models.observations import Draws

DRAWS = 500


def evenly_spaced(draws: Draws) -> Draws:
    return {name: d[np.arange(DRAWS) * len(d) // DRAWS] for name, d in draws.items()}


def shared_normal(draws: Draws) -> Draws:
    """Draws with the same mean and covariance, from normal numbers that all fits share."""
    values = np.array(list(draws.values()), float)
    mean, deviation = values.mean(axis=1, keepdims=True), values.std(axis=1, keepdims=True)
    standard = (values - mean) / np.where(deviation > 0, deviation, 1.0)
    root = _power(standard @ standard.T / standard.shape[1], 0.5)
    return dict(zip(draws, mean + deviation * (root @ _normal(len(draws))), strict=True))


@cache
def _normal(parameters: int) -> Array:
    """(parameters, draws), in opposite pairs, and with exactly the identity as their covariance."""
    half = np.random.default_rng(0).standard_normal((parameters, DRAWS // 2))
    half = _power(half @ half.T / half.shape[1], -0.5) @ half
    return np.stack([half, -half], axis=2).reshape(parameters, DRAWS)


def _power(covariance: Array, exponent: float) -> Array:
    """The symmetric one, which changes little when the covariance does."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.maximum(values, 0) ** exponent) @ vectors.T
