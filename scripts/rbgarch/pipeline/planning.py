"""Making the plan from a curated market."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from rbgarch.fitting.task import FitSettings, FitTask
from rbgarch.forecasting.windows import rolling_windows
from rbgarch.joint.stage import joint_fit_path
from rbgarch.models.observations import Observations
from rbgarch.models.registry import BAYESIAN
from rbgarch.text import slug


def plan_study(
    histories: Mapping[str, Observations], config: Mapping[str, Any], settings: FitSettings
) -> dict[str, Any]:
    """The fields of a `Plan`, from each hub's whole history by name."""
    length, step, market = (
        config["windows"]["length"],
        config["windows"]["step"],
        config["series"]["market"],
    )
    models = [BAYESIAN[name] for name in config["models"] if name in BAYESIAN]
    fits: dict[str, tuple[str, int, str]] = {}
    posteriors: dict[str, dict[str, list[list[str]]]] = {}
    for name, history in histories.items():
        hub = slug(name)
        posteriors[hub] = {model.name: [] for model in models}
        for window in rolling_windows(len(history), length, step):
            days = history[window.start : window.end]
            for model in models:
                paths = []
                for part in model.parts:
                    # Hubs on one calendar get the same path for the market's half: one fit.
                    task = FitTask(
                        model, part, market if part == "market" else name, days, settings
                    )
                    fits.setdefault(task.path, (hub, window.start, part))
                    paths.append(task.path)
                posteriors[hub][model.name].append(paths)

    joint_model = next((name for name in BAYESIAN if name in config["models"]), None)
    joint_hubs = _largest_calendar(histories) if joint_model else []
    by_hub = [posteriors[hub][str(joint_model)] for hub in joint_hubs]
    members = [[path for parts in window for path in parts] for window in zip(*by_hub, strict=True)]
    return {
        "settings": asdict(settings),
        "models": config["models"],
        "market": market,
        "length": length,
        "step": step,
        "hubs": {slug(name): name for name in histories},
        "posteriors": posteriors,
        "fits": fits,
        "joint_model": joint_model,
        "joint_hubs": joint_hubs,
        "joint_fits": {joint_fit_path(paths, settings): paths for paths in members},
    }


def _largest_calendar(histories: Mapping[str, Observations]) -> list[str]:
    """The joint stage needs one calendar: under pairwise alignment, the one with most hubs."""
    groups = defaultdict(list)
    for name, history in histories.items():
        groups[history.dates.tobytes()].append(slug(name))
    return sorted(max(groups.items(), key=lambda group: (len(group[1]), len(group[0])))[1])
