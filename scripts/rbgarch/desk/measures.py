"""VaR, ES and their contributions from simulated losses."""

from typing import NamedTuple

import numpy as np

from rbgarch.arrays import Array

BATCHES = 10
# The price cap counts as having changed a loss when it takes more than this share off it.
CUT = 0.01


class Tail(NamedTuple):
    var: float
    es: float
    var_se: float
    es_se: float
    beyond: Array  # the paths beyond the VaR
    near: Array  # and those about it,
    weights: Array  # under which their mean loss is the VaR

    def contribution(self, losses: Array) -> tuple[float, float]:
        """Of a part of the book with these `losses`, to the VaR and the ES. They are Euler's."""
        return float(losses[self.near] @ self.weights), float(losses[self.beyond].mean())


def var_and_es(total: Array, level: float) -> tuple[float, float]:
    count = max(round((1 - level) * len(total)), 1)
    worst = np.partition(total, -count)[-count:]
    return float(worst[0]), float(worst.mean())


def tail_of(total: Array, level: float) -> Tail:
    """Standard errors come from batches of paths."""
    var, es = var_and_es(total, level)
    count = max(round((1 - level) * len(total)), 1)
    side = min(max(count // 4, 1), len(total) - count)
    worst = np.argpartition(-total, count + side - 1)[: count + side]
    worst = worst[np.argsort(-total[worst], kind="stable")]
    above, below = worst[count - side : count], worst[count:]
    high, low = total[above].mean(), total[below].mean()
    share = np.clip((var - low) / (high - low), 0, 1) if high > low else 0.5
    batches = [var_and_es(batch, level) for batch in np.array_split(total, BATCHES)]
    var_se, es_se = np.std(batches, axis=0, ddof=1) / np.sqrt(BATCHES)
    weights = np.repeat([share, 1 - share], side) / side
    return Tail(var, es, var_se, es_se, worst[:count], np.append(above, below), weights)


def cut_by_cap(var: float, uncapped: Array, level: float) -> float | None:
    """The VaR of the `uncapped` losses, if the cap has made a difference to it."""
    free = var_and_es(uncapped, level)[0]
    return free if abs(free - var) > CUT * abs(var) + 0.005 else None


def share_capped(total: Array, uncapped: Array, paths: Array) -> float:
    """The share of `paths` on which the cap has changed the loss."""
    return float(np.mean(~np.isclose(uncapped[paths], total[paths], rtol=CUT, atol=0.005)))
