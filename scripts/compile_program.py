"""Compile one Stan program, once for all its fits."""

from rbgarch.fitting.engine import Engine
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    engine = Engine(**job.settings["engine"])
    engine.compile(job.wildcards.program, job.output.program)
