"""The fits behind a book, made once and then reused."""

import multiprocessing
import tempfile
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from rbgarch.desk.inputs import Leg
from rbgarch.errors import InputError
from rbgarch.fitting.engine import choose_engine
from rbgarch.fitting.sampler import SamplerSettings
from rbgarch.fitting.store import DamagedFitError, Fit
from rbgarch.fitting.task import FitSettings, FitTask
from rbgarch.frames import read_table
from rbgarch.models.priors import PAPER, Priors, from_table, with_zeta
from rbgarch.models.rbgarch_t import RbgarchT

MODEL = RbgarchT()


def latest_fits(
    legs: list[Leg], config: Mapping[str, Any], results: Path | None, cores: int
) -> list[Fit]:
    """Fits are named as the study names them, so either one reuses what the other has made."""
    if results is None:
        with tempfile.TemporaryDirectory() as scratch:
            return latest_fits(legs, config, Path(scratch), cores)
    engine = choose_engine(config["engine"])
    sampler = SamplerSettings.from_config(config["sampler"])
    settings = FitSettings(_priors(config, results), sampler, engine, config["seed"])
    tasks = [FitTask(MODEL, "pair", leg.name, leg.days, settings) for leg in legs]
    missing = [task for task in tasks if not _is_stored(results / "fits" / task.path)]
    compiled = engine.compiled_in(results, MODEL.name)
    make = partial(_make, compiled=compiled, folder=results / "fits")
    if min(cores, len(missing)) > 1:
        # Processes, because the embedded engine cannot be called from other threads.
        with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as pool:
            list(pool.map(make, missing))
    else:
        list(map(make, missing))
    fits = [Fit.load(results / "fits" / task.path) for task in tasks]
    for fit in fits:
        if not fit.sample.parameters:
            raise InputError(
                f"{fit.series} has no fit ({fit.sample.diagnostics['problem']}). Check its prices."
            )
    return fits


def _make(task: FitTask, compiled: Path, folder: Path) -> None:
    task.run(compiled).save(folder / task.path)


def _is_stored(path: Path) -> bool:
    try:
        Fit.load(path)
    except (FileNotFoundError, DamagedFitError):
        return False
    return True


def _priors(config: Mapping[str, Any], results: Path) -> Priors:
    priors = PAPER
    if config["priors"] == "calibrated":
        table = results / "tables/priors.csv"
        if not table.exists():
            raise InputError(
                "priors is calibrated, but the results folder has no tables/priors.csv. Make it "
                "with `rbgarch run priors`, or set priors to paper."
            )
        priors = from_table(read_table(table))
    return with_zeta(priors, config["realized"]["zeta"])
