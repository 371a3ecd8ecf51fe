"""Correlation matrices: Figures A2, A4, A5 and A6."""

from matplotlib.cm import ScalarMappable

from rbgarch.figures.axes import MOST_NAMES, as_matrix, correlation_map, legible
from rbgarch.figures.names import measure_name
from rbgarch.figures.prices import focus_sheet
from rbgarch.figures.results import Tables
from rbgarch.figures.sheet import NothingToDraw, Sheet


def correlation_key(sheet: Sheet, mesh: ScalarMappable, axes: list) -> None:
    bar = sheet.figure.colorbar(mesh, ax=axes, label="Correlation", fraction=0.02, pad=0.015)
    bar.set_ticks([-1, -0.5, 0, 0.5, 1])
    bar.outline.set_linewidth(0.4)


def _hubs(tables: Tables, name: str) -> int:
    hubs = tables[name]["series"].nunique()
    if hubs < 2:
        raise NothingToDraw("Correlations between hubs need two hubs, and the study has one.")
    return hubs


def _note_crowd(sheet: Sheet, hubs: int, table: str) -> None:
    if hubs > MOST_NAMES:
        sheet.notes.append(f"{hubs} hubs are too many to name: tables/{table}.csv has their order.")


def return_correlations(tables: Tables) -> Sheet:
    name = "descriptive/return_correlations"
    hubs = _hubs(tables, name)
    sheet = Sheet(min(1.6 + 0.45 * hubs, 6.4))
    ax = sheet.grid()[0, 0]
    mesh = correlation_map(ax, as_matrix(tables[name], "series", "other", "correlation"), 5.0)
    correlation_key(sheet, mesh, [ax])
    _note_crowd(sheet, hubs, name)
    return sheet


def volatility_correlations(tables: Tables) -> Sheet:
    name = "descriptive/volatility_correlations"
    hubs = _hubs(tables, name)
    periods = [rows for _, rows in tables[name].groupby("period")]
    sheet = Sheet(min(2.8 + 0.5 * hubs, 7.4))
    axes = sheet.panels(len(periods), 2, ("", ""))
    for ax, rows in zip(axes, periods, strict=True):
        matrix = as_matrix(rows, "series", "other", "correlation")
        mesh = correlation_map(ax, matrix, 2.6 if hubs < 20 else 3.0)
        first, last = rows["first_date"].min(), rows["last_date"].max()
        span = f"{first:%b %Y} to {last:%b %Y}" if rows["first_date"].notna().any() else "No days"
        ax.set_title(f"All days, {span}" if ax is axes[0] else span)
        ax.label_outer()
    correlation_key(sheet, mesh, axes)
    days = tables["descriptive/subjects"]["volatility_days"].iloc[0]
    sheet.notes.append(f"Volatility over the last {days} days.")
    _note_crowd(sheet, hubs, name)
    return sheet


def maturity_correlations(tables: Tables) -> Sheet:
    table = tables["descriptive/maturity_correlations"]
    count = table["series"].nunique()
    sheet, _ = focus_sheet(tables, 2.7 if count > 3 else 2.0)
    frequencies = dict(iter(table.groupby("frequency", sort=False)))
    axes = list(sheet.grid(1, len(frequencies))[0])
    for ax, (frequency, rows) in zip(axes, frequencies.items(), strict=True):
        mesh = correlation_map(ax, as_matrix(rows, "series", "other", "correlation"), 1.8)
        ax.set_title(f"{frequency.capitalize()} returns")
        ax.label_outer()
    correlation_key(sheet, mesh, axes)
    if table["correlation"].isna().any():
        sheet.notes.append("Grey cells have too few returns in common.")
    return sheet


def measure_correlations(tables: Tables) -> Sheet:
    table = tables["descriptive/measure_correlations"]
    table = table.assign(measure=table["measure"].map(measure_name))
    sheet, subjects = focus_sheet(tables, 2.3)
    others = table["other_hubs"].iloc[0]
    axes = list(sheet.grid(1, 2 if others else 1)[0])
    titles = {"focus": legible(subjects["series"]), "others": f"Mean of the other hubs ({others})"}
    for ax, (column, title) in zip(axes, titles.items(), strict=False):
        mesh = correlation_map(ax, as_matrix(table, "measure", "series", column), 2.7)
        ax.set(title=title, xlabel="Futures")
        ax.label_outer()
    correlation_key(sheet, mesh, axes)
    sheet.notes.append(f"Volatility over the last {subjects['volatility_days']} days.")
    if table["focus"].isna().any():
        sheet.notes[-1] += " Grey cells lack open, high and low prices, or enough days."
    if not others:
        sheet.notes.append("The study has no other hub.")
    return sheet
