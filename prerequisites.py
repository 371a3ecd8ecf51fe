"""Say before installing what pip would only find out obscurely. Runs on any Python 3.6 or later."""

import platform
import shutil
import sys
from typing import Iterator, Sequence  # noqa: UP035


def obstacles(python: Sequence[int], glibc: str, compiler: bool) -> Iterator[str]:
    if tuple(python) < (3, 11):
        yield "rbgarch needs Python 3.11 or later. Name one: make run PYTHON=python3.12"
    if tuple(python) >= (3, 14) and not compiler:
        yield (
            "On Python 3.14 and later, Snakemake's dependency `immutables` has to be compiled, and "
            "there is no C compiler. Install one, or use Python 3.13: make run PYTHON=python3.13"
        )
    if glibc and [int(part) for part in glibc.split(".")[:2]] < [2, 28]:
        yield (
            f"This system has glibc {glibc}, and `stanli` needs 2.28 or later. It judges "
            "convergence even when CmdStan samples. Run rbgarch in a container with a newer Linux."
        )


if __name__ == "__main__":
    library, release = platform.libc_ver()
    has_compiler = any(map(shutil.which, ("cc", "gcc", "clang")))
    found = list(obstacles(sys.version_info[:2], release * (library == "glibc"), has_compiler))
    if found:
        sys.exit("\n".join(f"Error: {obstacle}" for obstacle in found))
