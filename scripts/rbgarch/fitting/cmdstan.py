"""CmdStan, through cmdstanpy 1.3 or 2."""

import logging
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cmdstanpy
import numpy as np

from rbgarch.errors import MachineError
from rbgarch.files import atomic
from rbgarch.fitting.engine import STATISTICS, Chains, Nuts
from rbgarch.models.observations import Array

# Rejected proposals and divergences are counted in the fit's diagnostics instead.
cmdstanpy.utils.get_logger().setLevel(logging.CRITICAL)

# What CmdStan says when a posterior defeats it. Any other failure is the machine's.
_GAVE_UP = re.compile(
    "Initialization failed|Exception initializing step size|Line search failed|not converge"
    "|Error evaluating model log probability|Optimization terminated with error"
)


@contextmanager
def _scratch() -> Iterator[str]:
    """A folder for one run. cmdstanpy reports a killed process, a full disk and a hopeless
    posterior alike, and only the last may be stored as a fit without draws."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield folder
        except (RuntimeError, ValueError) as error:
            consoles = [file.read_text(errors="replace") for file in Path(folder).glob("*.txt")]
            if said := _GAVE_UP.search("\n".join([str(error), *consoles])):
                raise RuntimeError(f"CmdStan: {said[0]}") from error
            raise MachineError(
                f"CmdStan did not finish ({' '.join(str(error).split())[:300]}). Check that it may "
                f"run, that it has memory, and that {tempfile.gettempdir()} has space."
            ) from error


def compile_program(source: str, target: Path) -> None:
    """Build in a scratch folder: make cannot handle every path, and `stan/` may be read-only."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "program.stan"
        program.write_text(source, encoding="utf-8")
        executable = cmdstanpy.compile_stan_file(program)
        with atomic(target) as partial:
            shutil.copy(executable, partial)


def load_posterior(compiled: Path, data: Mapping[str, Any]) -> "CmdStanPosterior":
    return CmdStanPosterior(compiled, data)


class CmdStanPosterior:
    def __init__(self, executable: Path, data: Mapping[str, Any]) -> None:
        with _scratch():
            self.model = cmdstanpy.CmdStanModel(exe_file=executable.resolve())
        self.data = data
        self.coordinates: list[str] = []  # column names, known after any run

    def laplace(self, seed: int) -> tuple[Array, Array]:
        shared: dict[str, Any] = {"jacobian": True, "seed": seed, "sig_figs": 12}
        # Two folders, because runs within one second get the same file name.
        with _scratch() as first:
            mode = self.model.optimize(self.data, inits=0, output_dir=first, **shared)
            second = Path(first, "laplace")
            # CmdStan offers the curvature only through draws from the approximation.
            normal = self.model.laplace_sample(self.data, mode, 1000, output_dir=second, **shared)
            self._remember(normal.column_names)
            draws = normal.draws_pd()[self.coordinates].to_numpy()
            return mode.optimized_params_pd[self.coordinates].to_numpy()[0], np.cov(draws.T)

    def sample(self, run: Nuts) -> Chains:
        # With phases of no length, warm-up tunes the step size and leaves the given metric alone.
        names = ("adapt_init_phase", "adapt_metric_window", "adapt_step_size")
        phases: dict[str, Any] = {} if run.metric is None else dict.fromkeys(names, 0)
        with _scratch() as scratch:
            fit = self.model.sample(
                self.data,
                chains=run.chains,
                parallel_chains=1,
                seed=run.seed,
                iter_warmup=run.warmup,
                iter_sampling=run.draws * run.thin,
                thin=run.thin,
                adapt_delta=run.adapt_delta,
                max_treedepth=run.max_treedepth,
                metric="diag_e" if run.metric is None else "dense_e",
                inv_metric=run.metric,
                inits=None if run.starts is None else [self._named(u) for u in run.starts],
                step_size=run.step_size,
                output_dir=scratch,
                sig_figs=9,
                show_progress=False,
                **phases,
            )
            values, columns = fit.draws().swapaxes(0, 1), list(fit.column_names)
        self._remember(columns)
        statistics = {name: values[..., columns.index(c)] for name, c in STATISTICS.items()}
        return Chains(columns, values, statistics)

    def _remember(self, columns: Any) -> None:
        self.coordinates = [column for column in columns if column.startswith("u_")]

    def _named(self, point: Array) -> dict[str, Any]:
        """A point as CmdStan's initial values, which go by variable."""
        values: dict[str, Any] = {}
        for column, value in zip(self.coordinates, point, strict=True):
            name, bracket, _ = column.partition("[")
            values[name] = [*values.get(name, []), value] if bracket else value
        return values
