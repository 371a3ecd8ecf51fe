"""List every fit, and store each hub's history for the jobs."""

from pathlib import Path
from typing import Any

import numpy as np

from rbgarch.files import atomic, read_json, write_json
from rbgarch.fitting.engine import Engine
from rbgarch.fitting.sampler import SamplerSettings
from rbgarch.fitting.task import FitSettings
from rbgarch.market.market import Market
from rbgarch.pipeline.histories import hub_histories
from rbgarch.pipeline.jobs import logged
from rbgarch.pipeline.planning import plan_study
from rbgarch.text import slug

snakemake: Any

with logged(snakemake.log[0]):
    config = snakemake.params.settings
    settings = FitSettings(
        read_json(snakemake.input.priors),
        SamplerSettings.from_config(config["sampler"]),
        Engine(**snakemake.params.engine),
        config["seed"],
    )
    histories = hub_histories(Market.load(snakemake.input.market), config)
    for hub, history in histories.items():
        with atomic(Path(snakemake.output.histories) / f"{slug(hub)}.npz") as partial:
            np.savez(partial, **vars(history))
    write_json(snakemake.output.plan, plan_study(histories, config, settings))
