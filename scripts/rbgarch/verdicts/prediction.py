"""The claims that RBGARCH predicts returns better than GARCH: by log score, and by WAIC."""

import numpy as np
import pandas as pd
from scipy.stats import binom

from rbgarch.figures.names import p_value
from rbgarch.figures.results import of_model
from rbgarch.verdicts.claim import ALLOWANCE, AnyTables, Claim, reaches, share_of, signed

# Each direction's share of a test at 5%.
ONE_SIDE = 0.025
# Less than a year may hold no winter, when the two models' errors are largest.
FEWEST_DATES = 250
# Of all its 40 × 73 windows, the paper shows that RBGARCH won at least these.
PAPER_WINS = 2333 / 2920
FEWEST_WINDOWS = 30
# With fewer, the corrected test can hardly reach 5% even if every window is won.
FEWEST_INDEPENDENT = 5
NO_SCORES = "There are no out-of-sample forecasts of both models."


def _log_score(tables: AnyTables) -> pd.Series | None:
    rows = of_model(tables["log_score"])
    rows = rows[(rows["reference"] == "garch") & (rows["months"] > 0)]
    return rows.iloc[0] if len(rows) else None


def higher_log_score(tables: AnyTables) -> Claim:
    claim = Claim(
        "RBGARCH predicts better than GARCH",
        "It is ahead by WAIC, which estimates the out-of-sample log score.",
        NO_SCORES,
        None,
        False,
        "Holds if its mean log score out of sample is the higher, and fails if it is the lower, by "
        "a Diebold-Mariano test at 5% over dates. Needs 250 dates.",
        "extra/log_score",
    )
    if (row := _log_score(tables)) is None:
        return claim
    found = f"It gains {signed(row.gain, 3)} a day over {row.dates:,} dates"
    if np.isfinite(row.gain_se):
        found += (
            f", with a standard error of {row.gain_se:.3f}. Without {row.largest_date}, the date "
            f"of the largest difference, it gains {signed(row.gain_without_largest, 3)}"
        )
    return claim._replace(
        this_run=f"{found}.",
        favoured=bool(row.gain > 0),
        decided=row.dates >= FEWEST_DATES and min(row.dm_p, 1 - row.dm_p) < ONE_SIDE,
    )


def most_months(tables: AnyTables) -> Claim:
    claim = Claim(
        "RBGARCH predicts better most of the time",
        "It is ahead in nearly every period without an outlier.",
        NO_SCORES,
        None,
        False,
        "Holds if its log score out of sample is the higher in most calendar months, and fails if "
        "it is the lower in most, by a sign test at 5%. Needs 250 dates.",
        "extra/log_score",
    )
    if (row := _log_score(tables)) is None:
        return claim
    won, lost = row.months_won, row.months - row.months_won
    return claim._replace(
        this_run=f"It wins {won:,} of {row.months:,} months (one-sided p {p_value(row.sign_p)}).",
        favoured=None if won == lost else bool(won > lost),
        decided=row.dates >= FEWEST_DATES and binom.cdf(min(won, lost), row.months, 0.5) < ONE_SIDE,
    )


def waic_wins(tables: AnyTables) -> Claim:
    pairs = tables["descriptive/waic_ranks"]
    wins = pairs["difference"] > 0
    stable = wins[~pairs["pair_unstable"].astype(bool)]
    of_stable = f"It wins {share_of(stable, 'stable ones')}." if len(stable) else "None is stable."
    return Claim(
        "RBGARCH fits better than GARCH, by WAIC",
        "It wins 95.4% of the stable windows, and so at least 79.9% of all.",
        f"It wins {share_of(wins, 'windows')}. {of_stable}"
        if len(wins)
        else "There are no fits of both models.",
        reaches(wins.mean(), round(PAPER_WINS, 3) - ALLOWANCE),
        len(wins) >= FEWEST_WINDOWS,
        "Holds if it wins 69.9% or more of all windows, stable or not. Needs 30 windows.",
        "fig05_waic",
    )


def significant_gains(tables: AnyTables) -> Claim:
    tests = of_model(tables["waic_tests"])
    testable = tests[tests["independent_windows"] >= FEWEST_INDEPENDENT]
    shown = testable if len(testable) else tests
    uncorrected, corrected = shown["p_value"] < 0.05, shown["overlap_p"] < 0.05
    found = f"By the paper's test, {share_of(uncorrected, 'hubs')}."
    if len(testable):
        found += f" Corrected for the windows' overlap, {share_of(corrected, 'hubs')}."
        hopeful = corrected
    else:
        # A test that cannot reject says nothing, but the signs of the gains still do.
        hopeful = tests["overlap_p"] < 0.5
        found += (
            f" No hub has enough windows for a valid test."
            f" RBGARCH leads at {share_of(hopeful, 'hubs')}."
        )
    return Claim(
        "The gain in WAIC is significant at most hubs",
        "Wilcoxon p < 0.05 at 34 of 40 hubs (85%).",
        found if len(tests) else "There are no fits of both models.",
        reaches(hopeful.mean(), 34 / 40 - ALLOWANCE),
        len(testable) >= 3,
        "Holds if the signed-rank test, corrected for overlap, gives p < 0.05 at 75% or more of "
        "the hubs. Needs 3 hubs whose windows are worth 5 separate ones.",
        "figA07_waic_by_hub",
    )
