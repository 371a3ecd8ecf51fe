"""One fit of the plan: `python -m rbgarch.pipeline.fit_job OUTPUT LOG`."""

import sys
from pathlib import Path

from rbgarch.fitting.store import Fit, load_or_set_aside
from rbgarch.fitting.task import FitSettings, FitTask
from rbgarch.joint.stage import JOINT, fit_joint
from rbgarch.models.registry import BAYESIAN
from rbgarch.pipeline.jobs import logged
from rbgarch.pipeline.plan import Plan


def planned_fit(results: Path, path: str) -> Fit:
    """Make the fit that the plan names `path`."""
    plan, model = Plan.load(results / "work/plan.json"), path.partition("/")[0]
    settings = FitSettings.from_dict(plan.settings)
    compiled = settings.engine.compiled_in(results, model)
    if model == JOINT:
        members = [load_or_set_aside(results / "fits" / part) for part in plan.joint_fits[path]]
        return fit_joint(members, compiled)
    hub, start, part = plan.fits[path]
    series = plan.market if part == "market" else plan.hubs[hub]
    days = plan.history(hub)[start : start + plan.length]
    return FitTask(BAYESIAN[model], part, series, days, settings).run(compiled)


if __name__ == "__main__":
    with logged(sys.argv[2]):
        output = Path(sys.argv[1])
        fits = next(folder for folder in output.parents if folder.name == "fits")
        fit = planned_fit(fits.parent, output.relative_to(fits).as_posix())
        fit.save(output)
        print(fit.model, fit.series, *fit.days.dates[[0, -1]], fit.sample.diagnostics)
