"""What `stan/revisions.toml` declares: each program's released texts, and its corrections."""

import tomllib
from functools import cache

from rbgarch.resources import STUDY


@cache
def _declared(program: str, key: str) -> list[str]:
    with (STUDY / "stan/revisions.toml").open("rb") as file:
        return tomllib.load(file).get(program, {}).get(key, [])


def released_texts(program: str) -> list[str]:
    return _declared(program, "programs")


def corrections(program: str) -> list[str]:
    return _declared(program, "corrections")


def lineage(program: str, fingerprint: str) -> str:
    """One name for all the released texts of a program. An edited text keeps its own."""
    texts = released_texts(program)
    return texts[0] if fingerprint in texts else fingerprint
