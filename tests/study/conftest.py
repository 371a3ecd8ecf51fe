import pytest

from tiny_study import Study


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole tiny study, run once. Tests that change it take `study`, a copy."""
    study = Study.create(tmp_path_factory.mktemp("a study"))
    study.exports = {file: file.read_bytes() for file in study.data.iterdir()}
    study.output = study.run()
    return study


@pytest.fixture
def study(finished, tmp_path):
    return finished.copy(tmp_path / "a copy")
