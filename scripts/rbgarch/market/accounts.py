"""The series table: what became of each series, and of each of its days."""

import pandas as pd

from rbgarch.market.alignment import gaps
from rbgarch.market.findings import count
from rbgarch.market.preparation import Prepared
from rbgarch.market.roles import FORWARD_ROLES, HUB_ROLES
from rbgarch.market.settings import MarketSettings

_FORWARD = {
    "contract": "one futures contract, which serves only to make the curve",
    "basis": "a basis, which serves only a book's later months",
}


def days_lost(
    close: pd.Series,
    calendar: pd.DatetimeIndex,
    days: pd.DatetimeIndex,
    returns: int,
    settings: MarketSettings,
) -> str:
    """Account for every price of a modelled hub that ends no return."""
    with_market = int(close.index.isin(calendar).sum())
    long = int((gaps(days) > settings.max_gap_days).sum()) * (settings.alignment == "pairwise")
    causes = {
        "without futures prices": len(close) - with_market,
        "on which another hub has no price": with_market - len(days),
        "after a long gap": long,
        "before the first return with a realized measure": len(days) - long - returns,
    }
    lost = (f"{count(number, 'day')} {cause}" for cause, number in causes.items() if number)
    return f"lost {'; '.join(lost)}."


def series_table(
    prepared: Prepared, reasons: dict[str, str], returns: pd.DataFrame
) -> pd.DataFrame:
    prices, roles, settings = prepared.cleaned.prices, prepared.roles, prepared.settings
    order = ("market", "futures", "equity", "benchmark", "hub", *FORWARD_ROLES, "ignored")
    returns_of = returns["hub"].value_counts()
    rows = []
    for name, table in prices.items():
        role, days_used, reason = roles[name], len(table), ""
        if role in HUB_ROLES:
            days_used, reason = int(returns_of.get(name, 0)), reasons.get(name, "not in hubs.")
        elif role == "ignored":
            days_used, reason = 0, reasons.get(name, "in series.ignore.")
        elif role in FORWARD_ROLES:
            days_used, reason = 0, f"{_FORWARD[role]}. To model it as a hub, name it in hubs."
        elif role == "market":
            days_used = returns["date"].nunique()
            reason = f"lost {count(len(table) - days_used, 'day')} on which no hub's return ends."
        elif table.empty:
            reason = "no closing price in the study's period."
        rows.append(
            {
                "series": name,
                "label": str(settings.labels.get(name, name)),
                "role": role,
                "first_date": table.index.min(),
                "last_date": table.index.max(),
                "prices": len(table),
                "days_used": days_used,
                "used": days_used > 0,
                "reason": reason,
                **prepared.units[name]._asdict(),
                "calendar": prepared.calendars[name],
            }
        )

    def place(row: dict) -> tuple[int, int, str]:
        maturity = len(row["series"]) if row["role"] == "futures" else 0  # NG2 before NG12
        return order.index(row["role"]), maturity, row["series"]

    return pd.DataFrame(sorted(rows, key=place))
