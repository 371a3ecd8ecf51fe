"""The claims that rest on simulated data."""

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from rbgarch.figures.names import p_value, parameter_name
from rbgarch.figures.results import of_model
from rbgarch.market.findings import count
from rbgarch.verdicts.claim import AnyTables, Claim, reaches, share_of, signed

REJECTED = 0.01
# A few simulations can show a gross fault. It takes many to show that there is none.
FEWEST_TO_HOLD, FEWEST_TO_FAIL = 100, 20
NOMINAL, LEAST_COVERAGE = 0.9, 0.8
NO_SIMULATIONS = "There are no simulations."


def _favoured(rejected: bool, simulations: int) -> bool | None:
    """That a handful of simulations found no fault is not even a hint."""
    return not rejected if rejected or simulations >= FEWEST_TO_FAIL else None


def uniform_ranks(tables: AnyTables) -> Claim:
    tests = of_model(tables["sbc_tests"]).dropna(subset="adjusted_p")
    simulations, least = min(tests["simulations"], default=0), tests["adjusted_p"].min()
    return Claim(
        "The sampler is calibrated",
        "Simulation-based ranks show no systematic departure from uniform.",
        f"The least adjusted p-value of {len(tests)} is {p_value(least)}, from "
        f"{count(simulations, 'simulation')}."
        if len(tests)
        else NO_SIMULATIONS,
        _favoured(least < REJECTED, simulations),
        simulations >= (FEWEST_TO_FAIL if least < REJECTED else FEWEST_TO_HOLD),
        "Holds if no Holm-adjusted p-value is under 0.01. Needs 100 simulations to hold, and 20 "
        "to fail.",
        "figA18_sbc",
    )


def calibrated_intervals(tables: AnyTables) -> Claim:
    claim = Claim(
        "Posterior intervals cover as they should",
        "Coverage matches the nominal level.",
        NO_SIMULATIONS,
        None,
        False,
        "Each parameter's 90% intervals get a binomial test, at each length and over all lengths. "
        "Fails if an adjusted p-value is under 0.01, which needs 20 simulations. Otherwise holds "
        "if every parameter is covered 80% of the time or more, which needs 100.",
        "figA19_coverage",
    )
    rows = of_model(tables["coverage"]).dropna(subset="coverage")
    rows = rows[rows["level"] == NOMINAL]
    if rows.empty:
        return claim
    rows = rows.assign(covered=(rows["coverage"] * rows["simulations"]).round())
    by_length = rows.set_index("parameter")[["covered", "simulations"]].astype(int)
    overall = by_length.groupby("parameter", sort=False).sum()
    counts = pd.concat([overall, by_length]) if len(by_length) > len(overall) else overall
    p = [binomtest(k, n, NOMINAL).pvalue for k, n in counts.to_numpy()]
    adjusted = min(1.0, len(p) * min(p))
    share, simulations = overall["covered"] / overall["simulations"], overall["simulations"].min()
    rejected = adjusted < REJECTED
    enough = simulations >= FEWEST_TO_HOLD and bool(reaches(share.min(), LEAST_COVERAGE))
    return claim._replace(
        this_run=f"90% intervals cover from {share.min():.1%} ({parameter_name(share.idxmin())}) "
        f"to {share.max():.1%} ({parameter_name(share.idxmax())}), in "
        f"{count(simulations, 'simulation')}. The least adjusted p-value is {p_value(adjusted)}, "
        f"for {parameter_name(counts.index[np.argmin(p)])}.",
        favoured=_favoured(rejected, simulations),
        decided=simulations >= FEWEST_TO_FAIL if rejected else enough,
    )


def shrinking_widths(tables: AnyTables) -> Claim:
    fitted = of_model(tables["width_rates"]).set_index("parameter").dropna(subset="rate")
    # Later days say almost nothing about the first day's volatility.
    fitted = fitted.loc[[not name.startswith("sigma1") for name in fitted.index]]
    rates, error = fitted["rate"], fitted["rate_se"].median()
    lengths = of_model(tables["coverage"])["length"].nunique()
    near = rates.between(-0.7, -0.3)
    return Claim(
        "Intervals narrow with the square root of the length",
        "Every parameter's width falls at the rate −0.5.",
        f"Near it for {share_of(near, 'parameters')}. The median rate is "
        f"{signed(rates.median(), 2)}, with a typical standard error of {error:.2f}; the slowest "
        f"is {parameter_name(rates.idxmax())}, at {signed(rates.max(), 2)}."
        if len(rates)
        else "There are no fitted rates.",
        reaches(near.mean(), 0.75),
        lengths >= 3 and error <= 0.1,
        "Holds if three quarters of the rates, first-day volatilities aside, lie between −0.7 and "
        "−0.3. Needs 3 lengths, and a median standard error of 0.1 or less.",
        "figA20_width",
    )
