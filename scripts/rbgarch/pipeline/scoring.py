"""One hub's information criteria and forecasts, window by window."""

from collections.abc import Iterator

import pandas as pd

from rbgarch.fitting.store import load_or_set_aside
from rbgarch.forecasting.mixture import mixture_risk
from rbgarch.forecasting.portfolios import Portfolios
from rbgarch.forecasting.table import forecast_table
from rbgarch.forecasting.windows import Window
from rbgarch.models.observations import Draws
from rbgarch.models.registry import BAYESIAN, CLASSICAL
from rbgarch.pipeline.plan import Plan
from rbgarch.seeds import derive_seed


def posteriors(plan: Plan, hub: str, model: str) -> Iterator[tuple[Window, Draws, bool, float]]:
    """Each window that has draws: the draws, whether they converged, and their least bulk ESS."""
    windows = plan.windows(plan.history(hub))
    for window, paths in zip(windows, plan.posteriors[hub][model], strict=True):
        samples = [load_or_set_aside(plan.results / "fits" / path).sample for path in paths]
        if all(sample.parameters for sample in samples):
            yield (
                window,
                {name: values for sample in samples for name, values in sample.draws.items()},
                all(sample.diagnostics["converged"] for sample in samples),
                min(sample.diagnostics["min_ess_bulk"] for sample in samples),
            )


def hub_criteria(plan: Plan, hub: str) -> pd.DataFrame:
    """WAIC and PSIS-LOO by model and window, with each model's difference from `garch`."""
    from rbgarch.evaluation.waic import compare, information_criteria

    history, chains, rows = plan.history(hub), plan.settings["sampler"]["chains"], []
    for model in plan.posteriors[hub]:
        for window, draws, converged, ess in posteriors(plan, hub, model):
            days = history[window.start : window.end]
            terms = BAYESIAN[model].log_likelihood(draws, days)
            efficiency = ess / terms.shape[1] if ess > 0 else 1.0
            scores, pointwise = information_criteria(
                terms.reshape(len(days), chains, -1), efficiency
            )
            keys = {"hub": plan.hubs[hub], "model": model}
            dates = {"window_start": days.dates[0], "window_end": days.dates[-1]}
            rows.append({**keys, **dates, "converged": converged, **scores, "pointwise": pointwise})
    return compare(pd.DataFrame(rows))


def hub_forecasts(
    plan: Plan, hub: str, model: str, portfolios: Portfolios, points: int
) -> pd.DataFrame:
    history, risks = plan.history(hub), {}
    if model in CLASSICAL:
        for window in plan.windows(history):
            start, first, end, horizon = window.reaching(CLASSICAL[model].history)
            days = history[start:horizon]
            risks[window] = CLASSICAL[model].risk(
                days, portfolios.returns(days), end - start, first - start, portfolios.levels
            )
    else:
        for window, draws, converged, _ in posteriors(plan, hub, model):
            days = history[window.start : window.horizon]
            seed = derive_seed(plan.settings["seed"], model, hub, str(days.dates[0]))
            first = window.first - window.start
            risk = mixture_risk(BAYESIAN[model], draws, days, first, portfolios, points, seed)
            risks[window] = risk._replace(converged=converged)
    return forecast_table(plan.hubs[hub], model, history, portfolios, risks)
