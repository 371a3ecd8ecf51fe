"""Record what the results were made from."""

import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from rbgarch.exports.listing import list_exports
from rbgarch.files import file_hash, write_json
from rbgarch.pipeline.jobs import logged

PACKAGES = [
    "rbgarch",
    "arch",
    "arviz",
    "cmdstanpy",
    "matplotlib",
    "numpy",
    "pandas",
    "pyarrow",
    "scipy",
    "snakemake",
    "stanli",
    "statsmodels",
]

snakemake: Any

with logged(snakemake.log[0]):
    config = snakemake.params.config
    folder = Path(config["data"] or snakemake.input[0])
    record = {
        "format_version": 1,
        "simulated": not config["data"],
        "config": config,
        "inputs": {str(path.relative_to(folder)): file_hash(path) for path in list_exports(folder)},
        "engine": snakemake.params.engine,
        "python": platform.python_version(),
        "packages": {name: metadata.version(name) for name in PACKAGES},
    }
    write_json(snakemake.output.record, record)
