"""Tabulate the fits' diagnostics and parameters."""

from pathlib import Path
from typing import Any

from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import logged, tell
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.summaries import convergence_notice, fit_tables, representative_fit

snakemake: Any

with logged(snakemake.log[0]):
    plan = Plan.load(Path(snakemake.input.plan))
    diagnostics, parameters = fit_tables(plan)
    write_table(snakemake.output.diagnostics, diagnostics)
    write_table(snakemake.output.parameters, parameters)
    write_table(snakemake.output.mcmc, representative_fit(plan, diagnostics))
    tell(convergence_notice(diagnostics))
