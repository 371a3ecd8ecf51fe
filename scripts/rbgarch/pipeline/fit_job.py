"""One fit of the plan: `python -m rbgarch.pipeline.fit_job PROGRAM OUTPUT LOG`."""

import sys
from pathlib import Path

from rbgarch.fitting.task import FitSettings, FitTask
from rbgarch.models.registry import BAYESIAN
from rbgarch.pipeline.jobs import logged
from rbgarch.pipeline.plan import Plan


def run_planned_fit(program: Path, output: Path) -> None:
    results, path = output.parents[3], "/".join(output.parts[-3:])
    plan = Plan.load(results / "work/plan.json")
    hub, start, part = plan.fits[path]
    task = FitTask(
        BAYESIAN[output.parts[-3]],
        part,
        plan.market if part == "market" else plan.hubs[hub],
        plan.history(hub)[start : start + plan.length],
        FitSettings.from_dict(plan.settings),
    )
    fit = task.run(program)
    fit.save(output)
    print(fit.model, fit.series, *fit.days.dates[[0, -1]], fit.sample.diagnostics)


if __name__ == "__main__":
    with logged(sys.argv[3]):
        run_planned_fit(Path(sys.argv[1]), Path(sys.argv[2]))
