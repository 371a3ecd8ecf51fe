"""Stand-ins for the prices that a thin hub lacks.

They serve only to tell how the hub moves with others. With its missing days left blank, it would
seem to move alone: a spread's risk would be too high, and a sum's too low.
"""

import numpy as np
import pandas as pd

from rbgarch.desk.copula import MEMORY
from rbgarch.desk.history import PriceHistory
from rbgarch.market.roles import HUB_ROLES

FEWEST_SHARED_DAYS = 20


def completed_closes(history: PriceHistory, name: str, as_of: int) -> pd.Series | None:
    """The hub's closes, moved through short gaps as its closest neighbour with prices moved.

    Neighbours are ranked on the year up to the day `as_of`. None if there is nothing to fill.
    """
    closes, days = history.closes, np.arange(len(history.calendar))
    own = closes[name].to_numpy()
    last = np.maximum.accumulate(np.where(np.isfinite(own), days, 0))
    gaps = np.isnan(own) & (days - last < history.settings.max_gap_days) & (days > as_of - MEMORY)
    hubs = [n for n in closes if history.prepared.roles[str(n)] in HUB_ROLES and n != name]
    others = closes[hubs].to_numpy()
    if not np.isfinite(others[gaps]).any():
        return None
    year = slice(max(as_of - MEMORY, 0), as_of + 1)
    moves = np.abs(np.diff(others[year] - own[year, None], axis=0))
    enough = np.flatnonzero(np.isfinite(moves).sum(axis=0) >= FEWEST_SHARED_DAYS)
    if not len(enough):
        return None
    # The upper quartile, since the mean would be that of a few spikes.
    distance = np.nanquantile(moves[:, enough], 0.75, axis=0)
    close = distance < np.nanquantile(np.abs(np.diff(own[year])), 0.75)
    filled = own.copy()
    for other in others.T[enough[close][distance[close].argsort(kind="stable")]]:
        guess = own[last] + other - other[last]
        usable = gaps & np.isnan(filled) & ((guess > 0) | (own[last] <= 0))
        filled[usable] = guess[usable]
    return pd.Series(filled, history.calendar)
