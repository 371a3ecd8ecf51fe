"""The prior of `rbgarch_seasonal`, which is calibrated across many hubs and stored as a table."""

import csv
import datetime
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rbgarch.errors import InputError
from rbgarch.models.priors import Priors

SHIPPED = Path(__file__).with_name("seasonal_prior.csv")
COLUMNS = ("parameter", "mean", "sd", "first_date", "last_date")
_CURE = "Make the file with `rbgarch run seasonal_prior`, or set seasonal_prior to null."


class PooledPrior(NamedTuple):
    """A backtest of days from `first_date` to `last_date` is not wholly out of sample."""

    priors: Priors
    first_date: datetime.date
    last_date: datetime.date


def read_prior(path: str | Path | None = None) -> PooledPrior:
    """The prior in a table from the `seasonal_prior` target. None is the one that is shipped."""
    if path is None:
        return _shipped()
    prior = _read(Path(path))
    expected = _shipped().priors.keys()
    if odd := sorted(expected ^ prior.priors.keys()):
        fault = "lacks the parameter" if odd[0] in expected else "has the unknown parameter"
        raise InputError(f'seasonal_prior: {path} {fault} "{odd[0]}". {_CURE}')
    return prior


@cache
def _shipped() -> PooledPrior:
    return _read(SHIPPED)


def _read(path: Path) -> PooledPrior:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file, restval=""))
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"seasonal_prior: {path} cannot be read ({error}). {_CURE}") from error
    if not rows or not rows[0].keys() >= set(COLUMNS):
        raise InputError(f"seasonal_prior: {path} needs the columns {', '.join(COLUMNS)}. {_CURE}")
    priors, dates = {}, []
    for line, row in enumerate(rows, 2):
        try:
            mean, sd = float(row["mean"]), float(row["sd"])
            dates += [datetime.date.fromisoformat(row[name]) for name in COLUMNS[3:]]
            if not (math.isfinite(mean) and 0 < sd < math.inf):
                raise ValueError("the mean must be finite and the sd positive")
            if row["parameter"] in priors:
                raise ValueError("the parameter has an earlier line too")
        except ValueError as error:
            raise InputError(f"seasonal_prior: {path}, line {line}: {error}. {_CURE}") from error
        priors[row["parameter"]] = (mean, sd)
    return PooledPrior(priors, min(dates), max(dates))
