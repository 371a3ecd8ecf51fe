"""The league, the conditional backtests and the PITs, a portfolio at a time to bound memory."""

import pandas as pd

from rbgarch.evaluation.conditions import after_spike, conditional_backtests
from rbgarch.evaluation.contests import contests
from rbgarch.evaluation.decomposition import decompose
from rbgarch.evaluation.league import league, pit_histogram
from rbgarch.evaluation.prior_overlap import calibration_periods
from rbgarch.forecasting.portfolios import MIX, Portfolios
from rbgarch.frames import read_parquet, write_table
from rbgarch.market.market import Market
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    config, standings, conditions, histograms = job.settings, [], [], []
    returns, definition = Market.load(job.input.market).returns, config["curation"]["returns"]
    spiked = after_spike(returns)
    seen = calibration_periods(config["seasonal_prior"], config["weather_prior"])
    if config["simulated"] and not config["seasonal_prior"]:
        # The shipped prior has seen real prices only, whatever dates the demo's prices bear.
        seen = {}
    portfolios = Portfolios.from_config(config["risk"])
    for name, (_, spot) in zip(portfolios.names, portfolios.weights, strict=True):
        forecasts = read_parquet(
            job.input.forecasts if name == MIX else job.input.position_forecasts,
            filters=[("sample", "=", "out"), ("portfolio", "=", name), ("spot_weight", "=", spot)],
        )
        levels = list(contests(forecasts))
        standings.append(league(levels, config["seed"], returns, definition, seen))
        conditions.append(conditional_backtests(levels, spiked))
        histograms.append(pit_histogram(forecasts))
    write_table(job.output.league, pd.concat(standings))
    write_table(job.output.decomposition, decompose(pd.concat(standings)))
    write_table(job.output.conditions, pd.concat(conditions))
    write_table(job.output.pit, pd.concat(histograms))
