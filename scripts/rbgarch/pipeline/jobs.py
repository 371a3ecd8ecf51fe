"""How a job logs, speaks to the user, and fails."""

import errno
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from rbgarch.errors import InputError


def tell(message: str) -> None:
    """Write to the job's log and to the terminal."""
    print(message)
    print(message, file=sys.__stderr__, flush=True)


@contextmanager
def logged(path: str | Path) -> Iterator[None]:
    """Send a job's output to its log. A fault that is not ours ends it without a traceback."""
    try:
        with Path(path).open("w", encoding="utf-8") as log:
            try:
                with redirect_stdout(log), redirect_stderr(log):
                    yield
            except Exception as error:
                log.write(f"{error}\n" if isinstance(error, InputError) else traceback.format_exc())
                raise
    except InputError as error:
        sys.exit(f"\nError: {error}\n")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.exit(
            "\nError: the disk is full. Every finished fit is kept. Free some space and run the "
            "same command again.\n"
        )
