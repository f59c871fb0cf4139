import subprocess
import tomllib

from packaging.requirements import Requirement

from tests.browser.harness import BIN, ROOT, needing


def test_the_dockerfile_passes_its_linter():
    subprocess.run([needing("hadolint", BIN), ROOT / "Dockerfile"], check=True)


def test_every_dependency_is_held_to_a_version_that_the_project_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    text = (ROOT / "constraints.txt").read_text()
    assert "://" not in text and "--" not in text
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    extras = (line for lines in project["optional-dependencies"].values() for line in lines)
    for wanted in map(Requirement, [*project["dependencies"], *extras]):
        versions = [str(pin.specifier)[2:] for pin in pins if pin.name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), wanted
