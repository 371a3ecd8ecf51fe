"""Write the priors that the fits use."""

from typing import Any

from rbgarch.files import write_json
from rbgarch.frames import read_table
from rbgarch.models.priors import PAPER, with_zeta
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    priors = PAPER
    if snakemake.input.calibrated:
        table = read_table(snakemake.input.calibrated)
        priors = {row.parameter: (row.mean, row.sd) for row in table.itertuples()}
    write_json(snakemake.output.priors, with_zeta(priors, snakemake.params.zeta))
