"""VaR and ES in dollars for a book of spot and futures positions."""

import argparse
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from rbgarch.desk.defaults import LEVELS, LONGEST_HORIZON, PATHS, PRICE_CAP


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--data", type=Path, required=True, metavar="DIR", help="the folder of price exports")
    add("--positions", type=Path, required=True, metavar="FILE", help="CSV or Excel: series, mmbtu")
    add(
        "--horizon", type=int, default=1, metavar="DAYS", help=f"1 to {LONGEST_HORIZON} (default 1)"
    )
    add("--levels", type=float, nargs="+", default=LEVELS, metavar="P", help="default: 0.99 0.998")
    add("--date", help="use prices up to this date (default: all)")
    add("--format", choices=("table", "csv", "json"), default="table")
    add(
        "--returns",
        choices=("auto", "log", "relative"),
        default="auto",
        help="auto: relative for prices near or below zero",
    )
    add(
        "--price-cap",
        type=float,
        default=PRICE_CAP,
        metavar="X",
        help="simulated prices stay within this multiple of today's (default %(default)g)",
    )
    add("--paths", type=int, default=PATHS, help="simulated paths (default %(default)d)")
    add("--seed", type=int, help="of the simulation; the fits keep the config's seed")
    add(
        "--results",
        type=Path,
        metavar="DIR",
        help="where fits are kept and reused (default: the study's results folder)",
    )
    add("--configfile", type=Path, metavar="FILE", help="settings, as in config.yaml")
    add(
        "--cores",
        type=int,
        default=os.cpu_count() or 1,
        help="fits to run at once (default: all cores)",
    )


def run(arguments: argparse.Namespace) -> int:
    from rbgarch.config import read_yaml, resolve_config
    from rbgarch.desk.forecast import forecast
    from rbgarch.desk.positions import read_positions
    from rbgarch.desk.prices import read_prices
    from rbgarch.desk.printing import FORMATS

    given: dict[str, Any] = read_yaml(arguments.configfile) if arguments.configfile else {}
    given["data"] = str(arguments.data)
    if arguments.results:
        given["results"] = str(arguments.results)
    config = resolve_config(given)
    positions = read_positions(arguments.positions)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as reading:
        prices = read_prices(arguments.data, **config["reading"])
    risk = forecast(
        prices,
        positions,
        horizon=arguments.horizon,
        levels=arguments.levels,
        date=arguments.date,
        returns=arguments.returns,
        price_cap=arguments.price_cap,
        paths=arguments.paths,
        seed=arguments.seed,
        results=config["results"],
        config=config,
        cores=arguments.cores,
    )
    risk.warnings.extend(str(w.message) for w in reading or [] if w.category is UserWarning)
    print(FORMATS[arguments.format](risk))
    for warning in risk.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return 0
