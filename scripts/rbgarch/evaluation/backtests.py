"""Every backtest of every series of VaR and ES forecasts."""

import pandas as pd

from rbgarch.evaluation.coverage import coverage_tests, traffic_light
from rbgarch.evaluation.durations import duration_p
from rbgarch.evaluation.dynamic_quantile import dq_p
from rbgarch.evaluation.losses import fz_loss, is_breach, quantile_loss, scorable
from rbgarch.evaluation.shortfall import es_p, es_ratio

SERIES = ["hub", "model", "sample", "portfolio", "spot_weight", "futures_weight", "level"]
COLUMNS = {
    **dict.fromkeys(["hub", "model", "sample", "portfolio"], "string"),
    **dict.fromkeys(["spot_weight", "futures_weight", "level"], "float64"),
    **dict.fromkeys(["days", "breaches"], "int64"),
    **dict.fromkeys(["expected", "breach_rate"], "float64"),
    "unconverged_days": "int64",
    **dict.fromkeys(["kupiec_lr", "kupiec_p", "binomial_p"], "float64"),
    **dict.fromkeys(["independence_p", "christoffersen_p", "dq_p", "duration_p"], "float64"),
    **dict.fromkeys(["es_p", "es_ratio"], "float64"),
    "traffic_light": "string",
    **dict.fromkeys(["quantile_loss", "fz_loss"], "float64"),
}


def backtest(forecasts: pd.DataFrame) -> pd.DataFrame:
    """A row a series, with NaN for a test that the series is too short or too calm to define.

    A series' days are taken in order of date, and those on either side of a gap as neighbours.
    """
    ordered = forecasts[scorable(forecasts)].sort_values("date", kind="stable")
    rows = [
        dict(zip(SERIES, key, strict=True)) | _backtest_series(series, tail=1 - float(key[-1]))
        for key, series in ordered.groupby(SERIES, observed=True)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)


def _backtest_series(series: pd.DataFrame, tail: float) -> dict[str, object]:
    realized, var, es, pit = (series[c].to_numpy(float) for c in ("realized", "var", "es", "pit"))
    breaches = is_breach(realized, var)
    return {
        "days": len(series),
        "breaches": breaches.sum(),
        "expected": tail * len(series),
        "breach_rate": breaches.mean(),
        "unconverged_days": (~series["converged"].to_numpy(bool)).sum(),
        **coverage_tests(realized, var, tail),
        "dq_p": dq_p(breaches, var, tail),
        "duration_p": duration_p(breaches),
        "es_p": es_p(pit, tail),
        "es_ratio": es_ratio(realized, var, es),
        "traffic_light": traffic_light(realized, var, tail),
        "quantile_loss": quantile_loss(realized, var, tail).mean(),
        "fz_loss": fz_loss(realized, var, es, tail).mean(),
    }
