"""A fit on disk: a NumPy archive, whose checksums reveal damage."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rbgarch.errors import InputError
from rbgarch.files import atomic
from rbgarch.fitting.sampler import Sample
from rbgarch.models.observations import Observations

FORMAT_VERSION = 1


class DamagedFitError(InputError):
    pass


@dataclass(frozen=True)
class Fit:
    model: str
    part: str
    series: str
    days: Observations
    sample: Sample
    settings: dict[str, Any]

    def save(self, path: Path) -> None:
        """Draws are kept in single precision, far finer than their Monte Carlo error."""
        header = {
            "format_version": FORMAT_VERSION,
            "model": self.model,
            "part": self.part,
            "series": self.series,
            "settings": self.settings,
            "parameters": self.sample.parameters,
            "diagnostics": self.sample.diagnostics,
        }
        arrays: dict[str, Any] = {
            "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
            "draws": self.sample.values.astype(np.float32),
            "summary": self.sample.summary,
            **{f"days.{name}": values for name, values in vars(self.days).items()},
            **{f"sampler.{n}": v.astype(np.float32) for n, v in self.sample.statistics.items()},
        }
        with atomic(path) as partial:
            np.savez_compressed(partial, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Fit":
        with path.open("rb") as file:
            try:
                with zipfile.ZipFile(file) as archive:
                    # Reading a member to its end is what checks its CRC.
                    if archive.testzip():
                        raise zipfile.BadZipFile("a checksum fails")
                file.seek(0)
                arrays = dict(np.load(file))
                return cls._from_arrays(path, arrays)
            except InputError:
                raise
            except _DAMAGE as error:
                raise DamagedFitError(f"{path} is damaged ({error}).") from error

    @classmethod
    def _from_arrays(cls, path: Path, arrays: dict[str, Any]) -> "Fit":
        header = json.loads(arrays["header"].tobytes())
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer rbgarch. Upgrade to open it.")

        def group(prefix: str) -> dict[str, Any]:
            return {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}

        sample = Sample(
            header["parameters"],
            arrays["draws"],
            group("sampler."),
            arrays["summary"],
            header["diagnostics"],
        )
        days = Observations(**group("days."))
        return cls(
            header["model"], header["part"], header["series"], days, sample, header["settings"]
        )


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def load_or_set_aside(path: Path) -> Fit:
    """Load a study's fit. A damaged one is renamed, so that the next run makes it again."""
    try:
        return Fit.load(path)
    except DamagedFitError as error:
        path.replace(path.with_suffix(".damaged"))
        raise DamagedFitError(
            f"{error} It has been set aside. Run the same command again to refit that window."
        ) from error
