"""Scales, labels and matrices that several figures share."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

import matplotlib.dates as dates
import numpy as np
import pandas as pd
from matplotlib import colormaps, font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullLocator

from rbgarch.figures.theme import INK, PALE

LONGEST_NAME = 28
MOST_NAMES = 60
LONGEST_BRIDGE = pd.Timedelta(days=14)


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def legible(name: str) -> str:
    """A name on one short line, with code points for what the font would draw as empty boxes."""
    text = "".join(c if ord(c) in _glyphs() else f"[{ord(c):X}]" for c in " ".join(name.split()))
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 10]}…{text[-9:]}"


def distinct(names: Iterable[str]) -> list[str]:
    """Legible names, numbered where shortening has made two alike."""
    labels = [legible(name) for name in names]
    uses = Counter(labels)
    return [f"{text} #{i}" if uses[text] > 1 else text for i, text in enumerate(labels, 1)]


def name_rows(ax: Axes, names: Iterable[str], size: float = 6.5) -> None:
    """Label rows 0, 1, ... from the top."""
    labels = distinct(names)
    ax.set_yticks(range(len(labels)), labels, size=size)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def rows_height(rows: int) -> float:
    """Inches for a panel with a name on each row."""
    return max(0.125 * rows, min(0.3 * rows, 1.8), 0.6)


def date_axis(ax: Axes, most: int = 9) -> None:
    locator = dates.AutoDateLocator(minticks=2, maxticks=most)
    ax.xaxis.set_major_locator(locator)
    labels = dates.ConciseDateFormatter(locator)
    labels.formats[2] = labels.zero_formats[2] = "%d %b"
    labels.offset_formats[1:] = ["%Y"] * 5
    ax.xaxis.set_major_formatter(labels)
    ax.margins(x=0.01)


def with_gaps(days: pd.DataFrame) -> pd.DataFrame:
    """The rows, and an empty one in each long break in trading, so that no line bridges it."""
    resumed = days.loc[days["date"].diff() > LONGEST_BRIDGE, ["date"]]
    return pd.concat([resumed, days]).sort_values("date", kind="stable")


def plain_ticks(axis: Axis, steps: tuple[float, ...] | None = None) -> None:
    """Plain numbers on a log scale, whose own labels would need math text."""
    if steps:
        axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))
    axis.set_minor_locator(NullLocator())


def tame_spikes(ax: Axes, returns: pd.Series) -> list[str]:
    """Compress a y axis of returns in percent if a spike would flatten all other days.

    Returns the note that this calls for, if any.
    """
    if not returns.abs().max() > 0.6:
        return []
    ax.set_yscale("symlog", linthresh=10, linscale=1)
    plain_ticks(ax.yaxis)
    decades = 10.0 ** np.arange(1, 8, 1 if returns.abs().max() < 10 else 2)
    ax.yaxis.set_major_locator(FixedLocator([*-decades, 0, *decades]))
    return ["Scales with a spike are logarithmic beyond ±10%."]


def guide(ax: Axes, height: float) -> None:
    ax.axhline(height, color=INK, linestyle=":", linewidth=0.7)


def as_matrix(table: pd.DataFrame, rows: str, columns: str, values: str) -> pd.DataFrame:
    """A pivot that keeps the table's order."""
    matrix = table.pivot(index=rows, columns=columns, values=values)
    return matrix.reindex(index=table[rows].unique(), columns=table[columns].unique()).astype(float)


def correlation_map(ax: Axes, matrix: pd.DataFrame, inches: float) -> ScalarMappable:
    """Correlations in a panel about `inches` wide, with numbers and names where they fit."""
    rows, columns = matrix.shape
    shades = colormaps["RdBu"].with_extremes(bad=PALE)
    values = matrix.to_numpy()
    mesh = ax.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        values,
        cmap=shades,
        vmin=-1,
        vmax=1,
    )
    cell = 72 * inches / max(rows, columns)
    size = min(6.5, 0.95 * cell)
    named = max(rows, columns) <= MOST_NAMES
    name_rows(ax, matrix.index, size) if named else ax.set(yticks=[], ylim=(rows - 0.5, -0.5))
    labels = distinct(matrix.columns) if named else []
    flat = max(map(len, labels), default=0) * 4.6 < cell
    ax.set_xticks(range(len(labels)), labels, size=size, rotation=0 if flat else 90)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    if cell >= 16:
        for (row, column), value in np.ndenumerate(values):
            text = "n/a" if np.isnan(value) else f"{value:z.2f}".replace("-", "−")
            ink = "white" if abs(value) > 0.6 else INK
            style = {"size": min(7, cell / 3), "color": ink, "in_layout": False}
            ax.text(column, row, text, ha="center", va="center", **style)
    return mesh
