"""The models side by side, out of sample and pooled over hubs."""

import numpy as np
import pandas as pd

from rbgarch.evaluation.comparisons import MCS_SIZE, confidence_set_p, diebold_mariano_p
from rbgarch.evaluation.losses import fz_loss, is_breach, quantile_loss, scorable

PORTFOLIO = ["portfolio", "spot_weight", "futures_weight"]
_PORTFOLIO_TYPES = {"portfolio": "string", "spot_weight": "float64", "futures_weight": "float64"}
LEAGUE_COLUMNS = {
    **_PORTFOLIO_TYPES,
    "level": "float64",
    "model": "string",
    **dict.fromkeys(["hubs", "days", "breaches"], "int64"),
    **dict.fromkeys(["breach_rate", "breach_ratio", "quantile_loss"], "float64"),
    **dict.fromkeys(["loss_ratio", "mean_loss_ratio", "fz_loss"], "float64"),
    "reference": "string",
    **dict.fromkeys(["dm_p", "mcs_p"], "float64"),
    "in_mcs": "bool",
    "rank": "Int64",
}
HISTOGRAM_COLUMNS = {
    **_PORTFOLIO_TYPES,
    "model": "string",
    **dict.fromkeys(["bin_low", "bin_high"], "float64"),
    "count": "int64",
    "density": "float64",
}


def league(forecasts: pd.DataFrame, reference: str, seed: int) -> pd.DataFrame:
    """A row per portfolio, level and model, best first, on the hub-days that all models share.

    Where `reference` has no forecasts, the first model that has some stands in for it.
    """
    keys = [*PORTFOLIO, "level"]
    rows = []
    for key, contest in _out_of_sample(forecasts).groupby(keys, observed=True):
        table = _standings(contest, 1 - float(key[-1]), reference, seed)
        rows += table.assign(**dict(zip(keys, key, strict=True))).to_dict("records")
    return pd.DataFrame(rows, columns=list(LEAGUE_COLUMNS)).astype(LEAGUE_COLUMNS)


def pit_histogram(forecasts: pd.DataFrame, bins: int = 20) -> pd.DataFrame:
    """The out-of-sample PITs of each portfolio and model. A right model's density is 1."""
    keys = [*PORTFOLIO, "model"]
    edges = np.linspace(0, 1, bins + 1)
    rows = []
    for key, group in _out_of_sample(forecasts).groupby(keys, observed=True):
        pit = group.drop_duplicates(["hub", "date"])["pit"].dropna().to_numpy(float)
        # A mixture's CDF can round to just outside [0, 1], on the very days that matter.
        counts = np.histogram(pit.clip(0, 1), edges)[0]
        rows += [
            (*key, low, high, count, bins * count / len(pit) if len(pit) else np.nan)
            for low, high, count in zip(edges[:-1], edges[1:], counts, strict=True)
        ]
    return pd.DataFrame(rows, columns=list(HISTOGRAM_COLUMNS)).astype(HISTOGRAM_COLUMNS)


def _out_of_sample(forecasts: pd.DataFrame) -> pd.DataFrame:
    return forecasts[(forecasts["sample"] == "out") & scorable(forecasts)]


def _shared_scores(contest: pd.DataFrame, tail: float) -> dict[str, pd.DataFrame]:
    """Each daily score, with a row per hub and date that every model has and a column a model."""
    realized, var, es = (contest[c].to_numpy(float) for c in ("realized", "var", "es"))
    scores = contest[["hub", "date", "model"]].assign(
        breach=is_breach(realized, var).astype(float),
        quantile=quantile_loss(realized, var, tail),
        fz=fz_loss(realized, var, es, tail),
    )
    wide = scores.pivot(index=["hub", "date"], columns="model")
    models = list(contest["model"].unique())
    shared = wide["quantile"][models].notna().all(axis=1)
    return {
        score: wide[score].loc[shared, models].set_axis(models, axis=1)
        for score in ("breach", "quantile", "fz")
    }


def _standings(contest: pd.DataFrame, tail: float, reference: str, seed: int) -> pd.DataFrame:
    scores = _shared_scores(contest, tail)
    breaches, loss = scores["breach"], scores["quantile"]
    if reference not in loss.columns:
        reference = loss.columns[0]
    pooled = loss.mean()
    by_hub = loss.groupby("hub", observed=True).mean()
    # Hubs move together, so the tests take a date, not a hub-day, as one observation.
    by_date = loss.groupby("date").mean()
    mcs_p = confidence_set_p(by_date.to_numpy(), seed)
    table = pd.DataFrame(
        {
            "model": loss.columns,
            "hubs": len(by_hub),
            "days": len(loss),
            "breaches": breaches.sum(),
            "breach_rate": breaches.mean(),
            "breach_ratio": breaches.mean() / tail,
            "quantile_loss": pooled,
            "loss_ratio": pooled / pooled[reference],
            "mean_loss_ratio": by_hub.div(by_hub[reference], axis=0).mean(),
            "fz_loss": scores["fz"].mean(skipna=False),
            "reference": reference,
            "dm_p": [
                diebold_mariano_p(by_date[model].to_numpy(), by_date[reference].to_numpy())
                for model in loss.columns
            ],
            "mcs_p": mcs_p,
            # A test that cannot be run excludes no model.
            "in_mcs": ~(mcs_p < MCS_SIZE),
            "rank": pooled.rank(method="min"),
        }
    )
    return table.sort_values("rank", kind="stable")
