# The resolved config, the results' layout, and the functions that rules use to find their inputs.

import os
import sys
from pathlib import Path

from rbgarch.config import resolve_config
from rbgarch.errors import InputError
from rbgarch.exports.listing import list_exports
from rbgarch.files import file_hash
from rbgarch.fitting.engine import choose_engine
from rbgarch.models.registry import BAYESIAN
from rbgarch.pipeline.plan import Plan
from rbgarch.pipeline.session import start_run
from rbgarch.resources import code_fingerprint
from rbgarch.simulation.design import simulation_batches

try:
    config = resolve_config(config)
    ENGINE = choose_engine(config["engine"])
    EXPORTS = list_exports(Path(config["data"])) if config["data"] else []
except InputError as error:
    sys.exit(f"Error: {error}")

RESULTS = Path(config["results"])
TABLES = RESULTS / "tables"
LOGS = RESULTS / "logs"
WORK = RESULTS / "work"  # between rules; everything here can be made again without refitting
PROGRAMS = [name for name in config["models"] if name in BAYESIAN] + ["joint"]
ENVIRONMENT = "../../environment.yml"
# For the fit rules. As a parameter, a moved environment would count as a reason to refit.
os.environ["RBGARCH_PYTHON"] = sys.executable


envvars:
    "RBGARCH_PYTHON",


wildcard_constraints:
    hub=r"[a-z0-9-]+",
    model=r"\w+",
    fit=r"[\w-]+",


def settings(*keys):
    """The slice of the config that a rule depends on."""
    return {key: config[key] for key in keys}


def compiled(program):
    return WORK / "compiled" / ENGINE.artifact(program)


def current_plan():
    return Plan.load(Path(checkpoints.plan.get().output.plan))


def hub_fits(wildcards):
    return [f"{RESULTS}/fits/{path}" for path in current_plan().fits_of(wildcards.hub)]


def all_fits(wildcards):
    return [f"{RESULTS}/fits/{path}" for path in current_plan().fits]


def joint_fits(wildcards):
    return [f"{RESULTS}/fits/{path}" for path in current_plan().joint_fits]


def joint_members(wildcards):
    members = current_plan().joint_fits[f"joint/{wildcards.fit}.npz"]
    return [f"{RESULTS}/fits/{path}" for path in members]


def simulation_files(wildcards):
    """Asked for only once there is a plan, so that faulty exports are reported before any sampling."""
    current_plan()
    return [rules.simulate.output.batch.format(**batch) for batch in simulation_batches(config)]


def lift_default_rate_limit():
    """Under a rate limit, Snakemake 9.27 adds a timer that never stops for each finished job, and
    after a few hundred the scheduler takes a core. No option lifts the default of 100 a second."""
    limit = workflow.scheduler.job_rate_limiter
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def work_left():
    """In fits. A batch of simulations counts as its number, and any other job as one."""
    jobs = list(workflow.dag.needrun_jobs(exclude_finished=False))
    return sum(
        int(job.wildcards.get("number", 1)) for job in jobs if not workflow.dag.finished(job)
    )


def per_hub(pattern):
    return lambda wildcards: expand(pattern, hub=list(current_plan().hubs))


def export_hashes(wildcards):
    """Content, not time: a file restored from a backup is older than the results that it outdates."""
    return {str(path): file_hash(path) for path in EXPORTS}
