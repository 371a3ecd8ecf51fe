"""What a book really lost, and historical simulation from those losses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rbgarch.arrays import Array
from rbgarch.desk.exposures import Exposure
from rbgarch.desk.history import PriceHistory
from rbgarch.models.historical import empirical_var

# A loss counts as known while the positions without prices are at most this share of the gross
# MMBtu. They are then marked at their last price.
UNPRICED_SHARE = 0.05
WORST_DAYS = 10


def loss_after(
    history: PriceHistory, day: int, horizon: int, held: Mapping[tuple[str, ...], float]
) -> tuple[float, list[str]]:
    """The loss over the next `horizon` days, or NaN, and the series that lack prices for it.

    A position is named by its series or, if it is a contract that changes its maturity, by its
    series on each of those days. After its expiry that is "".
    """
    loss, unpriced, lacking = 0.0, 0.0, []
    for names, mmbtu in held.items():
        spans = [(names[0], day, horizon)]
        if len(set(names)) > 1:
            spans = [(name, day + step, 1) for step, name in enumerate(names) if name]
        missing = [name for name, _, _ in spans if name not in history.closes]
        for name, first, length in (span for span in spans if span[0] in history.closes):
            earned, known = history.changes(name, length)
            loss -= mmbtu * earned[first]
            missing += [] if known[first] else [name]
        unpriced += abs(mmbtu) * bool(missing)
        lacking += missing
    if unpriced > UNPRICED_SHARE * sum(map(abs, held.values())):
        return np.nan, lacking
    # Rounding clears what floating point leaves of a spread that did not move.
    return round(loss, 8) + 0.0, lacking


def past_losses(history: PriceHistory, exposure: Exposure, horizon: int) -> tuple[Array, Array]:
    """What each position would have lost after each day, and on which days the sum is known."""
    changes = [history.changes(name, horizon) for name in exposure]
    table: Array = np.array(changes).reshape(len(exposure), 2, len(history.dates))
    earned, known = table[:, 0], table[:, 1]
    mmbtu = np.array(list(exposure.values()))
    enough = np.abs(mmbtu) @ (1 - known) <= UNPRICED_SHARE * np.abs(mmbtu).sum()
    enough[-horizon:] = False
    return -mmbtu[:, None] * earned, enough


def historical_vars(
    history: PriceHistory, exposure: Exposure, day: int, horizon: int, levels: tuple[float, ...]
) -> list[float]:
    """Quantiles of the exposure's latest losses that were known on `day`, a window's worth."""
    losses, known = past_losses(history, exposure, horizon)
    days = np.flatnonzero(known[: max(day - horizon + 1, 0)])[-history.settings.window_length :]
    past = np.sort(losses[:, days].sum(axis=0).round(8) + 0.0)[::-1]
    return [float(empirical_var(past, level)) if len(past) else np.nan for level in levels]


def worst_days(history: PriceHistory, exposure: Exposure) -> pd.DataFrame:
    """The largest one-day losses, by the date on which they fell, with the worst position's."""
    losses, known = past_losses(history, exposure, 1)
    days = np.flatnonzero(known & bool(exposure))
    days, names = days[np.argsort(-losses.sum(axis=0)[days], kind="stable")], list(exposure)
    rows = [
        (history.calendar[day + 1], each.sum(), names[each.argmax()], each.max())
        for day, each in zip(days[:WORST_DAYS], losses.T[days[:WORST_DAYS]], strict=True)
    ]
    return pd.DataFrame(rows, columns=["date", "loss", "series", "series_loss"])
