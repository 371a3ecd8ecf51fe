"""Write the demo's simulated market."""

from rbgarch.market.demo import write_demo_market
from rbgarch.pipeline.demo_format_1 import STAMP
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    write_demo_market(job.output.folder, job.settings["seed"], days=700, hubs=6)
    (job.output.folder / STAMP).touch()
