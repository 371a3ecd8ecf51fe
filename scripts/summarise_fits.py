"""Tabulate the fits' diagnostics and parameters."""

from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import Job, tell
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.summaries import convergence_notice, fit_tables, representative_fit


def run(job: Job) -> None:
    plan = Plan.load(job.input.plan)
    diagnostics, parameters = fit_tables(plan)
    write_table(job.output.diagnostics, diagnostics)
    write_table(job.output.parameters, parameters)
    write_table(job.output.mcmc, representative_fit(plan, diagnostics))
    tell(convergence_notice(diagnostics))
