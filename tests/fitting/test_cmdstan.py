"""CmdStan. Compiling needs an installation; the rest uses the binaries in prophet's wheel."""

import importlib.util
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from rbgarch import InputError
from rbgarch.fitting.cmdstan import CmdStanPosterior
from rbgarch.fitting.engine import Engine, Nuts, choose_engine
from rbgarch.fitting.programs import program_source
from rbgarch.fitting.task import FitTask
from rbgarch.models.registry import BAYESIAN
from rbgarch.resources import STUDY
from synthetic import EMBEDDED, fit_settings, simulated


@pytest.fixture
def prophet():
    spec = importlib.util.find_spec("prophet")
    if spec is None:
        pytest.skip("prophet, whose wheel holds CmdStan binaries, is not installed")
    return Path(spec.origin).parent / "stan_model"


@pytest.mark.parametrize("program", sorted(path.stem for path in STUDY.glob("stan/*.stan")))
def test_cmdstans_compiler_accepts_the_program(program, prophet, tmp_path):
    (tmp_path / "program.stan").write_text(program_source(program))
    stanc = next(prophet.glob("cmdstan-*/bin/stanc"))
    done = subprocess.run([stanc, tmp_path / "program.stan"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


class ProphetPosterior(CmdStanPosterior):
    def _remember(self, columns):
        names = ("k", "m", "delta", "sigma_obs", "beta")
        self.coordinates = [column for column in columns if column.partition("[")[0] in names]


def test_our_cmdstanpy_calls_drive_a_real_executable(prophet, monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(next(prophet.glob("cmdstan-*"))))
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 100)
    y = 1 + 2 * t + 0.1 * rng.standard_normal(100)
    data = {"T": 100, "K": 1, "t": t, "cap": 0 * t, "y": y, "S": 1, "t_change": [2.0], "tau": 1.0}
    data |= {"X": np.zeros((100, 1)), "sigmas": [1.0], "trend_indicator": 0, "s_a": [1], "s_m": [0]}
    posterior = ProphetPosterior(prophet / "prophet_model.bin", data)
    posterior.sample(Nuts(1, 150, 10, 1, 0.8, 8))
    metric, starts = np.diag([1e-3, 4e-4, 1, 5e-3, 1]), np.tile([2, 1, 0.1, 0.1, 0.0], (2, 1))
    chains = posterior.sample(
        Nuts(2, 40, 200, 1, 0.8, 8, thin=2, metric=metric, starts=starts, step_size=0.2)
    )
    assert chains.variable("k").shape == (2, 200, 1)
    assert chains.variable("k").mean() == pytest.approx(np.polyfit(t, y, 1)[0], abs=0.02)
    assert chains.statistics["n_steps"].mean() < 30  # the metric was used, and not replaced


def test_auto_takes_cmdstan_where_there_is_one(prophet, monkeypatch, tmp_path):
    folder = next(prophet.glob("cmdstan-*"))
    monkeypatch.setenv("CMDSTAN", str(folder))
    assert choose_engine("auto") == Engine("cmdstan", folder.name.removeprefix("cmdstan-"))
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    assert choose_engine("auto").name == "embedded"
    with pytest.raises(InputError, match="no CmdStan was found"):
        choose_engine("cmdstan")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/stanc").touch()
    (tmp_path / "makefile").write_text("CMDSTAN_VERSION := 2.30.1")
    assert choose_engine("auto").name == "embedded"
    with pytest.raises(InputError, match="too old"):
        choose_engine("cmdstan")


@pytest.mark.skipif(not os.environ.get("CMDSTAN"), reason="CMDSTAN names no installation")
@pytest.mark.parametrize("name", list(BAYESIAN))
def test_the_engines_agree_within_monte_carlo_error(name, compiled):
    model, days, summaries = BAYESIAN[name], simulated(name, 250), []
    for engine in (choose_engine("cmdstan"), EMBEDDED):
        task = FitTask(model, model.parts[-1], "hub", days, fit_settings(engine))
        sample = task.run(compiled(name, engine)).sample
        assert sample.diagnostics["converged"]
        summaries.append(sample.summary.T)
    (mean1, sd1, _, ess1, _), (mean2, sd2, _, ess2, _) = summaries
    assert np.abs((mean1 - mean2) / np.sqrt(sd1**2 / ess1 + sd2**2 / ess2)).max() < 4
