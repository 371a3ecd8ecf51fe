"""A book's risk as a table for the terminal, as CSV and as JSON."""

import json
from typing import Any

import pandas as pd

from rbgarch.desk.forecast import BookRisk
from rbgarch.frames import spreadsheet_safe

FORMAT_VERSION = 1


def as_table(book: BookRisk) -> str:
    held = book.positions
    positions = pd.DataFrame(
        {
            "MMBtu": held["mmbtu"].map("{:,.0f}".format),
            "Price": held["price"].map("{:.3f}".format),
            "Volatility (90% interval)": [
                f"{r.volatility:.0%} ({r.volatility_lower:.0%}-{r.volatility_upper:.0%})"
                for r in held.itertuples()
            ],
            "Hedge ratio": held["hedge_ratio"].map("{:.2f}".format),
        }
    ).set_axis(list(held["series"]))
    columns = {}
    for total in book.risk.to_dict("records"):
        parts = book.contributions[book.contributions["level"] == total["level"]]
        for label, key in (("VaR", "var"), ("ES", "es")):
            values = [*parts[key], total[key], total[f"{key}_se"]]
            columns[f"{label} {100 * total['level']:g}%"] = [f"{value:,.0f}" for value in values]
    risk = pd.DataFrame(columns, index=[*held["series"], "Book", "(simulation error)"])
    days = "the next trading day" if book.horizon == 1 else f"the next {book.horizon} trading days"
    blocks = [
        f"Prices of {book.date}. Risk over {days}, in dollars.",
        risk.to_string(),
        positions.to_string(),
    ]
    if relative := list(held.loc[held["returns"] == "relative", "series"]):
        blocks.append(f"Volatility relative to the futures price: {', '.join(relative)}.")
    return "\n\n".join(blocks)


def as_csv(book: BookRisk) -> str:
    """A row per position and level, and a `book` row per level with the totals."""
    positions = book.contributions.merge(book.positions, on="series").assign(row="position")
    totals = book.risk.assign(row="book", date=pd.Timestamp(book.date))
    table = pd.concat([totals, positions]).assign(horizon=book.horizon)
    first = ["row", "series", "date", "horizon", "level", "var", "es"]
    table = table[[*first, *table.columns.drop(first)]]
    return spreadsheet_safe(table).to_csv(index=False, date_format="%Y-%m-%d").rstrip("\n")


def as_json(book: BookRisk) -> str:
    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "date": str(book.date),
        "horizon": book.horizon,
        "risk": book.risk.to_dict("records"),
        "contributions": book.contributions.to_dict("records"),
        "positions": book.positions.astype({"date": str}).to_dict("records"),
        "warnings": book.warnings,
    }
    return json.dumps(content, indent=1)


FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}
