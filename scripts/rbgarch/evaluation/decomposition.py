"""How much of RBGARCH's gain over GARCH is correlation, and how much the futures' volatility.

`ccc` is `garch` with correlation; `rbgarch` is `ccc` with the realized measure and the coupling β.
"""

import pandas as pd

STEPS = ["garch", "ccc", "rbgarch"]


def decompose(league: pd.DataFrame) -> pd.DataFrame:
    """The fall in out-of-sample quantile loss at each step, as a share of `garch`'s loss."""
    keys = ["portfolio", "spot_weight", "futures_weight", "level"]
    loss = league.pivot(index=keys, columns="model", values="quantile_loss")
    loss = loss.reindex(columns=STEPS).astype(float).dropna().rename_axis(columns=None)
    return loss.assign(
        from_correlation=(loss["garch"] - loss["ccc"]) / loss["garch"],
        from_futures_volatility=(loss["ccc"] - loss["rbgarch"]) / loss["garch"],
        total=(loss["garch"] - loss["rbgarch"]) / loss["garch"],
    ).reset_index()
