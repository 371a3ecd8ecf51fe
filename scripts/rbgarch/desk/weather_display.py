"""A forecast's weather, as a line for the terminal and as a table for the page."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from rbgarch.desk.result import BookRisk
from rbgarch.market.findings import some
from rbgarch.weather.data_check import main_regions

MOST_DAYS = 10
# A day's shade, by how far it is from an ordinary winter day (0) towards a cold one (1).
SHADES = {"severe": 2.0, "cold": 1.0, "cool": 0.0}


class HubRow(NamedTuple):
    series: str
    regions: str
    ordinary: str
    cold: str
    days: list[tuple[str, str]]  # degree days, and the name of their shade


class WeatherTable(NamedTuple):
    trades: list[tuple[str, int]]  # each trade date, and the number of its gas days
    days: list[pd.Timestamp]
    rows: list[HubRow]


def weather_line(book: BookRisk) -> str:
    """Which issue was used, and where it foresees cold. Empty without one."""
    if (rows := book.weather).empty:
        return ""
    line = f"Weather issued on {rows['issued'].max():%Y-%m-%d}, up to {rows['date'].max():%Y-%m-%d}"
    if (cold := rows[rows["hdd"] >= rows["cold"]]).empty:
        return f"{line}: no cold day."
    return (
        f"{line}: cold at {some(cold['series'].unique())}, first on {cold['date'].min():%Y-%m-%d}."
    )


def weather_table(book: BookRisk, order: Iterable[str]) -> WeatherTable | None:
    """A row a hub, in this `order`, and a column a gas day."""
    if book.weather.empty:
        return None
    traded = book.weather.groupby("date")["traded"].first().head(MOST_DAYS)
    trades = [(f"{day:%a} {day.day}", size) for day, size in traded.groupby(traded).size().items()]
    by_hub, rows = dict(iter(book.weather.groupby("series"))), []
    for hub in (name for name in order if name in by_hub):
        own = by_hub[hub].set_index("date")
        regions = book.weather_regions[book.weather_regions["series"] == hub]
        words = main_regions(regions.set_index("region")["weight"], most=3)
        words += " (set)" * (regions["source"].iloc[0] == "config")
        levels = (f"{own[level].iloc[0]:.0f}" for level in ("ordinary", "cold"))
        days = [_cell(day) for _, day in own.reindex(traded.index).iterrows()]
        rows.append(HubRow(hub, words, next(levels), next(levels), days))
    return WeatherTable(trades, list(traded.index), rows)


def _cell(day: pd.Series) -> tuple[str, str]:
    if pd.isna(day["hdd"]):
        return "", ""
    excess, step = day["hdd"] - day["ordinary"], day["cold"] - day["ordinary"]
    shades = (name for name, steps in SHADES.items() if excess >= steps * step)
    return f"{day['hdd']:.0f}", next(shades, "")
