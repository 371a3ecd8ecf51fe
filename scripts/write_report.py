"""Judge the paper's claims, and put everything on one page."""

from pathlib import Path
from typing import Any

from rbgarch.files import read_json
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import logged
from rbgarch.report.page import write_report

snakemake: Any

with logged(snakemake.log[0]):
    market, provenance = Market.load(snakemake.input.market), read_json(snakemake.input.provenance)
    write_report(Path(snakemake.output.page).parent, market, provenance)
