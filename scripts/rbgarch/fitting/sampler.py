"""The sampling procedure: a Laplace approximation, a short pilot, then the run that is kept.

Stan's own warm-up spends most of a fit's gradients on learning a metric from scratch, once per
chain. Here the chains share one dense metric, learnt from the pilot, and only tune a step size.
"""

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rbgarch.fitting.convergence import SUMMARY, Thresholds, diagnose, no_draws, summarise
from rbgarch.fitting.engine import Chains, Nuts, Posterior
from rbgarch.models.observations import Array


@dataclass(frozen=True)
class SamplerSettings:
    chains: int = 4
    draws: int = 1000
    warmup: int = 150
    adapt_delta: float = 0.8
    max_treedepth: int = 8
    retries: int = 2
    convergence: Thresholds = field(default_factory=Thresholds)

    @classmethod
    def from_config(cls, section: Mapping[str, Any]) -> "SamplerSettings":
        return cls(**{**section, "convergence": Thresholds(**section["convergence"])})


@dataclass(frozen=True)
class Sample:
    """Draws of named parameters. If sampling failed there are none, and `diagnostics` says why."""

    parameters: list[str]
    values: Array  # (chains, draws, parameters)
    statistics: dict[str, Array]  # each (chains, draws)
    summary: Array  # (parameters, SUMMARY)
    diagnostics: dict[str, Any]

    @classmethod
    def failed(cls, problem: str) -> "Sample":
        costs = {"attempts": 0, "cpu_seconds": 0.0, "retry_cpu_seconds": 0.0}
        return cls(
            [], np.empty((0, 0, 0)), {}, np.empty((0, len(SUMMARY))), no_draws(problem) | costs
        )

    @property
    def draws(self) -> dict[str, Array]:
        return {n: self.values[..., i].ravel().astype(float) for i, n in enumerate(self.parameters)}


def cpu_seconds() -> float:
    """CPU time so far, CmdStan's processes included."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def sample_posterior(
    posterior: Posterior, layout: Mapping[str, list[str]], settings: SamplerSettings, seed: int
) -> Sample:
    """Sample, retry with more care while the diagnostics fail, and return the last run."""
    parameters = [name for names in layout.values() for name in names]
    result, previous = Sample.failed(""), None
    clock = [cpu_seconds()]
    for attempt in range(settings.retries + 1):
        try:
            run = _settings_of(attempt, settings, seed)
            previous = posterior.sample(_tuned(posterior, run, settings.warmup, previous, attempt))
        except (RuntimeError, ValueError, np.linalg.LinAlgError) as error:
            previous = None
            if not result.parameters:
                result = Sample.failed(f"the sampler failed: {str(error).strip()[:200]}")
        else:
            values = np.concatenate([previous.variable(name) for name in layout], axis=2)
            summary = summarise(values)
            verdict = diagnose(
                summary, previous.statistics, run.max_treedepth, settings.convergence
            )
            result = Sample(parameters, values, previous.statistics, summary, verdict)
        clock.append(cpu_seconds())
        # When most trees saturate the posterior is degenerate, and more care only burns time.
        hopeless = result.diagnostics["treedepth_hits"] > settings.chains * settings.draws / 2
        if result.diagnostics["converged"] or hopeless:
            break
    costs = {
        "attempts": len(clock) - 1,
        "cpu_seconds": clock[-1] - clock[0],
        "retry_cpu_seconds": clock[-1] - clock[1],
    }
    return replace(result, diagnostics=result.diagnostics | costs)


def _settings_of(attempt: int, settings: SamplerSettings, seed: int) -> Nuts:
    """Each retry takes shorter steps, and thins a longer run to the same number of draws."""
    return Nuts(
        chains=settings.chains,
        warmup=40 * (attempt + 1),
        draws=settings.draws,
        seed=seed + 2 * attempt,
        adapt_delta=1 - (1 - settings.adapt_delta) / 2.5**attempt,
        max_treedepth=settings.max_treedepth + attempt,
        thin=2**attempt,
        step_size=0.2,
    )


def _tuned(
    posterior: Posterior, run: Nuts, warmup: int, previous: Chains | None, attempt: int
) -> Nuts:
    """`run` with a metric and starting points, from the previous attempt or else from a pilot."""
    pilot = previous or _pilot(posterior, run, warmup, from_mode=attempt == 0)
    points = pilot.coordinates
    covariance = np.cov(points.reshape(-1, points.shape[2]).T)
    # Shrink in proportion to the dimensions per draw, so that noise does not pass for correlation.
    weight = min(1.0, points.shape[2] / (points.shape[0] * points.shape[1]))
    metric = (1 - weight) * covariance + weight * np.diag(np.diag(covariance))
    return replace(run, metric=(metric + metric.T) / 2, starts=points[:, -1])


def _pilot(posterior: Posterior, run: Nuts, warmup: int, from_mode: bool) -> Chains:
    """Short chains from the mode. If there is none to be found, Stan's usual warm-up instead."""
    pilot = replace(run, seed=run.seed + 1, thin=1, draws=max(warmup - 60, 30), adapt_delta=0.8)
    if from_mode:
        try:
            mode, covariance = posterior.laplace(run.seed)
            starts = np.tile(mode, (run.chains, 1))
            metric = (covariance + covariance.T) / 2
            return posterior.sample(
                replace(pilot, warmup=20, max_treedepth=5, metric=metric, starts=starts)
            )
        except (RuntimeError, ValueError):
            pass
    return posterior.sample(replace(pilot, warmup=max(warmup, 200)))
