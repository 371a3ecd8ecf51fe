"""Bayesian realized beta GARCH for natural gas hubs.

The names in `__all__` are the public Python interface. The subpackages are the study's internals.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rbgarch.errors import InputError

if TYPE_CHECKING:
    from rbgarch.desk.backtest import BookBacktest, backtest
    from rbgarch.desk.forecast import BookRisk, forecast
    from rbgarch.desk.prices import read_prices
    from rbgarch.fitting.inference_data import open_fit

__all__ = [
    "BookBacktest",
    "BookRisk",
    "InputError",
    "backtest",
    "forecast",
    "open_fit",
    "read_prices",
]

# Imported on first use: every fit job imports this package, and pandas alone would slow it.
_HOMES = {
    "BookBacktest": "desk.backtest",
    "BookRisk": "desk.forecast",
    "backtest": "desk.backtest",
    "forecast": "desk.forecast",
    "open_fit": "fitting.inference_data",
    "read_prices": "desk.prices",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
