"""Judge the paper's claims."""

from rbgarch.figures.results import Tables
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import Job
from rbgarch.verdicts.judge import judge


def run(job: Job) -> None:
    write_table(job.output.claims, judge(Tables(job.results / "tables")))
