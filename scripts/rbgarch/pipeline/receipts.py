"""Receipts decide what is out of date. Each job leaves one in the results folder.

A receipt holds the settings that the job was given, and a digest of every file that it read or
wrote, code included. The job's outputs are current exactly while all of that is unchanged.
Neither file times nor Snakemake's own records can make them count as current.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from rbgarch.files import file_hash, read_json, write_json
from rbgarch.resources import PACKAGE, STUDY

# The packages whose versions can change a result.
PACKAGES = (
    *("rbgarch", "arch", "arviz", "cmdstanpy", "matplotlib", "numpy", "pandas", "pyarrow"),
    *("python-calamine", "scipy", "snakemake", "stanli", "statsmodels"),
)


def package_versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in PACKAGES}


def workflow_digest(config: Mapping[str, Any]) -> str:
    """Of what every job depends on: the packages, the rules, and the settings that the rule files
    read for themselves, since those decide which inputs a job has."""
    files = [STUDY / "Snakefile", *sorted(STUDY.glob("workflow/rules/*.smk"))]
    rules = "".join(file.read_text(encoding="utf-8") for file in files)
    read = [config.get(key) for key in re.findall(r"config\[\W(\w+)", rules)]
    return hashlib.sha256(json.dumps([package_versions(), rules, read]).encode()).hexdigest()


def digest(path: Path) -> str | None:
    """Of a file's content, or of a folder's names and contents. None if it is missing."""
    try:
        if not path.is_dir():
            status = path.stat()
            return _file_digest(path, status.st_size, status.st_ino, status.st_ctime_ns)
        entries = {p.name: digest(p) for p in sorted(path.iterdir()) if p.name[0] != "."}
        return hashlib.sha256(json.dumps(entries).encode()).hexdigest()[:32]
    except OSError:
        return None


@cache
def _file_digest(path: Path, size: int, *version: int) -> str:
    if path.suffix != ".npz" or size < 2**16:
        return file_hash(path)[:32]
    # An archive ends with its members' checksums, which spares reading gigabytes of draws.
    with path.open("rb") as file:
        file.seek(-(2**13), os.SEEK_END)
        return hashlib.sha256(file.read()).hexdigest()[:32]


def receipt_path(results: Path, rule: str, wildcards: Iterable[str]) -> Path:
    return results / "work/receipts" / f"{'+'.join([rule, *wildcards])}.json"


def marker_name(stored: str) -> str:
    """The output of the job that makes `fits/<stored>`. Snakemake deletes the outputs of a lost
    group of jobs, finished or not, so a fit is never one."""
    return f"work/made/{stored}.made"


def stored_name(name: str) -> str:
    """The file that a marker stands for. Any other name stands for itself."""
    return re.sub(r"^work/made/(.*)\.made$", r"fits/\1", name)


def code_name(path: Path) -> str:
    """The same in a checkout and in an installed package."""
    if path.is_relative_to(PACKAGE) and not path.is_relative_to(PACKAGE / "study"):
        return f"rbgarch/{path.relative_to(PACKAGE).as_posix()}"
    return os.path.relpath(path, STUDY)


def code_path(name: str) -> Path:
    return (PACKAGE.parent if name.startswith("rbgarch/") else STUDY) / name


@dataclass(frozen=True)
class Receipt:
    """Code goes by `code_name`, and other files by their paths under the results folder."""

    settings: dict[str, Any]
    code: dict[str, str | None]
    inputs: dict[str, str | None]
    outputs: dict[str, str | None]
    outside: dict[str, str | None]  # the user's own files, by the paths that the config gives
    undeclared: list[str]  # inputs that the rule fails to declare, so that they may come too late

    @classmethod
    def load(cls, path: Path) -> Self | None:
        try:
            return cls(**read_json(path))
        except (OSError, TypeError, ValueError):
            return None

    def save(self, path: Path) -> None:
        write_json(path, asdict(self))

    def changes(self, results: Path, settings: Mapping[str, Any]) -> Iterator[str]:
        """The settings and files that are no longer as they were."""
        for key, then in self.settings.items():
            # As text, because the order of a mapping can decide the order of a table's rows.
            if json.dumps(then) != json.dumps(settings.get(key)):
                yield key
        yield from (name for name, then in self.code.items() if digest(code_path(name)) != then)
        yield from (name for name, then in self.outside.items() if digest(Path(name)) != then)
        for name, then in (self.inputs | self.outputs).items():
            if digest(results / name) != then:
                yield name


def is_current(
    results: Path, settings: Mapping[str, Any], rule: str, wildcards: Iterable[str] = ()
) -> bool:
    receipt = Receipt.load(receipt_path(results, rule, wildcards))
    return receipt is not None and not any(receipt.changes(results, settings))
