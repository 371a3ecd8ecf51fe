"""Read the exports, curate them, and show the data check."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from rbgarch.exports.reader import read_exports
from rbgarch.exports.settings import ReadingSettings
from rbgarch.frames import write_table
from rbgarch.market.curation import curate
from rbgarch.market.findings import findings_table, summary
from rbgarch.market.settings import MarketSettings
from rbgarch.pipeline.guard import admit_prices, record_prices
from rbgarch.pipeline.jobs import logged, tell

snakemake: Any

with logged(snakemake.log[0]):
    config, results = snakemake.params.settings, Path(snakemake.params.settings["results"])
    exports = read_exports([*map(Path, snakemake.input)], ReadingSettings(**config["reading"]))
    revisions = admit_prices(exports.prices, results, config["allow_other_data"])
    market = curate(exports, MarketSettings.from_config(config))
    findings = pd.concat([findings_table(revisions), market.findings], ignore_index=True)
    replace(market, findings=findings).save(snakemake.output.market)
    write_table(snakemake.output.series, market.series)
    write_table(snakemake.output.findings, findings)
    record_prices(exports.prices, results)
    tell(f"Hubs in the study: {len(market.hubs)}.\n{summary(findings)}")
