"""Backtest one hub's forecasts."""

from rbgarch.evaluation.backtests import backtest
from rbgarch.frames import read_tables, write_table
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    forecasts = read_tables(sorted(job.input.folder.glob("*/*.parquet")))
    write_table(job.output.table, backtest(forecasts))
