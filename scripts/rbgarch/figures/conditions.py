"""The conditional backtests: breaches by weekday, by season and after a spike."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rbgarch.figures.axes import distinct, guide, plain_ticks
from rbgarch.figures.canvas import Canvas, NothingToDraw
from rbgarch.figures.forecasts import NO_FORECASTS, prior_notes
from rbgarch.figures.layout import figure_width, keep_labels, text_width
from rbgarch.figures.names import in_order, model_name, percent, portfolio_name
from rbgarch.figures.results import Tables, both_sides, of_model
from rbgarch.figures.theme import model_keys, model_style

# In order of preference: more than a few would hide each other's intervals.
SHOWN = ("rbgarch_weather", "rbgarch_seasonal", "arch_x", "rbgarch_t", "rbgarch", "arch_t")
MOST_MODELS = 4
TOP = 50


def breaches(tables: Tables) -> Canvas:
    table = both_sides(tables["conditional_backtests"])
    if table.empty:
        raise NothingToDraw(NO_FORECASTS)
    table = table[table["level"].isin([table["level"].min(), table["level"].max()])]
    run = in_order(list(table["model"]))
    models = in_order(list(dict.fromkeys(m for m in (*SHOWN, *run) if m in run))[:MOST_MODELS])
    table = table[table["model"].isin(models)]
    cases = table.drop_duplicates("case")
    # A gap sets each condition's cases apart.
    places = pd.Series(
        np.arange(len(cases)) + 0.5 * pd.factorize(cases["condition"])[0], cases["case"]
    )
    panels = table.groupby(["portfolio", "spot_weight", "level"], sort=False)
    canvas = Canvas(0.75 + 1.3 * len(panels))
    axes = canvas.grid(len(panels), sharex=True, sharey=True)[:, 0]
    names = distinct(dict.fromkeys(portfolio_name(*key[:2]) for key, _ in panels))
    for ax, name, ((*_, level), rows) in zip(
        axes, np.repeat(names, len(panels) // len(names)), panels, strict=True
    ):
        _panel(ax, rows, models, places)
        ax.set(title=f"{name}, {percent(level)} VaR", ylabel="Breaches over\nexpected")
    top = np.clip(1.1 * table["ratio_high"].max(), 2.2, max(TOP, 1.2 * table["breach_ratio"].max()))
    axes[-1].set(ylim=(-0.2, top), xlim=(-0.5, places.max() + 0.5))
    labels = [_short(case) for case in places.index]
    widest = max(text_width(line, 7) for label in labels for line in label.split("\n"))
    if widest < (figure_width() - 0.65) / (places.max() + 1):
        axes[-1].set_xticks(places, labels)
    else:
        axes[-1].set_xticks(places, [label.replace("\n", " ") for label in labels], rotation=90)
        canvas.grow(0.4)
    keep_labels(axes[-1].xaxis)
    canvas.legend(model_keys(models, linestyle=""))
    canvas.notes.append("Lines are 95% intervals. The scale is logarithmic above 1.")
    if others := [model_name(m) for m in run if m not in models]:
        canvas.notes.append(f"The table also has {', '.join(others)}.")
    league = tables["league"]
    canvas.notes += prior_notes(league[league["model"].isin(models)])
    return canvas


def _panel(ax: Axes, rows: pd.DataFrame, models: list[str], places: pd.Series) -> None:
    ax.set_yscale("symlog", linthresh=1, linscale=0.45)
    ax.set_yticks([0, 1, 2, 5, 10, 20, 50, 200, 1000])
    plain_ticks(ax.yaxis)
    guide(ax, 1)
    for place in places.iloc[::2]:
        ax.axvspan(place - 0.5, place + 0.5, color="#F4F4F4", linewidth=0, zorder=0)
    for number, model in enumerate(models):
        own, style = of_model(rows, model), model_style(model)
        x = places[own["case"]] + 0.8 * ((number + 0.5) / len(models) - 0.5)
        ax.vlines(x, own["ratio_low"], own["ratio_high"], color=style["color"], linewidth=0.7)
        ax.plot(x, own["breach_ratio"], style["marker"], color=style["color"], markeredgewidth=0)


def _short(case: str) -> str:
    return case[:3] if case.endswith("day") else "\n".join(case.capitalize().rsplit(" ", 1))
