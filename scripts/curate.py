"""Read the exports, curate them, and show the data check."""

from dataclasses import replace

import pandas as pd

from rbgarch.exports.reader import read_exports
from rbgarch.exports.settings import ReadingSettings
from rbgarch.frames import write_table
from rbgarch.market.curation import curate
from rbgarch.market.findings import findings_table, summary
from rbgarch.market.settings import MarketSettings
from rbgarch.pipeline.guard import admit_prices, record_prices
from rbgarch.pipeline.jobs import Job, tell


def run(job: Job) -> None:
    config, results = job.settings, job.results
    exports = read_exports(list(job.input), ReadingSettings(**config["reading"]))
    with job.trace.ignoring(results / "fits"):  # the last run's prices only feed a warning
        revisions = admit_prices(exports.prices, results, config["allow_other_data"])
    market = curate(exports, MarketSettings.from_config(config))
    findings = pd.concat([findings_table(revisions), market.findings], ignore_index=True)
    replace(market, findings=findings).save(job.output.market)
    write_table(job.output.series, market.series)
    write_table(job.output.findings, findings)
    record_prices(exports.prices, results)
    tell(f"Hubs in the study: {len(market.hubs)}.\n{summary(findings)}")
