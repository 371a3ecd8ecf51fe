"""Backtest one hub's forecasts."""

from pathlib import Path
from typing import Any

from rbgarch.evaluation.backtests import backtest
from rbgarch.frames import read_tables, write_table
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    forecasts = read_tables(sorted(Path(snakemake.input.folder).glob("*/*.parquet")))
    write_table(snakemake.output.table, backtest(forecasts))
