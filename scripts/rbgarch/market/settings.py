"""The settings that decide which prices enter the study, and how."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from rbgarch.errors import InputError, Problems, suggestion

EIA_NAMES = {
    "RNGC1": "NG1",
    "RNGC2": "NG2",
    "RNGC3": "NG3",
    "RNGC4": "NG4",
    "RNGWHHD": "NGUSHHUB",
}
_CHOICES = {
    "alignment": ("common", "pairwise"),
    "returns": ("log", "relative"),
    "zeros": ("auto", "missing", "price"),
    "roll": ("generic", "held"),
}


@dataclass(frozen=True)
class MarketSettings:
    """The defaults are the paper's. docs/data.md describes each setting."""

    hubs: tuple[str, ...] | None = None
    start: str | None = None
    end: str | None = None
    window_length: int = 250
    first_forecast: str | None = None
    measures: tuple[str, ...] = ("yang_zhang",)
    realized_days: int = 10

    # The config's `series` section
    market: str = "NG1"
    realized: str = "NG1"
    benchmark: str | None = "NGUSHHUB"
    equity: tuple[str, ...] = ("SPY", "SPX")
    futures: tuple[str, ...] | None = None
    ignore: tuple[str, ...] = ()
    rename: Mapping[str, str] = field(default_factory=lambda: dict(EIA_NAMES))
    labels: Mapping[str, str] = field(default_factory=dict)

    # The config's `curation` section
    alignment: str = "common"
    min_prices_per_year: int = 245
    max_gap_days: int = 5
    returns: str = "log"
    zeros: str = "auto"
    roll: str = "generic"
    flow_dated: tuple[str, ...] | bool = ()
    shift: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        with Problems() as problems:
            for key, choices in _CHOICES.items():
                if (value := getattr(self, key)) not in choices:
                    problems.add(
                        f'curation.{key} cannot be "{value}". {suggestion(str(value), choices)}'
                    )
            dates = {"start": self.start, "end": self.end}
            for key, text in (dates | {"windows.first_forecast": self.first_forecast}).items():
                with problems.caught():
                    _span(key, text)
            first, last = self.period
            if first is not None and last is not None and first > last:
                problems.add(f"start ({self.start}) is after end ({self.end}). Swap them.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        """Take the settings from the study's config; a key that is absent keeps its default."""
        given = {key: config[key] for key in ("hubs", "start", "end") if key in config}
        given |= config.get("series") or {}
        given |= config.get("curation") or {}
        for name, section, key in (
            ("window_length", "windows", "length"),
            ("first_forecast", "windows", "first_forecast"),
            ("measures", "realized", "measures"),
            ("realized_days", "realized", "days"),
        ):
            if key in (config.get(section) or {}):
                given[name] = config[section][key]
        return cls(**{key: _frozen(value) for key, value in given.items()})

    @property
    def period(self) -> tuple[pd.Timestamp | None, pd.Timestamp | None]:
        """The first and last date, both included. A year or a month stands for all its days."""
        first, last = _span("start", self.start), _span("end", self.end)
        return (
            None if first is None else first.start_time,
            None if last is None else last.end_time.normalize(),
        )

    def days_to_move(self, series: str, is_hub: bool) -> int:
        """Trading days by which a series' dates move. Gas flows the day after it trades."""
        if isinstance(self.flow_dated, bool):
            by_flow_day = self.flow_dated and is_hub
        else:
            by_flow_day = series in self.flow_dated
        return self.shift.get(series, 0) - by_flow_day


def _frozen(value: Any) -> Any:
    """YAML reads a name such as 500 as a number, but every list and key here is a name."""
    if isinstance(value, list):
        return tuple(str(name) for name in value)
    if isinstance(value, Mapping):
        return {str(name): entry for name, entry in value.items()}
    return value


def _span(key: str, text: str | None) -> pd.Period | None:
    if text is None:
        return None
    try:
        return pd.Period(str(text))
    except ValueError:
        raise InputError(f'{key}: "{text}" is not a date. Write it as 2015-01-31.') from None
