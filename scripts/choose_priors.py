"""Write the priors that the fits use."""

from rbgarch.files import write_json
from rbgarch.frames import read_table
from rbgarch.models.pooled import read_prior
from rbgarch.models.priors import PAPER, from_table, with_zeta
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    calibrated = job.input.calibrated
    priors = from_table(read_table(calibrated)) if calibrated else PAPER
    if job.input.pooled:
        priors = {**priors, **read_prior(job.input.pooled).priors}
    write_json(job.output.priors, with_zeta(priors, job.settings["realized"]["zeta"]))
