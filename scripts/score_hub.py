"""WAIC and PSIS-LOO of one hub's fits."""

from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import Job
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.scoring import hub_criteria


def run(job: Job) -> None:
    plan = Plan.load(job.input.plan)
    write_table(job.output.table, hub_criteria(plan, job.wildcards.hub))
