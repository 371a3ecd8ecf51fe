"""What a rule finds, and how that becomes a verdict."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import pandas as pd

AnyTables: TypeAlias = Mapping[str, pd.DataFrame]

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "cannot tell"
# Other prices will not repeat the paper's shares, so each may fall short by this much.
ALLOWANCE = 0.10


class Claim(NamedTuple):
    """`favoured` is whether the evidence, however little, is on the claim's side: None if there is
    none. `decided` is whether there is enough of it for a verdict."""

    claim: str
    paper: str
    this_run: str
    favoured: bool | None
    decided: bool
    rule: str
    figure: str

    @property
    def verdict(self) -> str:
        if self.favoured is None or not self.decided:
            return UNKNOWN
        return HOLDS if self.favoured else FAILS

    @property
    def leans(self) -> str:
        """Which way the evidence points where it gives no verdict."""
        if self.favoured is None or self.decided:
            return ""
        return "for" if self.favoured else "against"


def reaches(share: float, least: float) -> bool | None:
    """Whether a share is at least `least`, but for rounding. None if there is no share."""
    return None if pd.isna(share) else bool(round(share - least, 9) >= 0)


def share_of(hits: pd.Series, noun: str) -> str:
    share = f" ({hits.mean():.1%})" if len(hits) else ""
    return f"{int(hits.sum()):,} of {len(hits):,} {noun}{share}"


def signed(number: float, digits: int) -> str:
    return f"{number:+.{digits}f}".replace("-", "−")
