"""Whatever a release offered is still offered. The files in `stored/` were written by the releases themselves."""

import json
import tomllib
from pathlib import Path

import pytest
from helpers import command
from interface import describe


@pytest.fixture(scope="module", params=sorted(Path(__file__).with_name("stored").glob("interface_*.json")))
def released(request):
    return json.loads(request.param.read_text())


@pytest.fixture(scope="module")
def current():
    return describe()


def test_commands_keep_their_flags_and_demand_no_new_ones(released, current):
    for name, old_flags in released["commands"].items():
        flags = current["commands"][name]
        for spelling, old in old_flags.items():
            new = flags[spelling]
            assert (new["takes_value"], new["default"]) == (old["takes_value"], old["default"]), (name, spelling)
            assert new["required"] <= old["required"] and new["repeats"] >= old["repeats"], (name, spelling)
            assert set(new["choices"]) >= set(old["choices"]), (name, spelling)
        assert not [spelling for spelling in flags.keys() - old_flags.keys() if flags[spelling]["required"]], name


def test_stage_numbers_keep_their_meaning(released, current):
    assert len(released["stages"]) >= 12 and released["stages"].items() <= current["stages"].items()


def test_config_keys_scores_and_shipped_names_stay(released, current):
    for kind, names in released["names"].items():
        assert not set(names) - set(current["names"][kind]), kind


def test_public_signatures_only_gain_optional_arguments(released, current):
    for name, old in released["signatures"].items():
        new = current["signatures"][name]
        positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
        assert new[: len(positional)] == positional and all(parameter in new for parameter in old), name
        assert all(parameter[2] != "required" for parameter in new if parameter not in old), name


def test_the_version_is_the_project_s():
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
    assert command("--version").stdout == f"hts-py {project['version']}\n"
