"""How `rbgarch_weather` moves a hub whose price is near or below zero.

The seasonal model expects a rebound in proportion to the depth, while its scale and tails have
ceilings. So the deeper the price, the smaller a seller's VaR. Here a hub moves as it would at a
floor, and the whole move is stretched with the depth below that floor.
"""

from typing import Any, NamedTuple

import numpy as np

from rbgarch.arrays import Array
from rbgarch.models.memory import HubMemory, MoveScale, spread_of

FLOOR = 0.1  # as a share of the futures price
_FLOOR_SPREAD = float(spread_of(np.array(FLOOR), relative=True))


class StretchedMoves(NamedTuple):
    """A `MoveScale` whose returns are `stretch` times as large."""

    at_floor: MoveScale
    stretch: Any

    @classmethod
    def of(cls, past: HubMemory) -> "StretchedMoves":
        depth = np.maximum(FLOOR - past.moves.ratio, 0) if past.relative else 0.0
        return cls(floored(past).moves, 1 + depth)

    def move(self, hub: Array) -> Array:
        return self.at_floor.move(hub / self.stretch)

    def hub_return(self, move: Array) -> Array:
        return self.stretch * self.at_floor.hub_return(move)

    def return_per_move(self, hub: Array | float) -> Array | float:
        return self.stretch * self.at_floor.return_per_move(hub / self.stretch)


def floored(past: HubMemory) -> HubMemory:
    """With no spread below the floor's. Log returns never reach zero, and have none."""
    if not past.relative:
        return past
    spreads = ("spread", "recent", "usual")
    return past._replace(**{n: np.maximum(getattr(past, n), _FLOOR_SPREAD) for n in spreads})
