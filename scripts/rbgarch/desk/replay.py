"""The days of a backtest: what was held, what it lost, and what its VaR had been."""

from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rbgarch.books.holdings import Held
from rbgarch.desk.desk import Desk
from rbgarch.desk.exposures import Exposure, net_by_book, simulated_losses
from rbgarch.desk.fits import LOG, in_processes
from rbgarch.desk.measures import cut_by_cap, var_and_es
from rbgarch.desk.outcomes import historical_vars, loss_after
from rbgarch.desk.plan import last_refit
from rbgarch.market.findings import count

# Below this many simulated daily moves, starting other processes costs more than it saves.
WORTH_PROCESSES = 1e8


class PastDay(NamedTuple):
    """The dicts hold the whole book, under None, and each sub-book."""

    day: int
    held: Held
    exposures: dict[str | None, Exposure]
    losses: dict[str | None, float]  # those that are known
    lacking: list[str]  # the series without prices for the loss

    @property
    def names(self) -> list[str]:
        return list(self.exposures[None])


class Replayed(NamedTuple):
    table: pd.DataFrame  # a row a day, book and level
    unconverged: list[str]
    coverage: dict[str, float]  # each hub's least


def past_day(desk: Desk, day: int, groups: pd.Series | None, fixed: Held | None = None) -> PastDay:
    """With what the book held on `day`, unless the positions are `fixed`."""
    history, horizon = desk.history, desk.options.horizon
    held = fixed or desk.held(day)
    steps = [held]
    if not fixed and horizon > 1 and history.rolled(day, horizon)[-1]:
        steps += [desk.held(day, step) for step in range(1, horizon)]
    maturities = zip(*(step.amounts["series"] for step in steps), strict=True)
    outcomes = {
        book: loss_after(history, day, horizon, positions)
        for book, positions in net_by_book(held, maturities, groups).items()
    }
    losses = {book: loss for book, (loss, _) in outcomes.items() if np.isfinite(loss)}
    exposures = net_by_book(held, held.amounts["series"], groups)
    return PastDay(day, held, exposures, losses, outcomes[None][1])


def replay(desk: Desk, days: list[PastDay]) -> Replayed:
    options, dates = desk.options, desk.history.dates
    desk.fit({day.day: day.names for day in days})
    LOG.info("Replaying %s.", count(len(days), "day"))
    same_fits = groupby(days, lambda day: last_refit(dates[day.day], desk.planner.step))
    work = sum(len(day.names) + 1 for day in days) * options.horizon * options.paths
    cores = options.cores if work > WORTH_PROCESSES else 1
    parts = list(in_processes(partial(_replay, desk), [list(d) for _, d in same_fits], cores))
    return Replayed(
        pd.concat([part.table for part in parts], ignore_index=True),
        sorted({name for part in parts for name in part.unconverged}),
        pd.DataFrame([part.coverage for part in parts]).min().to_dict(),
    )


def _replay(desk: Desk, days: list[PastDay]) -> Replayed:
    history, options = desk.history, desk.options
    rows: list[dict[str, Any]] = []
    unconverged: list[str] = []
    coverage = []
    for past in days:
        moves, problems, covered = desk.simulator.scenarios(past.names, past.day)
        unconverged += (failed := [name for name, problem in problems.items() if problem])
        coverage.append(covered)
        for book, loss in past.losses.items():
            exposure = past.exposures[book]
            total, uncapped = (simulated_losses(exposure, moves, cap) for cap in (True, False))
            rivals = historical_vars(history, exposure, past.day, options.horizon, options.levels)
            for level, rival in zip(options.levels, rivals, strict=True):
                var, es = var_and_es(total, level)
                capped = cut_by_cap(var, uncapped, level) is not None
                rows.append(
                    {"day": past.day, "book": book, "level": level, "var": var, "es": es}
                    | {"loss": loss, "historical_var": rival}
                    | {"converged": not failed, "capped": capped}
                )
    return Replayed(pd.DataFrame(rows), unconverged, pd.DataFrame(coverage).min().to_dict())
