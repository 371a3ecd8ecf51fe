"""From the curated market to the arrays that the models take."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbgarch.market.market import Market, has_range
from rbgarch.market.realized import realized_volatility
from rbgarch.models.observations import Observations


def hub_histories(
    market: Market, config: Mapping[str, Any], relative: bool | None = None
) -> dict[str, Observations]:
    """Each hub's returns and prices, with realized measures made on the futures' own calendar.

    `relative` tells the kind of the market's returns, if it was not curated as `config` says.
    """
    if relative is None:
        relative = config["curation"]["returns"] == "relative"
    bars, realized = market.bars(config["series"]["realized"]), config["realized"]
    measures = pd.DataFrame(
        {name: realized_volatility(bars, name, realized["days"]) for name in realized["measures"]},
        index=bars.index,
    )
    return {
        str(hub): Observations(
            rows["date"].to_numpy().astype("datetime64[D]"),
            rows["market_return"].to_numpy(float),
            rows["hub_return"].to_numpy(float),
            np.ascontiguousarray(measures.reindex(rows["date"]).to_numpy(float)),
            rows["market_price"].to_numpy(float),
            rows["hub_price"].to_numpy(float),
            np.full(len(rows), relative),
        )
        for hub, rows in market.returns.groupby("hub", sort=False)
    }


def equity_bars(market: Market, candidates: list[str]) -> tuple[str, pd.DataFrame | None]:
    """The first equity series in the data, one with daily ranges if there is any."""
    present = {name: market.bars(name) for name in candidates}
    usable = [name for name, bars in present.items() if len(bars)]
    usable.sort(key=lambda name: not has_range(present[name]))
    return (usable[0], present[usable[0]]) if usable else ("", None)
