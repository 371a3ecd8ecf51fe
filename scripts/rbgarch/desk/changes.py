"""Why the VaR differs from the previous day's.

Starting from that day's VaR, one thing after another is brought up to date. The steps add up to
the whole change, but their sizes depend on their order.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from rbgarch.desk.desk import Desk
from rbgarch.desk.exposures import Exposure, net, simulated_losses
from rbgarch.desk.measures import var_and_es
from rbgarch.desk.scenarios import Days, Scenarios
from rbgarch.errors import InputError

CAUSES = ("positions", "refit", "calendar", "prices")
COLUMNS = ["level", "date", "previous_var", *CAUSES, "var"]


def var_changes(desk: Desk, day: int, exposure: Exposure, today: Scenarios) -> pd.DataFrame:
    """A row a level. It is empty if the previous day has no forecast.

    The book may begin today, or that day's fits may be missing from a folder that is read-only.
    """
    with suppress(InputError, OSError):
        before = net(desk.held(day - 1))
        names = list(before | exposure)
        if desk.planner.first_day(names) < day:
            desk.fit({day - 1: names})
            return _steps(desk, day, before, exposure, today)
    return pd.DataFrame(columns=COLUMNS)


def _steps(desk: Desk, day: int, before: Exposure, now: Exposure, today: Scenarios) -> pd.DataFrame:
    levels, simulate, eve = desk.options.levels, desk.simulator.scenarios, day - 1

    def var(exposure: Exposure, scenarios: Scenarios) -> list[float]:
        losses = simulated_losses(exposure, scenarios.moves)
        return [var_and_es(losses, level)[0] for level in levels]

    # In reverse order, so that today's fits are used while they are at hand.
    steps = [var(now, today), var(now, simulate(now, Days(prices=eve, calendar=day, fits=day)))]
    if refitted := desk.planner.windows(now, eve) != desk.planner.windows(now, day):
        steps.append(var(now, simulate(now, Days(prices=eve, calendar=eve, fits=day))))
    previous = simulate(before | now, eve)
    steps += [var(now, previous)] * (1 if refitted else 2) + [var(before, previous)]
    figures = np.array(steps[::-1])
    columns = [levels, desk.history.calendar[eve], figures[0], *np.diff(figures, axis=0), steps[0]]
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
