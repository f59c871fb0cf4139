"""Boombust as others install it. The Dockerfile is replayed, so no Docker engine is needed."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from app.labs import TITLES
from app.lessons.library import files
from tests.browser.harness import ROOT, free_port, needing, serving
from tests.browser.light import Light, apart

pytestmark = pytest.mark.installs
AS_ROOT = os.geteuid() == 0
USER = {"user": 1000, "group": 1000, "extra_groups": []} if AS_ROOT else {}
# Root's own Python may lie where no other user can read it.
PYTHON = "/usr/bin/python3" if AS_ROOT else os.path.realpath(sys.executable)


def serves_everything(address):
    async def tour():
        for query in [*(f"lab={lab}" for lab in TITLES), *(f"lesson={key}" for key in files())]:
            visitor = await Light(address).open(query)
            await visitor.finished()
            assert not visitor.page["behind"] and query in visitor.page["link"]
            assert not visitor.page["#noticed"]
            visitor.close()

    apart(tour())


@contextmanager
def running(command, **options):
    process = subprocess.Popen(command, start_new_session=True, **options)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def replay(root):
    """Build the image under `root`, as an ordinary user. Gives its commands and environment."""
    text = re.sub(r"\\\n", "", (ROOT / "Dockerfile").read_text())
    text = re.sub(r"(?<=[ =])(/src|/opt|/var)\b", lambda path: f"{root}{path[0]}", text)
    text = text.replace("-o 1000", f"-o {USER.get('user', os.getuid())}")
    (root / "bin").mkdir()
    (root / "bin" / "python").symlink_to(PYTHON)
    kept = {
        k: v for k, v in os.environ.items() if re.search("PIP_|PROXY|CERT|CA_BUNDLE", k.upper())
    }
    environment, commands = kept | {"PATH": f"{root}/bin:/usr/bin:/bin", "HOME": str(root)}, {}
    for word, rest in re.findall(r"^([A-Z]+) (.*)", text, re.MULTILINE):
        if word == "COPY" and not rest.startswith("--from"):
            for name in re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
                (root / "src").mkdir(exist_ok=True)
                subprocess.run(["cp", "-r", ROOT / name, root / "src"], check=True)
            if AS_ROOT:
                subprocess.run(["chown", "-R", "1000:1000", root], check=True)
        elif word == "COPY":
            shutil.rmtree(root / "src")  # only the environment reaches the second stage
        elif word == "ENV":
            pairs = (pair.replace("$PATH", environment["PATH"]).split("=") for pair in rest.split())
            environment |= dict(pairs)
        elif word == "RUN":
            subprocess.run(rest, shell=True, check=True, env=environment, cwd=root, **USER)
        elif word in ("CMD", "HEALTHCHECK"):
            commands[word] = json.loads(rest[rest.index("[") :])
    return commands, environment


def nginx(root, port, upstream):
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    site = site.replace("listen 80", f"listen 127.0.0.1:{port}").replace("5006", str(upstream))
    folders = "".join(
        f"{kind}_temp_path {root}/{kind};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    whole = f"daemon off; pid {root}/pid; events {{}} http {{ access_log off; {folders}\n{site} }}"
    (root / "nginx.conf").write_text(whole)
    return running([needing("nginx"), "-e", root / "nginx.log", "-c", root / "nginx.conf"])


def test_the_image_built_from_a_wheel_starts_warm_and_read_only_behind_nginx(visit, tmp_path):
    needing("nginx")
    with tempfile.TemporaryDirectory() as folder:
        root, port, public = Path(folder), free_port(), free_port()
        commands, environment = replay(root)
        subprocess.run(["chmod", "-R", "a-w", root / "opt"], check=True)
        compiled = set(root.glob("var/**/*.nbc"))
        environment |= {
            "BOOMBUST_PORT": str(port),
            "BOOMBUST_HOST": f"127.0.0.1:{public}",
            "BOOMBUST_PREFIX": "/boombust",
            "BOOMBUST_PROCESSES": "2",
        }
        inside = {"env": environment, "cwd": "/", **USER}
        assert subprocess.run(commands["HEALTHCHECK"], **inside).returncode == 1
        with (
            running([*commands["CMD"], "--address", "127.0.0.1"], **inside) as server,
            nginx(tmp_path, public, port),
        ):
            while subprocess.run(commands["HEALTHCHECK"], **inside).returncode:
                assert server.poll() is None
                time.sleep(0.5)
            address = f"http://127.0.0.1:{public}/boombust"
            serves_everything(address)
            user = visit("lab=overview", at=address)
            user.page.get_by_role("link", name="The road to chaos").click()
            r = float(user.settle().press("It settles at one density").drag("r", 0.975).value("r"))
            first, second = user.drawn("series", "y")[:2]
            assert r > 3.8 and second == pytest.approx(r * first * (1 - first))
            user.open("lab=fishery&tab=policies").open(
                "model=typed&equations=x%27%3Dx%23" + "%CE%B1" * 1900
            )
            user.page.close()
        assert compiled and set(root.glob("var/**/*.nbc")) == compiled


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is not a clone.")
def test_an_install_from_a_git_url_serves_everything(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    install = [
        tmp_path / "env/bin/pip",
        "install",
        "--quiet",
        "--no-compile",
        f"git+{ROOT.as_uri()}",
    ]
    subprocess.run(install, check=True)
    with serving(
        [tmp_path / "env/bin/boombust"], cwd=tmp_path, BOOMBUST_CACHE=str(tmp_path / "cache")
    ) as address:
        serves_everything(address)
