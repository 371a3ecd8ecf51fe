"""What a rule gives its script, and how the script speaks to the user."""

from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from rbgarch.pipeline.tracing import Trace

SPOKEN = "> "  # starts the lines of a job's log that the terminal shows


def tell(message: str) -> None:
    """Write to the job's log and, once the job has ended, to the terminal."""
    print("\n".join(SPOKEN + line for line in message.splitlines()), flush=True)


class Files(SimpleNamespace):
    """A rule's inputs or outputs: by name as attributes or items, and all of them in order."""

    def __init__(self, every: list[str], named: dict[str, Any]) -> None:
        super().__init__(_every=[*map(Path, every)])
        for name, value in named.items():
            setattr(self, name, Path(value) if isinstance(value, str) else [*map(Path, value)])

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __iter__(self) -> Iterator[Path]:
        return iter(self._every)


class Job:
    """The argument of each script's `run`. `job` in workflow/rules/common.smk describes it."""

    def __init__(self, description: dict[str, Any], trace: Trace) -> None:
        self.results = Path(description["results"])
        self.input, self.output = Files(*description["input"]), Files(*description["output"])
        self.wildcards = SimpleNamespace(**description["wildcards"])
        self.params = SimpleNamespace(**description["params"])
        self.settings: dict[str, Any] = description["settings"]
        self.trace = trace
