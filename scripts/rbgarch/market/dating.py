"""Finding hubs whose prices are dated a day or more away from the day on which they traded.

Spot trades in the morning and futures settle in the afternoon, so a rightly dated hub follows
today's futures, yesterday's, or both. It cannot follow tomorrow's, and older news is already in
its price. Hubs trade at the same hour, so they move with each other on the same day.
"""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd

from rbgarch.market.findings import Finding, some, warning
from rbgarch.market.settings import MarketSettings

# Nearest first, so that a tie goes to the smaller move.
OFFSETS = (0, 1, -1, 2, -2, 3, -3)
# A quarter's trading: on less, one cold spell that crosses the country can decide a correlation.
FEWEST_DAYS = 60
# Standard errors. Chance passes 3.5 at one of six offsets in about 1 study in 700. The tests
# made of every hub need 4.5 to do as well on a hundred hubs.
STUDY_THRESHOLD = 3.5
HUB_THRESHOLD = 4.5
# A hub that follows yesterday's futures and not today's is already suspect. One question is left,
# whether it follows the day before's too, and that is asked at the usual one-sided 1%.
ONE_TEST = 2.33


class Correlation(NamedTuple):
    value: float
    days: int

    @property
    def z(self) -> float:
        """The value in standard errors of the correlation of unrelated series."""
        return self.value * np.sqrt(self.days)


class Dating(NamedTuple):
    """The trading days by which each hub is late, and the evidence from the main group of hubs."""

    late: dict[str, int]
    common: int
    typical: np.ndarray
    futures: np.ndarray


def find_dating(all_days: dict[str, pd.Series], market: pd.Series) -> Dating:
    moves = {hub: _ranked_moves(close, market.index) for hub, close in all_days.items()}
    moves = {hub: move for hub, move in moves.items() if np.isfinite(move).sum() >= FEWEST_DAYS}
    futures = _ranked_moves(market, market.index)
    if not moves:
        return Dating(dict.fromkeys(all_days, 0), 0, futures, futures)
    group = _largest_group(moves, futures)
    typical = pd.DataFrame({hub: moves[hub] for hub in group}).mean(axis=1).to_numpy()
    common = _days_behind_futures(typical, futures, STUDY_THRESHOLD)
    if common == 0 and 2 * sum(_changes_on_saturdays(all_days[hub]) for hub in group) > len(group):
        common = 1

    late = dict.fromkeys(all_days, common)
    for hub in moves:
        if hub not in group:
            behind = _days_behind_hubs(moves[hub], typical)
            if behind is not None:
                late[hub] = common + behind
            else:
                late[hub] = _days_behind_futures(moves[hub], futures, HUB_THRESHOLD) or common
        # A late price cannot follow today's futures, however its neighbours are dated.
        if late[hub] > 0 and _correlation(moves[hub], futures, 0).z > HUB_THRESHOLD:
            late[hub] = 0
    return Dating(late, common, typical, futures)


def check_dating(
    all_days: dict[str, pd.Series], market: pd.Series, chosen: list[str], settings: MarketSettings
) -> list[Finding]:
    """Warn of the `chosen` hubs that are misdated. Every hub of `all_days` serves as evidence."""
    late, common, typical, futures = find_dating(all_days, market)
    if not any(late[hub] for hub in chosen):
        return []

    cure = _cure(late, settings)
    findings: list[Finding] = []
    for offset in sorted({late[hub] for hub in chosen}, key=lambda days: (days != common, days)):
        hubs = [hub for hub in chosen if late[hub] == offset]
        dates = market.index.intersection(pd.concat([all_days[hub] for hub in hubs]).index.unique())
        if dates.empty or offset == common == 0:
            continue
        subject = f"{some(hubs, 8)}: from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d},"
        if offset == common:
            same_day, other_day = (_correlation(typical, futures, lag).value for lag in (0, offset))
            fault = (
                f"dated {_days(offset)} against {settings.market}"
                f"{', as prices dated by flow day are' if offset == 1 else ''} (rank correlation "
                f"{other_day:.2f} with the futures' {'earlier' if offset > 0 else 'later'} move, "
                f"{same_day:.2f} with the same day's)"
            )
        else:
            fault = f"out of step with the other hubs, dated {_days(offset - common)} against them"
        message = f"{subject} {fault}. {'The same settings cure this.' if findings else cure}"
        findings.append(warning("dating", hubs[0] if len(hubs) == 1 else "", dates, message))
    return findings


def _ranked_moves(close: pd.Series, calendar: pd.DatetimeIndex) -> np.ndarray:
    """One-day price changes as ranks about zero, which neither spikes nor negative prices upset."""
    ranks = close.reindex(calendar).diff().rank(pct=True)
    return (ranks - ranks.mean()).to_numpy()


def _correlation(moves: np.ndarray, other: np.ndarray, lag: int) -> Correlation:
    """Between `moves` and `other` as it was `lag` trading days before."""
    x, y = (moves[lag:], other[: len(other) - lag]) if lag >= 0 else (moves[:lag], other[-lag:])
    both = np.isfinite(x) & np.isfinite(y)
    x, y = x[both], y[both]
    if len(x) < FEWEST_DAYS or np.ptp(x) == 0 or np.ptp(y) == 0:
        return Correlation(0.0, 0)
    return Correlation(float(np.corrcoef(x, y)[0, 1]), len(x))


def _largest_group(moves: dict[str, np.ndarray], futures: np.ndarray) -> list[str]:
    """The hubs in step with the most central one, so that two vendors' dates are never blended."""
    stacked = np.nan_to_num(np.array(list(moves.values())))
    agreement = (stacked @ stacked.T).clip(min=0)
    np.fill_diagonal(agreement, 0)
    # Counting the futures as a member settles a tie between two hubs for the rightly dated one.
    centrality = agreement.sum(axis=1) + stacked @ np.nan_to_num(futures)
    centre = list(moves)[int(centrality.argmax())]
    return [h for h in moves if h == centre or _days_behind_hubs(moves[h], moves[centre]) == 0]


def _days_behind_hubs(moves: np.ndarray, others: np.ndarray) -> int | None:
    """The lag at which a hub clearly moves with others, or None if there is no such lag."""
    by_lag = {lag: _correlation(moves, others, lag) for lag in OFFSETS}
    lag = max(by_lag, key=lambda lag: by_lag[lag].z)
    if by_lag[lag].z < HUB_THRESHOLD:
        return None
    # Weather reaches one region a day before another, but leaves much of the same-day link.
    return lag if by_lag[lag].value > 2 * by_lag[0].value else 0


def _days_behind_futures(moves: np.ndarray, futures: np.ndarray, threshold: float) -> int:
    """The smallest move that brings the link with the futures onto today and yesterday."""
    z = {lag: _correlation(moves, futures, lag).z for lag in range(min(OFFSETS), max(OFFSETS) + 2)}
    best = max(OFFSETS, key=lambda offset: z[offset] + z[offset + 1])
    linked = [lag for lag in (best, best + 1) if z[lag] > threshold]
    if not linked:
        return 0
    if linked == [1] and z[2] > ONE_TEST > z[0]:
        return 1
    return min(linked) if min(linked) < 0 else max(max(linked) - 1, 0)


def _changes_on_saturdays(close: pd.Series) -> bool:
    """Friday's trade flows from Saturday to Monday: by flow day, Saturday moves and Monday not."""
    changes = close.asfreq("D").diff().dropna()
    saturday, monday = (changes[changes.index.day_of_week == day] != 0 for day in (5, 0))
    return len(saturday) >= FEWEST_DAYS / 5 and saturday.mean() > 0.5 > monday.mean()


def _days(late: int) -> str:
    number = "a trading day" if abs(late) == 1 else f"{abs(late)} trading days"
    return f"{number} {'late' if late > 0 else 'early'}"


def redating(
    late: dict[str, int], settings: MarketSettings
) -> tuple[list[str] | bool, dict[str, int]]:
    """The whole of `flow_dated` and `shift`, the moves already configured included."""
    hubs = list(late)
    moves = {hub: settings.days_to_move(hub, True) - late[hub] for hub in hubs}
    by_flow_day = [hub for hub in hubs if moves[hub] == -1]
    for_all = 2 * len(by_flow_day) > len(hubs)
    shift = {
        name: settings.days_to_move(name, False) for name in settings.shift if name not in hubs
    }
    for hub in hubs:
        if rest := moves[hub] + (for_all or hub in by_flow_day):
            shift[hub] = rest
    return for_all or by_flow_day, shift


def _cure(late: dict[str, int], settings: MarketSettings) -> str:
    flow_dated, shift = (json.dumps(key, ensure_ascii=False) for key in redating(late, settings))
    return (
        "A wrong date hides the correlation that the model rests on. Under curation, set "
        f"flow_dated: {flow_dated} and shift: {shift}."
    )
