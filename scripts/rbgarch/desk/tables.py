"""A book's figures as tables of text, for the terminal and the page alike."""

from typing import Any

import pandas as pd

from rbgarch.desk.backtest import BookBacktest
from rbgarch.desk.forecast import BookRisk


def dollars(value: float) -> str:
    return f"{round(value):,}" if pd.notna(value) else "-"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def trading_days(horizon: int) -> str:
    return "trading day" if horizon == 1 else f"{horizon} trading days"


def risk_table(book: BookRisk) -> pd.DataFrame:
    """Each position's contributions, then the book's VaR and ES and their simulation errors."""
    columns = {}
    for total in book.risk.to_dict("records"):
        parts = book.contributions[book.contributions["level"] == total["level"]]
        for label, key in (("VaR", "var"), ("ES", "es")):
            values = [*parts[key], total[key], total[f"{key}_se"]]
            columns[f"{label} {percent(total['level'])}"] = list(map(dollars, values))
    return pd.DataFrame(columns, index=[*book.positions["series"], "Book", "(simulation error)"])


def positions_table(book: BookRisk) -> pd.DataFrame:
    held = book.positions
    columns = {
        "MMBtu": held["mmbtu"].map(dollars),
        "Price": held["price"].map("{:.3f}".format),
        "Volatility (90% interval)": [
            f"{r.volatility:,.0%} ({r.volatility_lower:,.0%}-{r.volatility_upper:,.0%})"
            for r in held.itertuples()
        ],
        "Hedge ratio": [f"{r:z.2f}" if pd.notna(r) else "none" for r in held["hedge_ratio"]],
    }
    if held["follows"].any():
        columns["Spread to"] = held["follows"]
    return pd.DataFrame(columns).set_axis(list(held["series"]))


def relative_note(book: BookRisk) -> str:
    relative = list(book.positions.loc[book.positions["returns"] == "relative", "series"])
    return f"Volatility relative to the futures price: {', '.join(relative)}." if relative else ""


def hedges_table(book: BookRisk) -> pd.DataFrame:
    def trade(hedge: Any) -> str:
        if pd.isna(hedge.mmbtu):
            return "no usable hedge"
        if hedge.mmbtu == 0:
            return "none helps"
        return f"{'buy' if hedge.mmbtu > 0 else 'sell'} {dollars(abs(hedge.mmbtu))} {hedge.series}"

    hedges = book.hedges
    columns = {
        "Best futures hedge": [trade(hedge) for hedge in hedges.itertuples()],
        "VaR left": hedges["var"].map(dollars),
        "ES left": hedges["es"].map(dollars),
    }
    return pd.DataFrame(columns).set_axis(list(hedges["level"].map(percent)))


def worst_days_table(book: BookRisk) -> pd.DataFrame:
    days = book.worst_days
    columns = {
        "Book's loss": days["loss"].map(dollars),
        "Worst position": days["series"],
        "Its loss": days["series_loss"].map(dollars),
    }
    return pd.DataFrame(columns).set_axis([f"{date:%Y-%m-%d}" for date in days["date"]])


def summary_table(tested: BookBacktest) -> pd.DataFrame:
    def figures(column: str, form: str) -> list[str]:
        return [format(value, form) if pd.notna(value) else "-" for value in summary[column]]

    summary = tested.summary
    columns = {
        "Breaches": figures("breaches", ",d"),
        "Rate": figures("breach_rate", ".2%"),
        "Basel light": list(summary["traffic_light"]),
        "Kupiec p": figures("kupiec_p", ".3f"),
        "Christoffersen p": figures("christoffersen_p", ".3f"),
        "Quantile loss": figures("quantile_loss", ",.2f"),
        "Loss ratio": figures("loss_ratio", ".2f"),
    }
    return pd.DataFrame(columns, [f"{percent(r.level)} {r.method}" for r in summary.itertuples()])


def summary_note(tested: BookBacktest) -> str:
    note = "A loss ratio below 1 beats historical simulation. A p below 0.05 rejects the VaR."
    if tested.horizon > 1:
        note += " The light and the tests use only losses that do not overlap."
    return note


def breaches_table(tested: BookBacktest, most: int) -> pd.DataFrame:
    """The losses that went furthest beyond the VaR of the lowest level."""
    days = tested.days[tested.days["breach"] & (tested.days["level"] == tested.days["level"].min())]
    days = days.loc[(days["loss"] - days["var"]).nlargest(most).index]
    label = percent(tested.days["level"].min())
    columns = {f"VaR {label}": "var", f"ES {label}": "es", "Loss that followed": "loss"}
    table = pd.DataFrame({title: days[key].map(dollars) for title, key in columns.items()})
    return table.set_axis([f"{date:%Y-%m-%d}" for date in days["date"]])
