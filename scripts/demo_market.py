"""Write the demo's simulated market."""

from pathlib import Path
from typing import Any

from rbgarch.market.demo import write_demo_market
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    write_demo_market(Path(snakemake.output.folder), snakemake.params.seed, days=640, hubs=3)
