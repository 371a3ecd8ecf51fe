"""Tables of the fits' diagnostics and parameters."""

from typing import Any

import numpy as np
import pandas as pd

from rbgarch.fitting.convergence import MODE_DIAGNOSTICS, SUMMARY, summarise
from rbgarch.fitting.sampler import Sample
from rbgarch.fitting.store import Fit, load_or_set_aside
from rbgarch.models.registry import BAYESIAN
from rbgarch.pipeline.plan import Plan

KEYS = ["hub", "model", "window_start", "window_end"]
_VERDICT = [name for name in Sample.failed("").diagnostics if name not in MODE_DIAGNOSTICS]
# A fit made without a search for modes leaves those columns empty.
DIAGNOSTICS = [*KEYS, *_VERDICT, "file", *MODE_DIAGNOSTICS]
PARAMETERS = [*KEYS, "parameter", *SUMMARY]


def keys_of(fit: Fit) -> dict[str, Any]:
    return dict(zip(KEYS, (fit.series, fit.model, *fit.days.dates[[0, -1]]), strict=True))


def fit_tables(plan: Plan) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row a fit, and a row a fit and parameter."""
    diagnostics, parameters = [], []
    for path in plan.fits:
        fit = load_or_set_aside(plan.results / "fits" / path)
        keys = keys_of(fit)
        diagnostics.append({**keys, **fit.sample.diagnostics, "file": f"fits/{path}"})
        rows = zip(fit.sample.parameters, fit.sample.summary.tolist(), strict=True)
        parameters += [[*keys.values(), name, *values] for name, values in rows]
    return (
        pd.DataFrame(diagnostics, columns=DIAGNOSTICS).sort_values(KEYS, kind="stable"),
        pd.DataFrame(parameters, columns=PARAMETERS).sort_values(KEYS, kind="stable"),
    )


def representative_fit(plan: Plan, diagnostics: pd.DataFrame) -> pd.DataFrame:
    """The parameters, and the volatilities averaged over days, of the fit with the median ESS."""
    sampled = diagnostics.dropna(subset="min_ess_bulk")
    pairs = [name for name, model in BAYESIAN.items() if model.parts == ("pair",)]
    model = next((name for name in pairs if (sampled["model"] == name).any()), None)
    if model is None:
        return pd.DataFrame(columns=PARAMETERS)
    ranked = sampled[sampled["model"] == model].sort_values("min_ess_bulk", kind="stable")
    fit = load_or_set_aside(plan.results / ranked["file"].iloc[len(ranked) // 2])
    volatilities = [
        summarise(path.scale.T.reshape(*fit.sample.values.shape[:2], -1)).mean(axis=0)
        for path in BAYESIAN[model].paths(fit.sample.draws, fit.days)
    ]
    table = pd.DataFrame(np.vstack([fit.sample.summary, *volatilities]), columns=list(SUMMARY))
    names = [*fit.sample.parameters, "sigma_market", "sigma_hub"]
    return table.assign(**keys_of(fit), parameter=names)[PARAMETERS]


def convergence_notice(diagnostics: pd.DataFrame) -> str:
    converged = int(diagnostics["converged"].sum())
    notice = f"{converged:,} of {len(diagnostics):,} fits converged."
    if converged < len(diagnostics):
        notice += " The others are kept and flagged in tables/diagnostics.csv."
    if empty := int(diagnostics["leapfrogs_per_draw"].isna().sum()):
        notice += f" {empty:,} of them have no draws, so their days have no forecast."
    return notice
