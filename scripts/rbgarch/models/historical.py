"""Historical simulation: tomorrow is one of the last window's days, each as likely as another."""

import numpy as np

from rbgarch.forecasting.portfolios import Risk
from rbgarch.models.classical import ClassicalModel
from rbgarch.models.observations import Array


class Historical(ClassicalModel):
    name = "historical"

    def risk(self, returns: Array, length: int, first: int, levels: Array) -> Risk:
        # With nothing to refit, the window rolls daily. In sample it is the window itself.
        starts = np.maximum(np.arange(first, len(returns)) - length, 0)
        past = np.lib.stride_tricks.sliding_window_view(returns, length, axis=0)[starts]
        losses = -np.sort(past, axis=-1)
        tail_days = np.round((1 - levels) * length, 9)
        var = losses[..., np.ceil(tail_days).astype(int) - 1]
        share = np.clip(tail_days - np.arange(length)[:, None], 0, 1) / tail_days
        return Risk(var, losses @ share, (past < returns[first:, :, None]).mean(axis=-1))
