"""The paper's claims, each judged on this run's tables by a rule that no result can change."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rbgarch.figures.names import model_name, p_value, parameter_name
from rbgarch.figures.results import PAPER_LEVELS, PAPER_MODELS, of_model, paper_backtests

AnyTables: TypeAlias = Mapping[str, pd.DataFrame]

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "cannot tell"
# Other prices will not repeat the paper's shares, so each may fall short by this much.
ALLOWANCE = 0.10
FEWEST_CONVERGED = 0.8
FEWEST_EXPECTED = 10


class Claim(NamedTuple):
    claim: str
    paper: str
    this_run: str
    verdict: str
    rule: str
    figure: str


def judge(tables: AnyTables) -> pd.DataFrame:
    """A row a claim, in the paper's order."""
    from_fits = [
        waic_wins(tables),
        wilcoxon(tables),
        better_var(tables, "in"),
        better_var(tables, "out"),
        breach_bias(tables, "rbgarch"),
        breach_bias(tables, "garch"),
    ]
    fits = tables["diagnostics"]
    converged = fits.loc[fits["model"].isin(PAPER_MODELS), "converged"]
    if len(converged) and converged.mean() < FEWEST_CONVERGED:
        doubt = f"Only {converged.mean():.0%} of the fits converged."
        from_fits = [
            c._replace(verdict=UNKNOWN, this_run=f"{c.this_run} {doubt}") for c in from_fits
        ]
    simulations = [uniform_ranks(tables), calibrated_intervals(tables), shrinking_widths(tables)]
    return pd.DataFrame([one_factor(tables), *from_fits, *simulations])


def _verdict(enough: bool, holds: bool) -> str:
    return UNKNOWN if not enough else HOLDS if holds else FAILS


def _reaches(share: float, paper: float) -> bool:
    return round(share - paper + ALLOWANCE, 9) >= 0


def _of(hits: pd.Series, noun: str) -> str:
    share = f" ({hits.mean():.1%})" if len(hits) else ""
    return f"{int(hits.sum()):,} of {len(hits):,} {noun}{share}"


def one_factor(tables: AnyTables) -> Claim:
    hubs, days, share = tables["descriptive/first_component"].iloc[0][["hubs", "days", "share"]]
    return Claim(
        "One factor drives the hubs' returns",
        "The first component holds 74% of the Spearman matrix of 40 hubs.",
        f"{share:.1%} for {hubs:.0f} hubs." if hubs > 1 else "There is no second hub to compare.",
        _verdict(hubs >= 5 and days >= 250, _reaches(share, 0.74)),
        "Holds at 64% or more. Needs 5 hubs with 250 days each.",
        "fig03_hub_returns",
    )


def waic_wins(tables: AnyTables) -> Claim:
    pairs = tables["descriptive/waic_ranks"]
    wins = pairs["difference"] > 0
    stable = wins[~pairs["pair_unstable"].astype(bool)]
    found = f"It wins {_of(stable, 'stable windows')}, and {_of(wins, 'in all')}."
    if wins.empty:
        found = "There are no fits of both models."
    elif stable.empty:
        found = f"No window is stable. It wins {_of(wins, 'unstable ones')}."
    return Claim(
        "RBGARCH fits better than GARCH, by WAIC",
        "It wins 95.4% of the stable windows.",
        found,
        _verdict(len(stable) >= 30, _reaches(stable.mean(), 0.954)),
        "Holds if it wins 85.4% or more of the stable windows. Needs 30 of them.",
        "fig05_waic",
    )


def wilcoxon(tables: AnyTables) -> Claim:
    tests = of_model(tables["waic_tests"])
    significant = tests.loc[tests["windows"] >= 10, "p_value"] < 0.05
    return Claim(
        "The gain in WAIC is significant at most hubs",
        "Wilcoxon p < 0.05 at 34 of 40 hubs (85%).",
        f"{_of(significant, 'hubs')}." if len(significant) else "No hub has 10 compared windows.",
        _verdict(len(significant) >= 3, _reaches(significant.mean(), 34 / 40)),
        "Holds if p < 0.05 at 75% or more of the hubs that have 10 windows. Needs 3 such hubs.",
        "figA07_waic_by_hub",
    )


def _tail_backtests(tables: AnyTables, sample: str) -> pd.DataFrame:
    rows = paper_backtests(tables["backtests"], sample)
    at_paper_levels = rows["level"].isin(PAPER_LEVELS)
    return rows[at_paper_levels] if at_paper_levels.any() else rows


def _evidence(rows: pd.DataFrame) -> float:
    """Expected breaches over all hubs. Weights and levels share their days, so only one counts."""
    return (
        rows.groupby(["model", "spot_weight", "level"])["expected"].sum().max() if len(rows) else 0
    )


def better_var(tables: AnyTables, sample: str) -> Claim:
    rows = _tail_backtests(tables, sample)
    p = rows.pivot(index=["hub", "spot_weight", "level"], columns="model", values="kupiec_p")
    p = p.reindex(columns=PAPER_MODELS).astype(float).dropna()
    tied = np.isclose(p["rbgarch"], p["garch"], rtol=1e-9, atol=0)
    wins = (p["rbgarch"] > p["garch"])[~tied]
    expected = _evidence(rows)
    return Claim(
        f"RBGARCH gives the better VaR {'in' if sample == 'in' else 'out of'} sample",
        "Its Kupiec p-values are consistently the higher.",
        f"Higher in {_of(wins, 'untied backtests')}, with {tied.sum():,} ties and {expected:.1f} "
        "expected breaches."
        if len(p)
        else "There are no backtests of both models.",
        _verdict(len(wins) >= 10 and expected >= FEWEST_EXPECTED, 3 * wins.sum() >= 2 * len(wins)),
        "Holds if its p-value is the higher in two thirds or more of the untied backtests. Needs "
        "10 of those, and 10 expected breaches.",
        "fig06_in_sample_kupiec" if sample == "in" else "fig07_out_sample_kupiec",
    )


def breach_bias(tables: AnyTables, model: str) -> Claim:
    rows = of_model(_tail_backtests(tables, "out"), model)
    ratio = rows["breaches"].sum() / rows["expected"].sum() if len(rows) else np.nan
    expected = _evidence(rows)
    few, many = ratio <= 0.9, ratio >= 1.1
    conservative = model == "rbgarch"
    limits = ["0.9 or less", "1.1 or more"][:: 1 if conservative else -1]
    return Claim(
        f"{model_name(model)} {'is conservative' if conservative else 'understates the risk'}",
        f"Its VaR is breached {'less' if conservative else 'more'} often than it should be.",
        f"{ratio:.2f} times the expected number of breaches ({expected:.1f} a portfolio)."
        if len(rows)
        else "It has no out-of-sample backtests.",
        _verdict(expected >= FEWEST_EXPECTED and (few or many), few if conservative else many),
        f"Out of sample, holds at {limits[0]} and fails at {limits[1]}; in between it is too close "
        "to tell. Needs 10 expected breaches.",
        "figA17_out_sample_breaches",
    )


def uniform_ranks(tables: AnyTables) -> Claim:
    tests = of_model(tables["sbc_tests"]).dropna(subset="adjusted_p")
    simulations = tests["simulations"].min() if len(tests) else 0
    rejected = bool((tests["adjusted_p"] < 0.01).any())
    return Claim(
        "The sampler is calibrated",
        "Simulation-based ranks show no systematic departure from uniform.",
        f"The least adjusted p-value of {len(tests)} is {p_value(tests['adjusted_p'].min())}, from "
        f"{simulations:,} simulations."
        if len(tests)
        else "There are no simulations.",
        _verdict(simulations >= (20 if rejected else 100), not rejected),
        "Holds if no Holm-adjusted p-value is under 0.01. Needs 100 simulations to hold, and 20 "
        "to fail.",
        "figA18_sbc",
    )


def calibrated_intervals(tables: AnyTables) -> Claim:
    rows = of_model(tables["coverage"]).dropna(subset="coverage")
    rows = rows[rows["level"] == 0.9]
    simulations = rows.groupby("length")["simulations"].min().sum()
    mean = np.average(rows["coverage"], weights=rows["simulations"]) if simulations else np.nan
    return Claim(
        "Posterior intervals cover as they should",
        "Coverage matches the nominal level.",
        f"90% intervals cover {mean:.1%}, from {simulations:,} simulations."
        if simulations
        else "There are no simulations.",
        _verdict(simulations >= 100, 0.87 <= mean <= 0.93),
        "Holds if the 90% intervals cover 87% to 93%, over all parameters and lengths. Needs 100 "
        "simulations.",
        "figA19_coverage",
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
        f"Near it for {_of(near, 'parameters')}. The median rate is {rates.median():.2f}, with a "
        f"typical standard error of {error:.2f}; the slowest is {parameter_name(rates.idxmax())}, "
        f"at {rates.max():.2f}.".replace("-", "−")
        if len(rates)
        else "There are no fitted rates.",
        _verdict(lengths >= 3 and error <= 0.1, near.mean() >= 0.75),
        "Holds if three quarters of the rates, first-day volatilities aside, lie between −0.7 and "
        "−0.3. Needs 3 lengths, and a median standard error of 0.1 or less.",
        "figA20_width",
    )
