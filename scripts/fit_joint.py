"""The joint stage of one window."""

from pathlib import Path
from typing import Any

from rbgarch.fitting.store import load_or_set_aside
from rbgarch.joint.stage import fit_joint
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    members = [load_or_set_aside(Path(path)) for path in snakemake.input.members]
    fit = fit_joint(members, Path(snakemake.input.program))
    fit.save(Path(snakemake.output.fit))
    print(fit.sample.diagnostics)
