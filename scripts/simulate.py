"""One batch of simulations."""

from pathlib import Path
from typing import Any

from rbgarch.files import read_json, write_json
from rbgarch.fitting.engine import Engine
from rbgarch.models.registry import BAYESIAN
from rbgarch.pipeline.jobs import logged
from rbgarch.seeds import derive_seed
from rbgarch.simulation.replicate import replicate, simulation_priors

snakemake: Any

with logged(snakemake.log[0]):
    job, params = snakemake.wildcards, snakemake.params
    design = {"study": job.study, "model": job.model, "length": int(job.length)}
    priors = simulation_priors(job.study, read_json(snakemake.input.priors))
    first = int(job.first)
    records = [
        design
        | replicate(
            BAYESIAN[job.model],
            priors,
            params.measures,
            int(job.length),
            Engine(**params.engine),
            Path(snakemake.input.program),
            derive_seed(params.seed, *design.values(), index),
        )
        for index in range(first, first + int(job.number))
    ]
    write_json(snakemake.output.batch, records)
