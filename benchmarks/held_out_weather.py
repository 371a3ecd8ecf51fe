"""The held-out test of `rbgarch_weather`: chosen on data up to 2018, run to February 2021.

    python benchmarks/held_out_weather.py PRICES WEATHER FOLDER

With the FOLDER of `held_out.py`, it reuses the seasonal model's prior and fits.
"""

import shutil
import sys
from pathlib import Path

from held_out import HUBS, LAST_SEEN, STORM, STUDY, means, print_losses, run, spot_days

MODEL, RIVAL = "rbgarch_weather", "rbgarch_seasonal"
LAST_DAY = "2021-02-28"
REGIONS = {
    "Northeast": ["TETCO-M3", "Iroquois-Z2", "Transco-Z6 (NY)"],
    "Appalachia": ["Eastern Gas-South", "Leidy-Transco", "TCO"],
    "Midcontinent": ["Chicago", "Michcon", "Panhandle", "NNG-Ventura"],
    "Gulf": ["NGUSHHUB", "TGP-Z0 South", "FGT-Z3", "Carthage"],
}


def report(results: Path) -> None:
    days = spot_days(results)
    winter = days["date"].dt.month.isin([12, 1, 2])
    cases = {
        "all days": days,
        "winter": days[winter],
        "without the storm": days[~days["date"].between(*STORM)],
        "winter, without it": days[winter & ~days["date"].between(*STORM)],
        **{region: days[days["hub"].isin(hubs)] for region, hubs in REGIONS.items()},
        **{f"{r}, winter": days[winter & days["hub"].isin(hubs)] for r, hubs in REGIONS.items()},
    }
    print_losses(cases, MODEL, RIVAL)
    for model in (MODEL, RIVAL):
        table = means(cases, "breaches", model).round(2)
        print(f"Breaches of {model} over their expected number\n{table}\n")


def main() -> None:
    assert sorted(hub for hubs in REGIONS.values() for hub in hubs) == sorted(HUBS)
    data, weather, folder = (Path(argument).resolve() for argument in sys.argv[1:4])
    shared = {"weather": str(weather), "seasonal_prior": STUDY["seasonal_prior"]}
    run(folder / "prior", data, {"end": LAST_SEEN}, "seasonal_prior")
    run(folder / "weather_prior", data, shared | {"end": LAST_SEEN}, "weather_prior")

    results, seasonal_fits = folder / "weather/results", folder / f"test/results/fits/{RIVAL}"
    own = {
        "models": [MODEL, RIVAL],
        "weather_prior": "../weather_prior/results/tables/weather_prior.csv",
        "end": LAST_DAY,
    }
    run(results.parent, data, STUDY | shared | own, "curate")
    if seasonal_fits.is_dir():
        shutil.copytree(seasonal_fits, results / "fits" / RIVAL, dirs_exist_ok=True)
    run(results.parent, data, STUDY | shared | own, "backtests")
    report(results)


if __name__ == "__main__":
    main()
