"""The paper's five tables, as CSV and LaTeX."""

from pathlib import Path
from typing import Any

from rbgarch.figures.results import Tables
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import logged
from rbgarch.report.paper_tables import typeset_tables

snakemake: Any

with logged(snakemake.log[0]):
    folder, market = Path(snakemake.output[0]).parent, Market.load(snakemake.input.market)
    typeset_tables(Tables(folder), market, folder, snakemake.params.simulated)
