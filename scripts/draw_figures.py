"""Draw one group of figures, or the folders of figures."""

from rbgarch.figures.catalogue import in_group
from rbgarch.figures.drawing import draw_figures, draw_hub_charts, draw_other_sbc
from rbgarch.figures.results import Tables
from rbgarch.pipeline.jobs import Job


def run(job: Job) -> None:
    results, simulated = job.results, job.settings["simulated"]
    tables, figures = Tables(results / "tables"), results / "figures"
    if group := getattr(job.params, "group", None):
        draw_figures(in_group(group), tables, figures, simulated)
    else:
        draw_hub_charts(tables, job.input.forecasts, figures, simulated)
        draw_other_sbc(tables, figures, simulated)
