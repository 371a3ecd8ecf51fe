"""Where the study's own files are, in a checkout or in an installed wheel."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
STUDY = PACKAGE / "study" if (PACKAGE / "study" / "Snakefile").is_file() else PACKAGE.parents[1]


def code_fingerprint(*parts: str) -> str:
    """A hash of these modules or folders of the library. Snakemake does not follow imports."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]
