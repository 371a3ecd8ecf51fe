"""One batch of simulations, unless an earlier attempt at this job has stored it."""

from rbgarch.files import read_json
from rbgarch.fitting.engine import Engine
from rbgarch.pipeline.jobs import Job
from rbgarch.simulation.batch import Batch


def run(job: Job) -> None:
    path = "simulations/{model}/{batch}.json".format(**vars(job.wildcards))
    if not (file := job.results / "fits" / path).exists():
        batch = Batch(**read_json(job.input.plan)["batches"][path])
        engine = Engine(**job.settings["engine"])
        batch.save(file, batch.run(engine, job.input.program), engine)
