"""Rank histograms, uniformity tests, coverage and interval widths."""

from typing import Any

from rbgarch.files import read_json
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import logged
from rbgarch.simulation import summaries

snakemake: Any

with logged(snakemake.log[0]):
    records = [record for batch in snakemake.input.batches for record in read_json(batch)]
    histograms = summaries.rank_histograms(records)
    write_table(snakemake.output.histogram, histograms)
    write_table(snakemake.output.tests, summaries.uniformity_tests(histograms))
    write_table(snakemake.output.coverage, summaries.interval_coverage(records))
    write_table(snakemake.output.rates, summaries.width_rates(records))
    write_table(snakemake.output.counts, summaries.simulation_counts(records))
