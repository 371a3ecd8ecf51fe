import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm


@pytest.fixture
def normal_forecasts():
    """Makes the rows of a model that takes `realized` for normal with deviation `scale`."""

    def make(realized, scale, level=0.99, **keys):
        z = norm.ppf(level)
        columns = {
            "date": pd.date_range("2010-01-01", periods=len(realized)),
            "hub": "A",
            "model": "m",
            "sample": "out",
            "portfolio": "long",
            "spot_weight": 1.0,
            "futures_weight": 0.0,
            "level": level,
            "realized": np.asarray(realized, float),
            "var": scale * z,
            "es": scale * norm.pdf(z) / (1 - level),
            "pit": norm.cdf(np.asarray(realized, float) / scale),
            "converged": True,
        }
        return pd.DataFrame(columns | keys)

    return make


@pytest.fixture
def stored():
    """Gives a frame the compact types that forecasts have on disk."""
    types = dict.fromkeys(["hub", "model", "sample", "portfolio"], "category")
    return lambda frame: frame.astype(types | dict.fromkeys(["var", "es", "pit"], "float32"))
