"""Single NYMEX contracts, such as NGV21, and the maturities NG1, NG2... that they pass through."""

import re

import numpy as np
import pandas as pd

from rbgarch.market.months import LETTERS, full_year, month_number
from rbgarch.market.roll import expiries

# NGV21, NGV2021, NGV1, Yahoo's NGV21.NYM, and Refinitiv's NGV1^2, which gives the decade last.
_CODE = re.compile(
    rf"/?NG[ _-]?(?P<letter>[{LETTERS}]) ?(?P<year>(?:19|20)\d\d|\d\d?)"
    r"(?:\^(?P<decade>\d)|\.NYM| (?:COMB )?Comdty)?",
    re.IGNORECASE,
)
_MARGIN = pd.Timedelta(days=45)  # holds an expiry


def is_contract(name: str) -> bool:
    return _CODE.fullmatch(name) is not None


def contract_months(code: str, years: range) -> list[int]:
    """The delivery months that a code may mean: one, or for NGV1 any October 'x1 of `years`."""
    if not (match := _CODE.fullmatch(code)):
        return []
    digits, month = match["year"], LETTERS.index(match["letter"].upper()) + 1
    if match["decade"]:
        digits = match["decade"] + digits[-1]
    if len(digits) == 1:
        return [month_number(year, month) for year in years if year % 10 == int(digits)]
    return [month_number(full_year(digits), month)]


def front_months(days: pd.DatetimeIndex) -> np.ndarray:
    """The delivery month of the contract that NG1 shows on each of `days`."""
    if days.empty:
        return np.array([], int)
    last_days = expiries(days.min(), days.max() + _MARGIN)
    expiring = last_days[last_days.searchsorted(days)]
    return expiring.to_numpy().astype("datetime64[M]").astype(int) + 1
