"""The start of a run: claiming the results folder, and telling the user."""

import errno
import fcntl
import logging
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rbgarch.fitting.engine import choose_engine
from rbgarch.pipeline.progress import Progress

DEMO_MARK = "SIMULATED.txt"
DEMO_NOTICE = (
    "No data folder is set, so this is the demo: a SIMULATED market and small settings. "
    "For real prices, add --config data=DIR."
)


def start_run(
    config: Mapping[str, Any], logger: logging.Logger, work_left: Callable[[], int], detailed: bool
) -> None:
    results, simulated = Path(config["results"]), not config["data"]
    results.mkdir(parents=True, exist_ok=True)
    _lock(results, logger)
    _claim(results, simulated)
    engine = choose_engine(config["engine"])
    logger.info(f"Engine: {engine.name} {engine.version}. Results: {results}")
    if simulated:
        logger.warning(DEMO_NOTICE)
    if not detailed:
        for handler in logger.handlers:
            if not isinstance(handler, logging.FileHandler):
                handler.addFilter(Progress(work_left))


def _lock(results: Path, logger: logging.Logger) -> None:
    """Hold the folder until this process ends, however it ends."""
    descriptor = os.open(results / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            sys.exit(f"Error: another run is writing to {results}. Wait for it, or stop it.")
        logger.warning(f"{results} cannot be locked. Do not start a second run on it.")


def _claim(results: Path, simulated: bool) -> None:
    """Simulated and real results never share a folder."""
    marked = (results / DEMO_MARK).exists()
    if simulated and not marked:
        if any((results / name).exists() for name in ("fits", "work", "data", "tables")):
            sys.exit(
                f"Error: {results} holds a study of real prices, and with no data folder set this "
                "would be the demo. Add --config data=DIR, or choose another results folder."
            )
        (results / DEMO_MARK).write_text("Everything here comes from a simulated market.\n")
    elif marked and not simulated:
        sys.exit(
            f"Error: {results} holds the simulated demo. Choose another results folder, or "
            "delete this one."
        )
