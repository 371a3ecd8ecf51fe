"""Every model's out-of-sample forecasts: the league, the PIT histograms and a chart a hub."""

from pathlib import Path

import pandas as pd

from rbgarch.figures.axes import date_axis, distinct, guide, legible, tame_spikes, with_gaps
from rbgarch.figures.names import in_order, model_name, percent, portfolio_name
from rbgarch.figures.results import Tables, nearest, of_model
from rbgarch.figures.sheet import NothingToDraw, Sheet
from rbgarch.figures.theme import ACCENT, colour, model_keys, model_style
from rbgarch.text import slug

NO_FORECASTS = "The study has no out-of-sample forecasts: it needs more days than one window."


def _named(table: pd.DataFrame) -> pd.DataFrame:
    """The rows with each portfolio's name: the mixes by weight, then the positions."""
    if table.empty:
        raise NothingToDraw(NO_FORECASTS)
    table = table.assign(
        name=list(map(portfolio_name, table["portfolio"], table["spot_weight"])),
        is_position=table["portfolio"] != "long",
    )
    return table.sort_values(["is_position", "spot_weight"], kind="stable")


def league(tables: Tables) -> Sheet:
    table = _named(tables["league"])
    names, models = pd.Index(table["name"].unique()), in_order(list(table["model"]))
    levels = dict(iter(table.groupby("level")))
    sheet = Sheet(4.6)
    grid = sheet.grid(2, len(levels), sharex=True, sharey="row")
    for axes, (level, rows) in zip(grid.T, levels.items(), strict=True):
        for ax, column in zip(axes, ("breach_ratio", "loss_ratio"), strict=True):
            guide(ax, 1)
            for place, model in enumerate(models):
                own = of_model(rows, model)
                x = names.get_indexer(own["name"]) + 0.7 * ((place + 0.5) / len(models) - 0.5)
                style = {"linestyle": "", "markeredgewidth": 0, "markersize": 3.8}
                ax.plot(x, own[column], **model_style(model) | style)
            for place in range(1, len(names), 2):
                ax.axvspan(place - 0.5, place + 0.5, color="#F4F4F4", linewidth=0, zorder=0)
        axes[0].set_title(f"{percent(level)} VaR")
        axes[1].set_xticks(range(len(names)), distinct(names), rotation=90, size=6.5)
    grid[0, 0].set(ylabel="Breaches over expected", xlim=(-0.5, len(names) - 0.5))
    grid[1, 0].set_ylabel("Quantile loss over the reference's")
    sheet.legend(model_keys(models, linestyle=""))
    references = ", ".join(map(model_name, table["reference"].dropna().unique()))
    sheet.notes.append(f"Reference model: {references or 'none'}.")
    return sheet


def pit(tables: Tables) -> Sheet:
    table = _named(tables["pit"])
    mixes = table[~table["is_position"]]
    weights = {nearest(mixes["spot_weight"], w) for w in (0.5, 1.0)} if len(mixes) else set()
    table = table[table["is_position"] | table["spot_weight"].isin(weights)]
    names, models = list(table["name"].unique()), in_order(list(table["model"]))
    sheet = Sheet(0.7 + 1.1 * len(names))
    grid = sheet.grid(len(names), len(models), sharex=True, sharey="row")
    for (name, model), rows in table.sort_values("bin_low").groupby(["name", "model"]):
        ax = grid[names.index(name), models.index(model)]
        edges = [*rows["bin_low"], rows["bin_high"].iloc[-1]]
        ax.stairs(rows["density"].fillna(0), edges, fill=True, color=colour(model))
        guide(ax, 1)
    tops = table.groupby("name", sort=False)["density"].max().fillna(1)
    for ax, name, highest in zip(grid[:, 0], distinct(names), tops, strict=True):
        ax.set(ylabel=f"{name}\ndensity", ylim=(0, 1.08 * highest))
    for top, bottom, model in zip(grid[0], grid[-1], models, strict=True):
        top.set_title(model_name(model))
        bottom.set(xlabel="Probability", xlim=(0, 1))
        bottom.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    return sheet


def read_hub_forecasts(folder: Path, backtests: pd.DataFrame, hub: str) -> pd.DataFrame:
    """One hub's out-of-sample rows for the mix nearest to pure spot, at the level nearest 99%."""
    rows = backtests[(backtests["hub"] == hub) & (backtests["sample"] == "out")]
    if rows.empty:
        return rows
    wanted = [
        ("sample", "==", "out"),
        ("spot_weight", "==", nearest(rows["spot_weight"], 1.0)),
        ("level", "==", nearest(rows["level"], 0.99)),
    ]
    columns = ["date", "model", "spot_weight", "level", "realized", "var"]
    files = [folder / f"{model}-{slug(hub)}.parquet" for model in rows["model"].unique()]
    return pd.concat(pd.read_parquet(file, columns=columns, filters=wanted) for file in files)


def hub_chart(forecasts: pd.DataFrame, hub: str) -> Sheet:
    if forecasts.empty:
        raise NothingToDraw(NO_FORECASTS)
    models = in_order(list(forecasts["model"].unique()))
    sheet = Sheet(0.5 + 1.3 * -(-len(models) // 2))
    axes = sheet.panels(len(models), 2, ("", "Return (%)"), sharex=True, sharey=True)
    level, weight = forecasts["level"].iloc[0], forecasts["spot_weight"].iloc[0]
    for ax, model in zip(axes, models, strict=True):
        days = of_model(forecasts, model).sort_values("date")
        broken = days[days["realized"] < -days["var"]]
        lines = with_gaps(days)
        ax.plot(lines["date"], 100 * lines["realized"], color="#BBBBBB", linewidth=0.4)
        ax.plot(lines["date"], -100 * lines["var"], color=colour(model), linewidth=0.7)
        ax.plot(broken["date"], 100 * broken["realized"], "x", color=ACCENT, markeredgewidth=0.8)
        counts = f"{len(broken)} breached, {len(days) * (1 - level):.1f} expected"
        ax.set_title(f"{model_name(model)}: {counts}", size=7)
        date_axis(ax, 7)
    note = f"{legible(hub)}: {percent(level)} VaR of {percent(weight)} spot. Crosses are breaches."
    sheet.notes += [note, *tame_spikes(axes[0], forecasts[["realized", "var"]].abs().max())]
    return sheet
