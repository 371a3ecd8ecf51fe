"""VaR, ES and their contributions from simulated losses."""

from typing import NamedTuple

import numpy as np

from rbgarch.models.observations import Array

BATCHES = 10


class Tail(NamedTuple):
    var: float
    es: float
    var_se: float
    es_se: float
    var_contributions: Array
    es_contributions: Array
    paths: Array  # the indices of those beyond the VaR


def _var_and_es(total: Array, level: float) -> tuple[float, float]:
    count = max(round((1 - level) * len(total)), 1)
    worst = np.partition(total, -count)[-count:]
    return float(worst[0]), float(worst.mean())


def tail_measures(losses: Array, level: float) -> Tail:
    """Of the sum of `losses`, (positions, paths). Contributions are Euler's, and add up.

    A position contributes its mean loss on the paths beyond the VaR to the ES, and its mean loss on
    the paths nearest the VaR to the VaR. Standard errors come from batches of paths.
    """
    total = losses.sum(axis=0)
    var, es = _var_and_es(total, level)
    count = max(round((1 - level) * len(total)), 1)
    worst_first = np.argsort(-total)
    near = losses[:, worst_first[count - 1 - count // 4 : count + count // 4]].mean(axis=1)
    # Those paths lose nearly the VaR on average. What is left over is shared by size.
    sizes = np.abs(near)
    near += (var - near.sum()) * sizes / (sizes.sum() or 1.0)
    batches = [_var_and_es(batch, level) for batch in np.array_split(total, BATCHES)]
    var_se, es_se = np.std(batches, axis=0, ddof=1) / np.sqrt(BATCHES)
    beyond = worst_first[:count]
    return Tail(var, es, var_se, es_se, near, losses[:, beyond].mean(axis=1), beyond)
