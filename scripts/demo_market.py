"""Write the demo's simulated market."""

from rbgarch.format_1.demo import STAMP
from rbgarch.market.demo import DEMO_SIZE, write_demo_market
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    write_demo_market(job.output.folder, job.settings["seed"], **DEMO_SIZE)
    (job.output.folder / STAMP).touch()
