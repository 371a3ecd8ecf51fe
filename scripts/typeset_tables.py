"""The paper's five tables, as CSV and LaTeX."""

from rbgarch.figures.results import Tables
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import Job
from rbgarch.report.paper_tables import typeset_tables


def run(job: Job) -> None:
    folder, market = job.results / "tables", Market.load(job.input.market)
    typeset_tables(Tables(folder), market, folder, job.settings["simulated"])
