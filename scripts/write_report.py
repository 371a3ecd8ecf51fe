"""Put everything on one page."""

from rbgarch.files import read_json
from rbgarch.frames import read_table
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import Job
from rbgarch.report.page import write_report


def run(job: Job) -> None:
    market, provenance = Market.load(job.input.market), read_json(job.input.provenance)
    regions = read_table(job.input.regions) if job.input.regions else None
    write_report(job.results, market, provenance, job.settings["figures"]["formats"], regions)
