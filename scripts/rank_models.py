"""The league table and the PIT histograms, a portfolio at a time to bound memory."""

import pandas as pd

from rbgarch.evaluation.league import league, pit_histogram
from rbgarch.forecasting.portfolios import MIX, Portfolios
from rbgarch.frames import write_table
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    config, standings, histograms = job.settings, [], []
    portfolios = Portfolios.from_config(config["risk"])
    for name, (_, spot) in zip(portfolios.names, portfolios.weights, strict=True):
        forecasts = pd.read_parquet(
            job.input.forecasts if name == MIX else job.input.position_forecasts,
            filters=[("sample", "=", "out"), ("portfolio", "=", name), ("spot_weight", "=", spot)],
        )
        standings.append(league(forecasts, "arch_t", config["seed"]))
        histograms.append(pit_histogram(forecasts))
    write_table(job.output.league, pd.concat(standings))
    write_table(job.output.pit, pd.concat(histograms))
