"""Compile one Stan program, once for all its fits."""

from pathlib import Path
from typing import Any

from rbgarch.fitting.engine import Engine
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    engine = Engine(**snakemake.params.engine)
    engine.compile(snakemake.wildcards.program, Path(snakemake.output.program))
