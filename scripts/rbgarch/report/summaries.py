"""The page's own tables: the run's health, and the results beyond the paper."""

import pandas as pd

from rbgarch.figures.names import model_name, p_value, percent, portfolio_name
from rbgarch.figures.results import nearest
from rbgarch.report.display import Column, Display, day, display, yes_no

MOST_FITS = 200
_LEVEL = Column("level", "Level", percent)
_MODEL = Column("model", "Model")
_PORTFOLIO = Column("name", "Portfolio")


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    if "portfolio" in table:
        table = table.assign(
            name=list(map(portfolio_name, table["portfolio"], table["spot_weight"]))
        )
    return table.assign(model=table["model"].map(model_name)) if "model" in table else table


def findings(table: pd.DataFrame, severity: str) -> Display:
    rows = table[table["severity"] == severity]
    return display(rows, [Column("check", "Check"), Column("message", "Finding")])


def left_out(series: pd.DataFrame) -> Display:
    rows = series[~series["used"].astype(bool)]
    return display(rows, [Column("series", "Series"), Column("reason", "Reason")])


def convergence(fits: pd.DataFrame) -> Display:
    totals = _readable(fits).groupby("model", sort=False, as_index=False)
    table = totals.agg(
        fits=("converged", "size"),
        converged=("converged", "sum"),
        retried=("attempts", lambda attempts: (attempts > 1).sum()),
        max_rhat=("max_rhat", "max"),
        min_ess=("min_ess_bulk", "min"),
        divergences=("divergences", "sum"),
        minutes=("cpu_seconds", lambda seconds: seconds.sum() / 60),
    )
    columns = [
        _MODEL,
        Column("fits", "Fits", ","),
        Column("converged", "Converged", ","),
        Column("retried", "Retried", ","),
        Column("max_rhat", "Worst R-hat", ".3f"),
        Column("min_ess", "Least bulk ESS", ",.0f"),
        Column("divergences", "Divergent draws", ","),
        Column("minutes", "CPU minutes", ",.1f"),
    ]
    return display(table, columns)


def unconverged(fits: pd.DataFrame) -> Display:
    rows = _readable(fits[~fits["converged"].astype(bool)])
    columns = [
        Column("hub", "Hub"),
        _MODEL,
        Column("window_start", "From", day),
        Column("window_end", "To", day),
        Column("problem", "Problem"),
    ]
    more = len(rows) - MOST_FITS
    notes = [f"{more:,} more are in tables/diagnostics.csv."] if more > 0 else []
    return display(rows.head(MOST_FITS), columns, notes)


def simulation_counts(table: pd.DataFrame) -> Display:
    counts = ("length", "simulations", "rejected", "failed", "unconverged")
    columns = [Column(name, name.capitalize(), ",") for name in counts]
    return display(_readable(table), [Column("study", "Study"), _MODEL, *columns])


def leagues(league: pd.DataFrame) -> list[tuple[str, Display]]:
    """A table a portfolio: the mix nearest to pure spot, then the positions, then the rest."""
    mixes = league.loc[league["portfolio"] == "long", "spot_weight"]
    is_mix = league["portfolio"] == "long"
    first = is_mix & (league["spot_weight"] == (nearest(mixes, 1.0) if len(mixes) else None))
    table = _readable(league).assign(later=~first, is_mix=is_mix)
    table = table.sort_values(["later", "is_mix", "spot_weight", "level", "rank"])
    columns = [
        _LEVEL,
        Column("rank", "Rank", ".0f"),
        _MODEL,
        Column("days", "Hub-days", ","),
        Column("breach_rate", "Breach rate", ".2%"),
        Column("breach_ratio", "Over nominal", ".2f"),
        Column("loss_ratio", "Quantile loss", ".3f"),
        Column("fz_loss", "VaR and ES score", ".3f"),
        Column("dm_p", "Diebold-Mariano p", p_value),
        Column("in_mcs", "In confidence set", yes_no),
    ]
    shown = []
    for name, rows in table.groupby("name", sort=False):
        references = ", ".join(map(model_name, rows["reference"].dropna().unique()))
        note = f"Quantile loss is over that of {references}; a small p-value says that it is lower."
        shown.append((str(name), display(rows, columns, [note])))
    return shown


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


def joint_fits(table: pd.DataFrame) -> Display:
    columns = [
        Column("window_start", "From", day),
        Column("window_end", "To", day),
        Column("hubs", "Hubs", str),
        Column("left_out", "Left out"),
        Column("converged", "Converged", yes_no),
        Column("problem", "Problem"),
    ]
    return display(table, columns)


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
