"""Run the study in this folder. All arguments go to Snakemake."""

import argparse
import os
import sys

from rbgarch.resources import STUDY


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("snakemake", nargs="*")


def run(arguments: argparse.Namespace) -> int:
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(STUDY / "Snakefile")]
    # Becoming Snakemake, rather than its parent, leaves signals and the exit code to it.
    os.execv(sys.executable, [*snakemake, *arguments.snakemake])
