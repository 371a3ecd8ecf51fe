"""Start a study folder, with a config.yaml to edit and a cluster profile."""

import argparse
from pathlib import Path

from rbgarch.errors import InputError
from rbgarch.files import write_text
from rbgarch.resources import STUDY

TEMPLATES = ("config.yaml", "workflow/profiles/slurm/config.yaml")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)


def run(arguments: argparse.Namespace) -> int:
    for name in TEMPLATES:
        if (arguments.folder / name).exists():
            raise InputError(f"{arguments.folder / name} exists. Edit it, or name another folder.")
    for name in TEMPLATES:
        write_text(arguments.folder / name, (STUDY / name).read_text(encoding="utf-8"))
    print(
        f"Made {arguments.folder}. In that folder, `rbgarch run --cores 2` runs the demo.\n"
        "For real prices, set `data` in its config.yaml to the folder of your exports."
    )
    return 0
