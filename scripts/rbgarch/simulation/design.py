"""Which simulations the study runs."""

from collections.abc import Mapping
from typing import Any

BATCH = 10  # simulations a job


def simulation_batches(config: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The `study`, `model`, `length`, `first` simulation and `number` of every job."""
    sbc, coverage = config["simulations"]["sbc"], config["simulations"]["coverage"]
    designs = [("sbc", model, sbc["length"], sbc["count"]) for model in sbc["models"]]
    designs += [("coverage", "rbgarch", days, coverage["count"]) for days in coverage["lengths"]]
    return [
        {
            "study": study,
            "model": model,
            "length": length,
            "first": first,
            "number": min(BATCH, count - first),
        }
        for study, model, length, count in designs
        for first in range(0, count, BATCH)
        if model in config["models"]
    ]
