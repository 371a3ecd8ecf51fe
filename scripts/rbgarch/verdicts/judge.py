"""Every claim's verdict, as `tables/claims.csv` holds it."""

import pandas as pd

from rbgarch.figures.results import PAPER_MODELS
from rbgarch.verdicts import prediction, risk, simulations
from rbgarch.verdicts.claim import ALLOWANCE, AnyTables, Claim, reaches

COLUMNS = ["claim", "paper", "this_run", "verdict", "rule", "figure", "leans"]
FEWEST_CONVERGED = 0.8


def judge(tables: AnyTables) -> pd.DataFrame:
    """A row a claim, in the paper's order."""
    from_fits = [
        prediction.higher_log_score(tables),
        prediction.most_months(tables),
        prediction.waic_wins(tables),
        prediction.significant_gains(tables),
        risk.better_var(tables, "in"),
        risk.better_var(tables, "out"),
        risk.breach_bias(tables, "rbgarch"),
        risk.breach_bias(tables, "garch"),
    ]
    fits = tables["diagnostics"]
    converged = fits.loc[fits["model"].isin(PAPER_MODELS), "converged"]
    if len(converged) and converged.mean() < FEWEST_CONVERGED:
        doubt = f"{int(converged.sum()):,} of the {len(converged):,} fits converged: too few."
        from_fits = [c._replace(decided=False, this_run=f"{c.this_run} {doubt}") for c in from_fits]
    claims = [
        one_factor(tables),
        *from_fits,
        simulations.uniform_ranks(tables),
        simulations.calibrated_intervals(tables),
        simulations.shrinking_widths(tables),
    ]
    return pd.DataFrame([[getattr(c, name) for name in COLUMNS] for c in claims], columns=COLUMNS)


def one_factor(tables: AnyTables) -> Claim:
    hubs, days, share = tables["descriptive/first_component"].iloc[0][["hubs", "days", "share"]]
    return Claim(
        "One factor drives the hubs' returns",
        "The first component holds 74% of the Spearman matrix of 40 hubs.",
        f"{share:.1%} for {hubs:.0f} hubs." if hubs > 1 else "There is no second hub to compare.",
        reaches(share, 0.74 - ALLOWANCE) if hubs > 1 else None,
        hubs >= 5 and days >= 250,
        "Holds at 64% or more. Needs 5 hubs with 250 days each.",
        "fig03_hub_returns",
    )
