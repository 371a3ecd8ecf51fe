"""Azzalini's skew-normal distribution. SciPy is imported late, because fit jobs never need it."""

import numpy as np

from rbgarch.models.observations import Array


def log_density(z: Array, alpha: Array) -> Array:
    """log of 2 φ(z) Φ(α z)."""
    from scipy.special import log_ndtr

    return log_ndtr(alpha * z) - 0.5 * z**2 + 0.5 * np.log(2 / np.pi)


def pair_log_density(z1: Array, z2: Array, alpha1: Array, alpha2: Array, rho: Array) -> Array:
    """log of 2 N₂(z; 0, Ω) Φ(α'z)."""
    from scipy.special import log_ndtr

    determinant = 1 - rho**2
    distance = z1**2 + (z2 - rho * z1) ** 2 / determinant
    return log_ndtr(alpha1 * z1 + alpha2 * z2) - 0.5 * distance - np.log(np.pi * determinant**0.5)


def skewing_sign(rng: np.random.Generator, slant: Array) -> Array:
    """+1 with probability Φ(slant), else -1. A normal z times the sign for α'z is skew-normal."""
    return np.where(rng.standard_normal(slant.shape) < slant, 1.0, -1.0)
