"""The tables behind the figures of the prices, or behind those of WAIC."""

from rbgarch.descriptive.comparison import compare_waic
from rbgarch.descriptive.describe import describe
from rbgarch.frames import read_table, write_table
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    if hasattr(job.input, "waic"):
        tables = compare_waic(read_table(job.input.waic))
    else:
        tables = describe(Market.load(job.input.market), job.settings["windows"]["length"])
    for path in job.output:
        write_table(path, tables[path.stem])
