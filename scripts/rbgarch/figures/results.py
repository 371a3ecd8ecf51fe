"""The tables of a results folder, and the parts of them that the paper looks at."""

from pathlib import Path

import numpy as np
import pandas as pd

from rbgarch.frames import read_table

PAPER_MODELS = ("garch", "rbgarch")
PAPER_LEVELS = (0.995, 0.998)
PAPER_WEIGHTS = (0.2, 0.8)


class Tables(dict[str, pd.DataFrame]):
    """Tables by their names under `tables/`, each read when first asked for."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def __missing__(self, name: str) -> pd.DataFrame:
        self[name] = read_table(self.folder / f"{name}.csv")
        return self[name]


def of_model(table: pd.DataFrame, model: str = "rbgarch") -> pd.DataFrame:
    return table[table["model"] == model]


def paper_backtests(backtests: pd.DataFrame, sample: str) -> pd.DataFrame:
    """The paper's models at its spot weights, or at all weights if none is in its range."""
    rows = backtests[backtests["model"].isin(PAPER_MODELS) & (backtests["sample"] == sample)]
    rows = rows[rows["days"] > 0]
    in_range = rows["spot_weight"].between(*PAPER_WEIGHTS)
    return rows[in_range] if in_range.any() else rows


def nearest(values: pd.Series, wanted: float) -> float:
    choices = values.unique()
    return float(choices[np.abs(choices - wanted).argmin()])
