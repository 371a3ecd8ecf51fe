"""Gather the hubs' WAIC, and test each model against the baseline."""

from typing import Any

from rbgarch.evaluation.waic import wilcoxon_by_hub
from rbgarch.frames import read_tables, write_table
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    waic = read_tables(snakemake.input.tables)
    write_table(snakemake.output.waic, waic)
    write_table(snakemake.output.tests, wilcoxon_by_hub(waic))
