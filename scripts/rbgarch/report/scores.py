"""The page's tables of out-of-sample results."""

import pandas as pd

from rbgarch.evaluation.conditions import SPIKE, SPIKE_DAYS
from rbgarch.figures.names import in_order, model_name, p_value, percent, portfolio_name
from rbgarch.figures.results import both_sides
from rbgarch.report.display import Column, Display, day, display, yes_no
from rbgarch.weather.choice import WEATHER_MODEL, recommended

_LEVEL = Column("level", "Level", percent)
_MODEL = Column("model", "Model")
_PORTFOLIO = Column("name", "Portfolio")


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    if "portfolio" in table:
        table = table.assign(
            name=list(map(portfolio_name, table["portfolio"], table["spot_weight"]))
        )
    return table.assign(model=table["model"].map(model_name)) if "model" in table else table


def _ratio(ratio: float) -> str:
    return format(ratio, ".3f" if ratio < 1000 else ".1e")


def dates(league: pd.DataFrame) -> str:
    """The span of the out-of-sample days, if there are any."""
    first, last = league["first_date"].min(), league["last_date"].max()
    return "" if pd.isna(first) else f"{day(first)} to {day(last)}"


def recommendation(league: pd.DataFrame) -> str:
    """How the recommended model did in this run, for a seller and a buyer."""
    name = model_name(recommended(WEATHER_MODEL in set(league["model"])))
    rows = _readable(both_sides(league))
    rows = rows[(rows["model"] == name) & (rows["level"] == rows["level"].min())].dropna(
        subset="rank"
    )
    if rows.empty:
        return f"The recommended model, {name}, has no out-of-sample forecasts in this run."
    count, level = league["model"].nunique(), percent(rows["level"].min())
    ranks = " and ".join(f"{row.rank:.0f} of {count} for {row.name}" for row in rows.itertuples())
    return f"The recommended model is {name}. At {level}, it ranks {ranks}."


def leagues(league: pd.DataFrame) -> list[tuple[str, Display]]:
    """A table a portfolio: long and short spot, then the other positions, then the mixes."""
    later = ~league.index.isin(both_sides(league).index)
    is_mix = league["portfolio"] == "long"
    table = _readable(league).assign(later=later, last=is_mix == later)
    table = table.sort_values(["later", "last", "spot_weight", "level", "rank"])
    columns = [
        _LEVEL,
        Column("rank", "Rank", ".0f"),
        _MODEL,
        Column("breach_rate", "Breach rate", ".2%"),
        Column("breach_ratio", "Over nominal", ".2f"),
        Column("loss_ratio", "Quantile loss", ".3f"),
        Column("dollar_loss_ratio", "In dollars", _ratio),
        Column("fz_loss", "VaR and ES score", ".3f"),
        Column("dm_p", "Diebold-Mariano p", p_value),
        Column("in_mcs", "In confidence set", yes_no),
    ]
    shown = []
    for name, rows in table.groupby("name", sort=False):
        references = ", ".join(map(model_name, rows["reference"].dropna().unique()))
        note = (
            f"{rows['days'].max():,} hub-days. Quantile loss is over that of {references}; a small "
            "p-value says that it is lower, in returns."
        )
        filled = [c for c in columns if c.name != "dollar_loss_ratio" or rows[c.name].notna().any()]
        shown.append((str(name), display(rows, filled, [note])))
    return shown


def conditions(table: pd.DataFrame) -> list[tuple[str, Display]]:
    """For long and short spot at each level, a row a kind of day and a column a model."""
    rows = _readable(both_sides(table))
    marks = rows["p_value"].lt(0.05).map({True: "*", False: ""})
    rows["cell"] = [f"{mark}{r:.2f}" for mark, r in zip(marks, rows["breach_ratio"], strict=True)]
    models = [model_name(model) for model in in_order(list(table["model"]))]
    note = (
        "Breaches over their expected number. An asterisk marks a ratio that differs from 1 at 5%. "
        f"A spike is a hub's return beyond ±{SPIKE:.0%} in the {SPIKE_DAYS} trading days before."
    )
    shown = []
    for (name, level), own in rows.groupby(["name", "level"], sort=False):
        cells = own.pivot(index="case", columns="model", values="cell").reindex(columns=models)
        cases = own.drop_duplicates("case").join(cells, on="case")
        columns = [
            Column("case", "Days"),
            Column("dates", "Dates", ","),
            Column("expected", "Expected", ".1f"),
            *(Column(model, model, str) for model in models),
        ]
        shown.append((f"{name}, {percent(level)} VaR", display(cases, columns, [note])))
    return shown


def log_scores(table: pd.DataFrame) -> Display:
    columns = [
        _MODEL,
        Column("gain", "Gain a day", "+.3f"),
        Column("gain_se", "Standard error", ".3f"),
        Column("dm_p", "Diebold-Mariano p", p_value),
        Column("months_won", "Months won", ","),
        Column("months", "Months", ","),
        Column("largest_date", "Largest difference"),
        Column("gain_without_largest", "Gain without it", "+.3f"),
    ]
    notes = [f"Gains are over {model_name(m)}." for m in table["reference"].unique()]
    return display(_readable(table), columns, notes)


def _by_level(table: pd.DataFrame, columns: list[Column]) -> list[tuple[str, Display]]:
    rows = _readable(table).assign(is_position=table["portfolio"] != "long")
    levels = rows.sort_values(["is_position", "spot_weight"]).groupby("level")
    return [
        (f"{percent(level)} VaR", display(own, [_PORTFOLIO, *columns])) for level, own in levels
    ]


def decomposition(table: pd.DataFrame) -> list[tuple[str, Display]]:
    columns = [
        Column("from_correlation", "From correlation", "+.1%"),
        Column("from_futures_volatility", "From the futures' volatility", "+.1%"),
        Column("total", "Both", "+.1%"),
    ]
    return _by_level(table, columns)


def joint_backtests(table: pd.DataFrame) -> list[tuple[str, Display]]:
    columns = [
        Column("days", "Days", ","),
        Column("breaches", "Breaches", ","),
        Column("expected", "Expected", ".1f"),
        Column("kupiec_p", "Kupiec p", p_value),
        Column("christoffersen_p", "Christoffersen p", p_value),
        Column("traffic_light", "Traffic light"),
    ]
    return _by_level(table[table["sample"] == "out"], columns)
