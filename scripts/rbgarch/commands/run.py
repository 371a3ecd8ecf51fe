"""Run the study in this folder. All arguments go to Snakemake."""

import argparse
import os
import sys
from pathlib import Path

from rbgarch.resources import STUDY

PROFILE = Path("profiles/default")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("snakemake", nargs="*")


def run(arguments: argparse.Namespace) -> int:
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(STUDY / "Snakefile")]
    # Becoming Snakemake, rather than its parent, leaves signals and the exit code to it.
    os.execv(sys.executable, [*snakemake, *_defaults(arguments.snakemake), *arguments.snakemake])


def _defaults(words: list[str]) -> list[str]:
    """The default profile as flags, which Snakemake does not announce. A user's own goes first."""
    import yaml

    own = PROFILE.exists() and not PROFILE.samefile(STUDY / PROFILE)
    if own or any(word.startswith("--workflow-profile") for word in words):
        return []
    options = yaml.safe_load((STUDY / PROFILE / "config.yaml").read_text(encoding="utf-8"))
    flags = [f"--{key}" if value is True else f"--{key}={value}" for key, value in options.items()]
    return ["--workflow-profile=none", *flags]
