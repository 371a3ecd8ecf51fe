"""Returns and their VaR, in dollars per MMBtu."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbgarch.evaluation.contests import Contest

# A wild VaR must give a huge loss, not an infinite one.
LARGEST_LOG_RETURN = 100


def in_dollars(contest: Contest, returns: pd.DataFrame, definition: str) -> Contest | None:
    """The contest for a position whose weights count MMBtu, with no ES.

    `returns` is the curated market's table, and `definition` is `curation.returns`. The change of
    units keeps the order of a day's outcomes, so VaR stays a quantile and breaches stay breaches.
    No such change exists for a mix of two log returns, which gets None.
    """
    days = returns.set_index(["hub", "date"]).reindex(contest.var.index)
    outcomes = np.stack([contest.realized, -contest.var])
    weights = {"hub": contest.keys["spot_weight"], "market": contest.keys["futures_weight"]}
    held = [side for side, weight in weights.items() if weight]
    if definition == "relative":
        futures_before = days["market_price"] / (1 + days["market_return"])
        realized, quantile = outcomes * futures_before.to_numpy()[:, None]
    elif len(held) == 1:
        weight = weights[held[0]]
        price_before = days[f"{held[0]}_price"] / np.exp(days[f"{held[0]}_return"])
        growth = np.expm1(np.minimum(outcomes / weight, LARGEST_LOG_RETURN))
        realized, quantile = weight * price_before.to_numpy()[:, None] * growth
    else:
        return None
    return replace(
        contest,
        realized=contest.table(realized),
        var=contest.table(-quantile),
        es=contest.es * np.nan,
    )
