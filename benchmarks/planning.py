"""How long a large study takes to plan, and to be found up to date. Nothing is fitted.

    python benchmarks/planning.py HUBS [more settings, as for --config]

A simulated market of 73 windows is planned. Empty files then stand in for every output, and
Snakemake records them as it would real ones.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rbgarch.market.demo import write_demo_market
from rbgarch.pipeline.plan import Plan
from rbgarch.resources import STUDY

DAYS = 3950
# `--touch` sleeps a tenth of a second for each job, which would take longer than all that is timed.
LAUNCH = """
import snakemake.cli, snakemake.executors.touch
snakemake.executors.touch.Executor.SLEEPING_TIME = 0.001
snakemake.cli.main()
"""


def snakemake(folder: Path, *words: str) -> tuple[float, str]:
    command = [sys.executable, "-c", LAUNCH, *words, "-s", str(STUDY / "Snakefile")]
    command += ["--directory", str(folder), "--cores", "2", "--config", "data=data", *sys.argv[2:]]
    start = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout + done.stderr


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_demo_market(folder / "data", seed=1, days=DAYS, hubs=int(sys.argv[1]))
        reading, _ = snakemake(folder, "curate")
        planning, _ = snakemake(folder, "plan")
        plan = Plan.load(folder / "results/work/plan.json")
        print(f"{len(plan.hubs)} hubs, {len(plan.joint_fits)} windows, {len(plan.fits):,} fits")
        graph, listing = snakemake(folder, "--dry-run")
        print(
            f"Reading {reading:.0f} s, naming the fits {planning:.0f} s, graph {graph:.0f} s",
            flush=True,
        )

        for line in listing.splitlines():
            if line.startswith("    output: "):
                for name in line.removeprefix("    output: ").split(", "):
                    path = folder / name
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.touch() if path.suffix else path.mkdir(exist_ok=True)
        snakemake(folder, "--touch", "--forcerun", "fit")
        checking, verdict = snakemake(folder)
        if "Nothing to be done" not in verdict:
            sys.exit(verdict)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        print(f"Found up to date in {checking:.0f} s. Largest process {peak:.2f} GB.")


if __name__ == "__main__":
    main()
