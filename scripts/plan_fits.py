"""List every fit, and store each hub's history for the jobs."""

import numpy as np

from rbgarch.files import atomic, read_json, write_json
from rbgarch.fitting.engine import Engine
from rbgarch.fitting.sampler import SamplerSettings
from rbgarch.fitting.task import FitSettings
from rbgarch.market.history import hub_histories
from rbgarch.market.market import Market
from rbgarch.market.settings import MarketSettings
from rbgarch.models.registry import regressors_of
from rbgarch.pipeline.jobs import Job
from rbgarch.pipeline.planning import plan_study
from rbgarch.pipeline.stored_weather import load_weather
from rbgarch.text import slug


def run(job: Job) -> None:
    config = job.settings
    settings = FitSettings(
        read_json(job.input.priors),
        SamplerSettings.from_config(config["sampler"]),
        Engine(**job.settings["engine"]),
        config["seed"],
    )
    market = Market.load(job.input.market)
    weather = load_weather(job.input.weather, market) if job.input.weather else None
    histories = hub_histories(
        market, MarketSettings.from_config(config), regressors_of(config["models"]), weather
    )
    for hub, history in histories.items():
        with atomic(job.output.histories / f"{slug(hub)}.npz") as partial:
            np.savez(partial, **vars(history))
    with job.trace.ignoring(job.results / "fits"):  # which fits exist is asked anew on every run
        plan = plan_study(histories, config, settings, job.results / "fits", job.refit)
    write_json(job.output.plan, plan)
