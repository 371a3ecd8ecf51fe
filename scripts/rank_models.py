"""The league table and the PIT histograms, a portfolio at a time to bound memory."""

from typing import Any

import pandas as pd

from rbgarch.evaluation.league import league, pit_histogram
from rbgarch.forecasting.portfolios import MIX, Portfolios
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    config, standings, histograms = snakemake.params.settings, [], []
    portfolios = Portfolios.from_config(config["risk"])
    for name, (_, spot) in zip(portfolios.names, portfolios.weights, strict=True):
        forecasts = pd.read_parquet(
            snakemake.input.forecasts if name == MIX else snakemake.input.position_forecasts,
            filters=[("sample", "=", "out"), ("portfolio", "=", name), ("spot_weight", "=", spot)],
        )
        standings.append(league(forecasts, "arch_t", config["seed"]))
        histograms.append(pit_histogram(forecasts))
    write_table(snakemake.output.league, pd.concat(standings))
    write_table(snakemake.output.pit, pd.concat(histograms))
