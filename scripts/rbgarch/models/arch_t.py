"""The usual tool: a GARCH(1, 1) with Student-t shocks, fitted by maximum likelihood with `arch`."""

import warnings

import numpy as np

from rbgarch.forecasting.portfolios import Risk
from rbgarch.models.classical import ClassicalModel
from rbgarch.models.observations import Array


class ArchT(ClassicalModel):
    name = "arch_t"

    def risk(self, returns: Array, length: int, first: int, levels: Array) -> Risk:
        from scipy import stats

        fits = [_fit(column, length) for column in returns.T]
        mu, volatility, dof, converged = (np.array(values).T for values in zip(*fits, strict=True))
        scale = volatility[first:] * np.sqrt((dof - 2) / dof)
        pit = stats.t.cdf((returns[first:] - mu) / scale, dof)

        dof, mu, scale = dof[:, None], mu[:, None], scale[..., None]
        quantile = stats.t.ppf(levels, dof)
        beyond = stats.t.pdf(quantile, dof) * (dof + quantile**2) / (dof - 1) / (1 - levels)
        return Risk(scale * quantile - mu, scale * beyond - mu, pit, converged)


def _fit(returns: Array, length: int) -> tuple[float, Array, float, bool]:
    """The mean, each day's volatility, the degrees of freedom, and whether the fit converged."""
    from arch import arch_model

    if np.ptp(returns[:length]) == 0:
        return np.nan, np.full(len(returns), np.nan), np.nan, False
    # In percent, where arch's optimiser works best.
    percent = 100 * returns
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = arch_model(percent[:length], dist="t", rescale=False)
        fit = model.fit(disp="off", show_warning=False)
    mu, omega, alpha, beta, dof = fit.params
    variance = list(np.asarray(fit.conditional_volatility) ** 2)
    for previous in percent[length - 1 : -1]:
        variance.append(omega + alpha * (previous - mu) ** 2 + beta * variance[-1])
    return mu / 100, np.sqrt(variance) / 100, dof, fit.convergence_flag == 0
