"""What a model sees of one hub, and what it makes of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import NDArray

TRADING_DAYS = 252
SIDES = ("market", "hub")

Array: TypeAlias = NDArray[Any]
# Parameter name to its draws, chains joined end to end.
Draws: TypeAlias = Mapping[str, Array]


@dataclass(frozen=True)
class Observations:
    """Aligned daily returns, as fractions, and annualised realized measures of the market."""

    dates: Array  # (days,), datetime64[D]
    market: Array  # (days,)
    hub: Array  # (days,)
    realized: Array  # (days, measures)

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, days: slice) -> "Observations":
        return Observations(**{name: values[days] for name, values in vars(self).items()})

    def returns(self, side: str) -> Array:
        return self.market if side == "market" else self.hub


@dataclass(frozen=True)
class Path:
    """One series' conditional location and scale, by day and draw. Day t uses earlier days only."""

    location: Array  # (days, draws)
    scale: Array  # (days, draws)

    def standardise(self, returns: Array) -> Array:
        return (returns[:, None] - self.location) / self.scale
