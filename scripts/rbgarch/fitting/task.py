"""One fit: everything that it depends on, and nothing else."""

import hashlib
import json
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rbgarch.fitting.engine import Engine
from rbgarch.fitting.sampler import Sample, SamplerSettings, sample_posterior
from rbgarch.fitting.store import Fit
from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.observations import SIDES, Observations
from rbgarch.models.priors import Priors
from rbgarch.resources import code_fingerprint
from rbgarch.seeds import derive_seed
from rbgarch.text import slug


@dataclass(frozen=True)
class FitSettings:
    """What all the fits of a study share."""

    priors: Priors
    sampler: SamplerSettings
    engine: Engine
    seed: int

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "FitSettings":
        sampler = SamplerSettings.from_config(stored["sampler"])
        return cls(stored["priors"], sampler, Engine(**stored["engine"]), stored["seed"])


@cache
def procedure_fingerprint(program: str, sampler: SamplerSettings, engine: Engine) -> str:
    """A hash of how a program is sampled: its code, the sampler's, the settings and the engine."""
    code = code_fingerprint("fitting/sampler.py", "fitting/convergence.py")
    text = json.dumps([engine.artifact(program), code, asdict(sampler)], default=str)
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class FitTask:
    model: BayesianModel
    part: str
    series: str  # the hub; the market, for the market's half of a model fitted in halves
    days: Observations
    settings: FitSettings

    @property
    def seed(self) -> int:
        first, last = map(str, self.days.dates[[0, -1]])
        return derive_seed(self.settings.seed, self.model.name, self.series, first, last)

    @cached_property
    def stan_data(self) -> dict[str, Any]:
        return self.model.stan_data(self.part, self.days, self.settings.priors)

    @cached_property
    def path(self) -> str:
        """Where the fit belongs under `fits/`. The name hashes all that the draws depend on, so
        a fit of other data or settings can neither be taken for this one nor replace it."""
        procedure = procedure_fingerprint(
            self.model.name, self.settings.sampler, self.settings.engine
        )
        digest = hashlib.sha256(f"{procedure} {self.part} {self.seed}".encode())
        for values in (self.days.dates, *self.stan_data.values()):
            digest.update(np.asarray(values).astype("<f8").tobytes())
        name = f"{self.days.dates[0]}_{digest.hexdigest()[:16]}.npz"
        return f"{self.model.name}/{slug(self.series)}/{name}"

    def run(self, compiled: Path) -> Fit:
        sample = self._refusal() or sample_posterior(
            self.settings.engine.load(compiled, self.stan_data),
            self.model.layout(self.part, self.settings.priors, self.days.realized.shape[1]),
            self.settings.sampler,
            self.seed,
        )
        settings = asdict(self.settings)
        return Fit(self.model.name, self.part, self.series, self.days, sample, settings)

    def _refusal(self) -> Sample | None:
        """With many equal returns the likelihood grows without bound as the variance vanishes."""
        for side in SIDES if self.part == "pair" else [self.part]:
            ties = np.unique(self.days.returns(side), return_counts=True)[1].max()
            if ties >= len(self.days) / 2:
                return Sample.failed(
                    f"not sampled: the {side}'s price is constant or stale, with the same return "
                    f"on {ties} of {len(self.days)} days"
                )
        return None
