"""A study small enough to run through the real Snakemake many times."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
import yaml

from rbgarch.market.demo import write_demo_market
from rbgarch.resources import STUDY

HUBS = ["../<b>50%_$ é", "=A/B"]
CONFIG = {
    "data": "mes données",
    "results": "résultats d'été",
    "end": "2006-07-14",
    "engine": "embedded",
    "windows": {"length": 60, "step": 30},
    "curation": {"min_prices_per_year": 230},
    "sampler": {"chains": 2, "draws": 60, "warmup": 60, "retries": 0},
    "risk": {"spot_weights": [0.5, 1.0], "points": 2000},
    "calibration": {"periods": 5, "predictive_draws": 50},
    "simulations": {
        "sbc": {"count": 2, "length": 40},
        "coverage": {"count": 1, "lengths": [30, 60]},
    },
}


@dataclass
class Study:
    folder: Path
    code: Path = STUDY
    environment: dict = field(default_factory=dict)

    @classmethod
    def create(cls, folder, code=STUDY):
        study = cls(folder, code)
        write_demo_market(study.data, seed=1, days=300, hubs=2)
        spot = study.data / "spot.csv"
        header, rest = spot.read_text(encoding="utf-8").split("\n", 1)
        labels = header.split(",")
        spot.write_text(",".join([labels[0], *HUBS, *labels[3:]]) + "\n" + rest, encoding="utf-8")
        (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG | {"hubs": HUBS}))
        return study

    def copy(self, folder, without=()):
        shutil.copytree(self.folder, folder, ignore=lambda *_: without)
        return replace(self, folder=folder)

    @property
    def data(self):
        return self.folder / CONFIG["data"]

    @property
    def results(self):
        return self.folder / CONFIG["results"]

    def command(self, *words, cores=2):
        snakemake = [sys.executable, "-m", "snakemake", "-s", self.code / "Snakefile"]
        return [*snakemake, "--directory", self.folder, "--cores", str(cores), *words]

    def run(self, *words, cores=2, succeeds=True, **options):
        """Everything that the run printed."""
        environment = os.environ | self.environment | {"PYTHONPATH": str(self.code / "scripts")}
        done = subprocess.run(
            self.command(*words, cores=cores),
            capture_output=True,
            text=True,
            env=environment,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done.stdout + done.stderr

    @staticmethod
    def announced(output):
        """How many fits a run said that it would make."""
        return sum(map(int, re.findall(r"[Ff]its: \d+ reused, (\d+) to make", output)))

    def fits(self):
        """When each stored fit was written."""
        files = (self.results / "fits").rglob("[!.]*.npz")
        return {
            file.relative_to(self.results).as_posix(): file.stat().st_mtime_ns for file in files
        }

    def forecasts(self):
        return pd.read_parquet(self.results / "forecasts")
