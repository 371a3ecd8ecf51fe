"""The joint stage's estimates, and its basket's forecasts and backtests."""

from pathlib import Path
from typing import Any

from rbgarch.evaluation.backtests import backtest
from rbgarch.forecasting.portfolios import Portfolios
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import logged
from rbgarch.pipeline.joint_stage import joint_tables
from rbgarch.pipeline.plan import Plan

snakemake: Any

with logged(snakemake.log[0]):
    plan, risk = Plan.load(Path(snakemake.input.plan)), snakemake.params.risk
    tables = joint_tables(plan, Portfolios.from_config(risk), risk["points"])
    tables["backtests"] = backtest(tables["forecasts"])
    for name, table in tables.items():
        write_table(snakemake.output[name], table)
