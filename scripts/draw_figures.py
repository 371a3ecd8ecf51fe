"""Draw one group of figures, or the folders of figures."""

from pathlib import Path
from typing import Any

from rbgarch.figures.catalogue import in_group
from rbgarch.figures.drawing import draw_figures, draw_hub_charts, draw_other_sbc
from rbgarch.figures.results import Tables
from rbgarch.pipeline.jobs import logged

snakemake: Any

with logged(snakemake.log[0]):
    results, simulated = Path(snakemake.params.settings["results"]), snakemake.params.simulated
    tables, figures = Tables(results / "tables"), results / "figures"
    if group := snakemake.params.get("group"):
        draw_figures(in_group(group), tables, figures, simulated)
    else:
        draw_hub_charts(tables, Path(snakemake.input.forecasts), figures, simulated)
        draw_other_sbc(tables, figures, simulated)
