"""The embedded engine: Stan's compiler, maths library and NUTS inside the `stanli` wheel."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import stanli

from rbgarch.files import write_text
from rbgarch.fitting.engine import STATISTICS, Chains, Nuts
from rbgarch.models.observations import Array


def compile_program(source: str, target: Path) -> None:
    write_text(target, stanli.stan_to_mir(source, fast_math=True))


def load_posterior(compiled: Path, data: Mapping[str, Any]) -> "EmbeddedPosterior":
    mir = compiled.read_text(encoding="utf-8")
    return EmbeddedPosterior(stanli.Model(mir=mir, data=dict(data), fast_math=True))


@dataclass(frozen=True)
class EmbeddedPosterior:
    model: stanli.Model

    def laplace(self, seed: int) -> tuple[Array, Array]:
        size, step = self.model.n_unconstrained, 1e-3
        mode = self._near_mode(seed)
        slopes = [
            self.model.log_prob_grad(mode - move)[1] - self.model.log_prob_grad(mode + move)[1]
            for move in step * np.eye(size)
        ]
        curvature, axes = np.linalg.eigh((slopes + np.transpose(slopes)) / (4 * step))
        # Coordinates are scaled to about one, so a flatter direction is an accident of the mode.
        return mode, (axes / np.maximum(curvature, 0.25)) @ axes.T

    def _near_mode(self, seed: int) -> Array:
        """The line search can fail on a kink close to the mode. Stopping short serves as well."""
        origin = np.zeros(self.model.n_unconstrained)
        for iterations in (400, 100, 50, 25):
            with suppress(RuntimeError):
                return self.model.optimize(seed=seed, init=origin, iter=iterations).unconstrained
        raise RuntimeError("no mode was found")

    def sample(self, run: Nuts) -> Chains:
        fit = self.model.sample(
            chains=run.chains,
            parallel_chains=1,
            seed=run.seed,
            warmup=run.warmup,
            samples=run.draws * run.thin,
            thin=run.thin,
            delta=run.adapt_delta,
            max_depth=run.max_treedepth,
            metric="diag_e" if run.metric is None else "dense_e",
            inv_metric=run.metric,
            inits=run.starts,
            step_size=run.step_size,
            refresh=0,
        )
        statistics = {
            name: fit[column].reshape(run.chains, -1) for name, column in STATISTICS.items()
        }
        return Chains(fit.names, fit.draws(), statistics)
