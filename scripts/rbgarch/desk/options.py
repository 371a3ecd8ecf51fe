"""The options that a forecast and its backtest share."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from rbgarch.config import Config, resolve_config
from rbgarch.desk.defaults import LONGEST_HORIZON, PRICE_CAP, RETURNS, ROLLS
from rbgarch.errors import InputError, Problems, suggestion
from rbgarch.models.registry import BAYESIAN

DateLike: TypeAlias = str | datetime.date
FEWEST_TAIL_PATHS = 20


@dataclass
class Options:
    """docs/forecast.md describes each one."""

    model: str
    horizon: int
    levels: Sequence[float]
    returns: str
    roll: str
    price_cap: float
    paths: int
    seed: int | None
    cores: int

    def __post_init__(self) -> None:
        self.levels = tuple(dict.fromkeys(self.levels))
        with Problems() as problems:
            for name, choices in (("model", BAYESIAN), ("returns", RETURNS), ("roll", ROLLS)):
                if (value := getattr(self, name)) not in choices:
                    problems.add(f'{name} is "{value}". {suggestion(str(value), choices)}')
            if self.horizon not in range(1, LONGEST_HORIZON + 1):
                problems.add(
                    f"horizon is {self.horizon}. Give 1 to {LONGEST_HORIZON} trading days."
                )
            if not self.levels or not all(0.5 < level < 1 for level in self.levels):
                problems.add(f"levels is {list(self.levels)}. Give probabilities such as 0.99.")
            elif self.paths < (needed := round(FEWEST_TAIL_PATHS / (1 - max(self.levels)))):
                problems.add(
                    f"{self.paths} paths are too few for the level {max(self.levels)}. "
                    f"Give {needed} or more."
                )
            if not 1 < self.price_cap < math.inf:
                problems.add(
                    f"The price cap is {self.price_cap}. Give a multiple above 1, such as "
                    f"{PRICE_CAP:g}."
                )
            if self.cores < 1:
                problems.add(f"cores is {self.cores}. Give 1 or more.")


def settings_until(config: Mapping[str, Any] | None, date: DateLike | None) -> Config:
    """The resolved settings, in which `date`, if given, is the last day of the prices."""
    given = dict(config or {})
    given["windows"] = {**given.get("windows", {}), "first_forecast": None}  # the study's alone
    if date:
        given["end"] = f"{span('date', date).end_time:%Y-%m-%d}"
    return resolve_config(given, folder=None, demo=False)


def span(option: str, date: DateLike) -> pd.Period:
    """A day, or the whole of a month or a year."""
    try:
        period = pd.Period(str(date).partition(" ")[0].partition("T")[0])
    except ValueError:
        period = None
    if not isinstance(period, pd.Period):
        raise InputError(f'{option}: "{date}" is not a date. Write it as 2021-01-31.')
    return period
