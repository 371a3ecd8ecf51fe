"""What the study costs beside sampling, and what a second core buys, on any data folder.

    python benchmarks/overhead.py DIR [more settings, as for --config]

Runs the paper's two models from the plan to WAIC and backtests, once on one core and once on two.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rbgarch.frames import read_table
from rbgarch.resources import STUDY


def measure(data: Path, settings: list[str], cores: int) -> tuple[float, float, float, int]:
    """Wall seconds, CPU seconds in all, CPU seconds of sampling, and the number of fits."""
    with tempfile.TemporaryDirectory() as scratch:

        def run(*targets: str) -> None:
            command = [sys.executable, "-m", "snakemake", *targets, "-s", str(STUDY / "Snakefile")]
            command += ["--directory", scratch, "--cores", str(cores), "--config", f"data={data}"]
            subprocess.run(
                [*command, "models=[rbgarch,garch]", *settings], check=True, capture_output=True
            )

        run("plan")
        before, start = os.times(), time.perf_counter()
        run("fits", "waic", "gather_forecasts")
        after, wall = os.times(), time.perf_counter() - start
        fits = read_table(Path(scratch, "results/tables/diagnostics.csv"))
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return wall, cpu, fits["cpu_seconds"].sum(), len(fits)


def main() -> None:
    walls = []
    for cores in (1, 2):
        wall, cpu, sampling, fits = measure(Path(sys.argv[1]).resolve(), sys.argv[2:], cores)
        walls.append(wall)
        print(
            f"{cores} core(s), {fits} fits: {wall:.0f} s, {cpu:.0f} CPU s, of which "
            f"{1 - sampling / cpu:.0%} is not sampling",
            flush=True,
        )
    print(f"Two cores are {walls[0] / walls[1]:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
