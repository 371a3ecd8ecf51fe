"""Where the study's own files are, in a checkout or in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
STUDY = PACKAGE / "study" if (PACKAGE / "study" / "Snakefile").is_file() else PACKAGE.parents[1]
