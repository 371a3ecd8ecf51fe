import tomllib

import pytest
import yaml

from rbgarch import InputError
from rbgarch.cli import main
from rbgarch.config import read_yaml, resolve_config
from rbgarch.fitting.sampler import SamplerSettings
from rbgarch.market.settings import MarketSettings
from rbgarch.resources import STUDY


def resolved(**given):
    return resolve_config({"data": "prices", **given}, folder=None)


def test_the_defaults_are_the_papers():
    config = resolved()
    assert config["windows"] == {"length": 250, "step": 50}
    assert (config["sampler"]["chains"], config["sampler"]["draws"]) == (4, 1000)
    assert SamplerSettings.from_config(config["sampler"]) == SamplerSettings()
    assert MarketSettings.from_config(config) == MarketSettings()


def test_the_schema_and_the_defaults_have_the_same_keys():
    def compare(values, schema):
        assert set(values) == set(schema["properties"])
        for key, part in schema["properties"].items():
            if "properties" in part:
                compare(values[key], part)

    compare(
        read_yaml(STUDY / "config.yaml"), read_yaml(STUDY / "workflow/schemas/config.schema.yaml")
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"hub": ["A"]}, '"hub" is not a setting. Did you mean "hubs"'),
        ({"sampler": {"draw": 5}}, '"sampler.draw" is not a setting. Did you mean "draws"'),
        ({"models": ["rbgrach"]}, 'no model "rbgrach". Did you mean "rbgarch"'),
        ({"priors": "calibrate"}, 'Did you mean "calibrated"'),
        ({"risk": {"levels": [99]}}, "risk.levels: 99 is greater than"),
        ({"sampler": {"draws": "many"}}, "sampler.draws: 'many' is not of type"),
        ({"results": "prices/out"}, "overlap"),
        ({"results": "out{1}"}, "wildcards"),
        ({"format_version": 2}, "format_version"),
        ({"data": ""}, "data"),
    ],
)
def test_a_faulty_setting_is_named(given, message):
    with pytest.raises(InputError, match=message):
        resolved(**given)


def test_values_from_the_command_line_get_their_types():
    config = resolved(
        hubs="Chicago",
        start=2016,
        sampler={"draws": "200", "adapt_delta": "0.9"},
        realized={"zeta": "false"},
    )
    assert (config["hubs"], config["start"]) == (["Chicago"], "2016")
    assert (config["sampler"]["draws"], config["sampler"]["adapt_delta"]) == (200, 0.9)
    assert config["realized"]["zeta"] is False


def test_the_papers_preset_has_forty_hubs_six_maturities_and_two_models():
    config = resolved(preset="paper")
    assert len(config["hubs"]) == 40
    assert set(config["hubs"]) == set(config["series"]["labels"])
    assert len(config["series"]["futures"]) == 6
    assert config["models"] == ["rbgarch", "garch"]


def test_a_new_study_folder_runs_the_demo_and_its_edits_count(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    demo = resolve_config({}, tmp_path)
    assert demo["results"] == "results-demo"
    assert demo["sampler"]["draws"] < 1000
    file = tmp_path / "config.yaml"
    file.write_text(file.read_text().replace("draws: 1000", "draws: 77"))
    assert resolve_config({}, tmp_path)["sampler"]["draws"] == 77
    assert main(["init", str(tmp_path)]) == 1
    assert "draws: 77" in file.read_text()


def test_the_conda_environment_and_the_lock_file_keep_step_with_the_package():
    from packaging.requirements import Requirement

    project = tomllib.loads((STUDY / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((STUDY / "environment.yml").read_text())["dependencies"]
    assert conda[-1] == {"pip": project["dependencies"]}
    assert f"python{project['requires-python']}" in conda
    lines = (STUDY / "requirements.lock").read_text().splitlines()
    pins = [line.partition(" ;")[0].split("==") for line in lines]
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]
    ):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions
        assert all(version in wanted.specifier for version in versions)
