"""What a skilled user of `arch` would fit: `rbgarch_t`'s two mean regressors, a GJR-GARCH(1, 1)
variance and a skewed t, on four years of returns."""

from typing import Any

from rbgarch.forecasting.windows import Window
from rbgarch.models.arch_t import ArchT
from rbgarch.models.observations import Array, Observations
from rbgarch.models.rbgarch_t import mean_regressors

DAYS = 1000


class ArchX(ArchT):
    name = "arch_x"

    def first_day(self, window: Window) -> int:
        """`DAYS` back, or as far as the history goes, and never less than the study's window."""
        return min(max(window.end - DAYS, 0), window.start)

    def regressors(self, days: Observations) -> Array:
        return mean_regressors(days)

    def fit(self, returns: Array, regressors: Array) -> Any:
        from arch import arch_model

        model = arch_model(returns, regressors, mean="LS", o=1, dist="skewt", rescale=False)
        return model.fit(disp="off", show_warning=False)
