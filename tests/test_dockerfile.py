import subprocess

from tests.browser.harness import BIN, ROOT, needing


def test_the_dockerfile_passes_its_linter():
    subprocess.run([needing("hadolint", BIN), ROOT / "Dockerfile"], check=True)
