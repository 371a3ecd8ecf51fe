"""Hansen's skewed t: mean 0, variance 1, its halves stretched by 1 - skew and 1 + skew."""

import numpy as np

from rbgarch.models.observations import Array


def _constants(dof: Array, skew: Array | float) -> tuple[Array, Array, Array]:
    """The log height of the mode, and the mean and deviation before standardising."""
    from scipy.special import gammaln

    log_peak = gammaln((dof + 1) / 2) - gammaln(dof / 2) - 0.5 * np.log(np.pi * (dof - 2))
    mean = 4 * skew * np.exp(log_peak) * (dof - 2) / (dof - 1)
    return log_peak, mean, np.sqrt(1 + 3 * skew**2 - mean**2)


def log_density(z: Array, dof: Array, skew: Array | float) -> Array:
    log_peak, mean, deviation = _constants(dof, skew)
    y = deviation * z + mean
    y /= 1 + skew * np.sign(y)
    return log_peak + np.log(deviation) - (dof + 1) / 2 * np.log1p(y**2 / (dof - 2))


def from_student(t: Array, dof: Array, skew: Array | float) -> Array:
    """Standardise Student-t values, which are negative with probability (1 - skew) / 2."""
    _, mean, deviation = _constants(dof, skew)
    return (t * (1 + skew * np.sign(t)) * np.sqrt((dof - 2) / dof) - mean) / deviation


def draw(rng: np.random.Generator, dof: Array, skew: Array | float) -> Array:
    sign = np.where(rng.random(len(dof)) < (1 - skew) / 2, -1, 1)
    return from_student(sign * np.abs(rng.standard_t(dof)), dof, skew)


def quantile(u: Array, dof: Array, skew: Array | float) -> Array:
    """The inverse CDF. `dof` runs along the last axis of `u`.

    Student's quantiles are slow, so they are interpolated from a table, to about 0.1%.
    """
    from scipy.ndimage import map_coordinates
    from scipy.special import stdtrit

    left = u < (1 - skew) / 2
    tail = np.where(left, u / (1 - skew), (1 - u) / (1 + skew))
    # Rows are 1 / dof from 0 to 1/2, columns the depth -log(2 tail), where asinh(t) is near linear.
    rows, columns, deepest = 64, 1024, 24.0
    inverse_dof = np.maximum(np.linspace(0, 0.5, rows + 1), 1e-9)[:, None]
    table = np.arcsinh(-stdtrit(1 / inverse_dof, np.exp(-np.linspace(0, deepest, columns + 1)) / 2))
    row = np.broadcast_to(2 * rows / dof, u.shape)
    column = -np.log(2 * np.maximum(tail, 1e-300)) * (columns / deepest)
    size = np.sinh(map_coordinates(table, [row, column], order=1, mode="nearest"))
    return from_student(np.where(left, -size, size), dof, skew)
