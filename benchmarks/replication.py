"""The tables of docs/replication.md, from a results folder.

    python benchmarks/replication.py RESULTS

The folder needs the targets `fits waic backtests describe describe_waic`. Without `simulations`,
the claims that rest on them are marked as not run.
"""

import sys
from pathlib import Path

import pandas as pd

from rbgarch.figures.results import Tables
from rbgarch.verdicts import simulations
from rbgarch.verdicts.judge import judge

SIMULATED = {
    "sbc_tests": ["model", "simulations", "adjusted_p"],
    "coverage": ["model", "coverage", "level", "length"],
    "width_rates": ["model", "parameter", "rate", "rate_se"],
}


def claims(tables: Tables) -> pd.DataFrame:
    not_run = []
    if not (tables.folder / "sbc_tests.csv").exists():
        for name, columns in SIMULATED.items():
            tables[name] = pd.DataFrame(columns=columns, dtype=float)
        rules = simulations.uniform_ranks, simulations.calibrated_intervals
        not_run = [rule(tables).claim for rule in (*rules, simulations.shrinking_widths)]
    table = judge(tables).set_index("claim")
    table["verdict"] += ("; leans " + table["leans"]).where(table["leans"] != "", "")
    table.loc[not_run, ["this_run", "verdict"]] = "", "not run"
    return table[["paper", "this_run", "verdict"]]


def costs(diagnostics: pd.DataFrame) -> pd.DataFrame:
    fits = diagnostics.assign(retried=diagnostics["attempts"] > 1, several=diagnostics["modes"] > 1)
    return fits.groupby("model").agg(
        fits=("converged", "size"),
        converged=("converged", "sum"),
        retried=("retried", "sum"),
        several_modes=("several", "sum"),
        sampling_cpu_seconds=("cpu_seconds", "sum"),
    )


def main() -> None:
    tables = Tables(Path(sys.argv[1], "tables"))
    print("| Claim | The paper | This run | Verdict |\n|---|---|---|---|")
    for row in claims(tables).itertuples():
        print("|", " | ".join(row), "|")
    print()
    print(costs(tables["diagnostics"]).to_string(float_format="{:.0f}".format))


if __name__ == "__main__":
    main()
