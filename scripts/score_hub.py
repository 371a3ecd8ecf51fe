"""WAIC and PSIS-LOO of one hub's fits."""

from pathlib import Path
from typing import Any

from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import logged
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.scoring import hub_criteria

snakemake: Any

with logged(snakemake.log[0]):
    plan = Plan.load(Path(snakemake.input.plan))
    write_table(snakemake.output.table, hub_criteria(plan, snakemake.wildcards.hub))
