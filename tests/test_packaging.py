import tomllib

import pytest
import rattler
import yaml

import reliabkit as rk


@pytest.fixture(scope="module")
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_conda_environment_agrees_with_pyproject(root, project):
    *conda, by_pip = yaml.safe_load((root / "environment.yml").read_text("utf-8"))["dependencies"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["notebook"]]
    needed += [f"python{project['requires-python']}", "pip"]
    *from_pip, package = by_pip["pip"]
    assert sorted(str(rattler.MatchSpec(spec)) for spec in [*conda, *from_pip]) == sorted(
        str(rattler.MatchSpec(spec)) for spec in needed
    )
    assert package == "--editable ."


def test_there_is_one_version(root, project):
    citation = yaml.safe_load((root / "CITATION.cff").read_text("utf-8"))
    assert rk.__version__ == project["version"] == citation["version"]
