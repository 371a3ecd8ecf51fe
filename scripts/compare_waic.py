"""Gather the hubs' WAIC, and test each model against the baseline."""

from rbgarch.evaluation.signed_ranks import wilcoxon_by_hub
from rbgarch.frames import read_tables, write_table
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    waic = read_tables(job.input.tables)
    write_table(job.output.waic, waic)
    write_table(job.output.tests, wilcoxon_by_hub(waic))
