"""The folder in which a book's fits are kept."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from rbgarch.errors import InputError, MachineError
from rbgarch.exports.reader import read_exports
from rbgarch.exports.settings import ReadingSettings
from rbgarch.market.preparation import by_series
from rbgarch.pipeline.results_folder import DEMO_MARK

_NO_WRITING = (errno.EACCES, errno.EPERM, errno.EROFS)


@contextmanager
def folder_for(results: str | Path | None) -> Iterator[Path]:
    """Without `results`, it is a folder that lasts only as long as the block."""
    if results is None:
        with tempfile.TemporaryDirectory() as scratch:
            yield Path(scratch)
        return
    folder = Path(results).expanduser()
    if blocking := [path for path in (folder, *folder.parents) if path.is_file()]:
        raise InputError(f"results: {blocking[0]} is a file. Name a folder for the fits.")
    try:
        yield folder
    except OSError as error:
        ours = Path(str(error.filename)).absolute().is_relative_to(folder.absolute())
        if error.errno not in _NO_WRITING or not ours:
            raise
        raise MachineError(
            f"this book needs new fits, but they cannot be kept in {folder} ({error.strerror}). "
            "Make that folder writable, or name another with --results."
        ) from error


def protect_the_demo(folder: Path, closes: pd.DataFrame) -> None:
    if (folder / DEMO_MARK).exists() and not _is_the_demos(closes, folder):
        raise InputError(
            f"{folder} holds the simulated demo, and fits to other prices do not belong there. "
            "Name another folder with --results."
        )


def _is_the_demos(closes: pd.DataFrame, folder: Path) -> bool:
    try:
        simulated = by_series(read_exports([folder / "data"], ReadingSettings()))
    except InputError:
        return False
    return all(
        name in simulated and close.dropna().isin(simulated[name]["close"]).all()
        for name, close in closes.items()
    )
