"""The tables behind the figures of the prices, or behind those of WAIC."""

from pathlib import Path
from typing import Any

from rbgarch.descriptive.comparison import compare_waic
from rbgarch.descriptive.describe import describe
from rbgarch.frames import read_table, write_table
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    if snakemake.input.get("waic"):
        tables = compare_waic(read_table(snakemake.input.waic))
    else:
        tables = describe(Market.load(snakemake.input.market), snakemake.params.window)
    for path in map(Path, snakemake.output):
        write_table(path, tables[path.stem])
