"""Write the priors that the fits use."""

from typing import Any

from rbgarch.files import write_json
from rbgarch.frames import read_table
from rbgarch.models.priors import PAPER, from_table, with_zeta
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    calibrated = snakemake.input.calibrated
    priors = from_table(read_table(calibrated)) if calibrated else PAPER
    write_json(snakemake.output.priors, with_zeta(priors, snakemake.params.zeta))
