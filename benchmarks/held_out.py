"""The held-out test of `rbgarch_seasonal`: chosen on prices up to 2018, run on 2019 to 2021.

python benchmarks/held_out.py PRICES FOLDER
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

# Named before any forecast of 2019 to 2021 was seen: the league's eight, and six more that add
# New York, the upper Midwest, Marcellus, Appalachia, Florida and East Texas.
HUBS = [
    *("NGUSHHUB", "TGP-Z0 South", "Chicago", "Michcon", "TETCO-M3", "Iroquois-Z2"),
    *("Eastern Gas-South", "Panhandle", "Transco-Z6 (NY)", "NNG-Ventura", "Leidy-Transco"),
    *("TCO", "FGT-Z3", "Carthage"),
]
LAST_SEEN = "2018-12-31"
FIRST_FORECAST = "2019-01-01"
MODEL, RIVAL = "rbgarch_seasonal", "arch_x"
STUDY = {
    "hubs": HUBS,
    "models": [MODEL, RIVAL],
    "seasonal_prior": "../prior/results/tables/seasonal_prior.csv",
    "windows": {"first_forecast": FIRST_FORECAST},
    "sampler": {
        **{"chains": 2, "draws": 500, "warmup": 100, "retries": 1},
        "convergence": {"max_rhat": 1.05, "min_ess": 100},
    },
    "risk": {"spot_weights": [0.5, 1.0]},
}
SPOT = "futures_weight == 0 and level in (0.99, 0.998)"


def run(folder: Path, data: Path, settings: dict, target: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # Pairwise alignment keeps thin hubs, and no hub's missing day costs the others theirs.
    shared = {"format_version": 2, "data": str(data), "curation": {"alignment": "pairwise"}}
    (folder / "config.yaml").write_text(yaml.safe_dump(shared | settings), encoding="utf-8")
    command = Path(sys.executable).with_name("rbgarch")
    subprocess.run([command, "run", target, "--cores", "all"], cwd=folder, check=True)


def report(tables: Path) -> None:
    league = pd.read_csv(tables / "league.csv").query(SPOT)
    ratios = league.pivot(index="model", columns=["portfolio", "level"], values="loss_ratio")
    print(f"Quantile loss over {RIVAL}'s\n{ratios.assign(mean=ratios.mean(axis=1)).round(3)}\n")

    cases = pd.read_csv(tables / "conditional_backtests.csv").query(SPOT)
    for title, rows in {
        "99% VaR, worst weekday": cases.query("condition == 'weekday' and level == 0.99"),
        "99.8% VaR, winter": cases.query("case == 'winter' and level == 0.998"),
    }.items():
        worst = rows.groupby(["model", "portfolio"])["breach_ratio"].max().unstack()
        print(f"Breaches over their expected number: {title}\n{worst.round(2)}\n")


def main() -> None:
    data, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    run(folder / "prior", data, {"end": LAST_SEEN}, "seasonal_prior")
    run(folder / "test", data, STUDY, "backtests")
    report(folder / "test/results/tables")


if __name__ == "__main__":
    main()
