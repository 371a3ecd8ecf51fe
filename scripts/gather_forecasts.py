"""Collect the hubs' forecasts and backtests."""

from pathlib import Path
from typing import Any

from rbgarch.files import link_or_copy
from rbgarch.forecasting.portfolios import MIX
from rbgarch.frames import read_tables, write_table
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    for kind in ("forecasts", "position_forecasts"):
        for folder in snakemake.input.folders:
            for file in Path(folder, kind).glob("*.parquet"):
                link_or_copy(file, Path(snakemake.output[kind], file.name))
    backtests = read_tables(snakemake.input.backtests)
    mixes = backtests["portfolio"] == MIX
    write_table(snakemake.output.backtests, backtests[mixes])
    write_table(snakemake.output.position_backtests, backtests[~mixes])
