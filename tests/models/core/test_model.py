import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from models import (
    Beddington,
    HostParasitoid,
    InputError,
    Logistic,
    lyapunov,
    orbit_diagram,
    trajectory,
)

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Beddington(r=99), "r = 99 is out of range. Use a number from 0 to 10."),
        (lambda: Beddington(r=10**400), "r = 1000.* is out of range"),
        (lambda: Beddington(r=True), "r = True is not a number"),
        (lambda: Beddington(alfa=1), "Did you mean alpha"),
        (lambda: Beddington(1, 2, 0, 4), "takes 3: r, alpha, epsilon"),
        (lambda: Beddington(1, r=2), "got r twice"),
        (lambda: setattr(Beddington(), "alpha", -1), "alpha = -1 is out of range"),
        (lambda: HostParasitoid(growth="logistic"), "Use one of: beverton-holt, ricker"),
        (lambda: trajectory(Beddington), "is not a map"),
        (lambda: trajectory(Beddington(), (1,)), "one density for each of: H, P"),
        (lambda: trajectory(Beddington(), (1, -1)), "start P = -1 is out of range"),
        (lambda: trajectory(Beddington(), None, 10**9), "steps = 1000000000 is out of range"),
        (lambda: trajectory(Beddington(), None, 2.5), "steps = 2.5 is not whole"),
        (lambda: trajectory(Beddington(), None, 5, {"epsilon": [0, 0]}), "2 values, too few"),
        (lambda: trajectory(Beddington(), None, 2, {"r": [1, -1]}), "r = -1 is out of range"),
        (lambda: trajectory(Beddington(), None, 2, {"r": [1, np.nan]}), "r = nan is not a number"),
        (lambda: orbit_diagram(Beddington(), "q", [1]), "Use one of: r, alpha, epsilon"),
        (lambda: orbit_diagram(Beddington(), "r", []), "number of r values = 0"),
        (lambda: orbit_diagram(Beddington(), "r", "abc"), "is not a series"),
        (lambda: orbit_diagram(HostParasitoid(), "kappa", [1]), "kappa has no effect"),
        (lambda: orbit_diagram(Logistic(), "r", np.ones(9999), keep=10**6), "limits are"),
        (lambda: lyapunov(Logistic(), 0.3, 0), "steps = 0 is out of range"),
        (lambda: Beddington().tied(r=("r", 1)), "r cannot follow r"),
        (lambda: Beddington().tied(alpha=("r", 99)), "alpha = 198 is out of range"),
        (lambda: Beddington().tied(alpha=("r", 2)).replace(alpha=1), "Change r instead"),
    ],
)
def test_bad_input_names_the_value_and_the_fix(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_tie_holds_while_its_leader_is_swept():
    values = np.linspace(1, 2.5, 7)
    swept = orbit_diagram(Beddington().tied(alpha=("r", 2)), "r", values, transient=20, keep=1)
    apart = [trajectory(Beddington(r, 2 * r), None, 21).states[-1] for r in values]
    np.testing.assert_array_equal(swept.states[:, 0], apart)


def test_a_tie_holds_when_its_leader_is_set():
    model = Beddington().tied(alpha=("r", 2))
    model.r = 1.25
    assert model.alpha == 2.5


def test_a_derived_parameter_moves_one_other():
    model = Beddington(r=1.5).replace(rare_growth=2)
    assert (model.r, model.epsilon, model.value("rare_growth")) == (1.5, 0.5, 2)


def test_results_are_frozen():
    with pytest.raises(ValueError, match="read-only"):
        trajectory(Logistic()).states[0] = 1


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout


def test_models_import_nothing_of_the_dashboard():
    banned = {"panel", "bokeh", "holoviews", "app", "pynamicalsys"}
    code = f"import sys, models; print({banned} & set(sys.modules))"
    assert run_python(code).strip() == "set()"


def test_a_second_start_compiles_nothing():
    code = (
        "from numba.core import event\n"
        "with event.install_recorder('numba:compile') as seen:\n"
        "    from app.warming import warm_everything\n"
        "    warm_everything()\n"
        "print(len(seen.buffer))"
    )
    run_python(code)
    assert run_python(code).strip() == "0"


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    code = "import models; print(models.Logistic(2).step([0.5])[0])"
    assert run_python(code, BOOMBUST_CACHE=str(tmp_path / "file" / "cache")).strip() == "0.5"


_STEP = "import models; print(models.trajectory(models.Logistic(2), 0.25, 1).states[1, 0])"


def test_damaged_files_in_the_cache_are_replaced(tmp_path):
    run_python(_STEP, BOOMBUST_CACHE=str(tmp_path))
    indexes, code = (sorted(tmp_path.rglob(f"*.{ending}")) for ending in ("nbi", "nbc"))
    assert len(indexes) > 2
    for path in indexes[::2]:
        path.write_bytes(b"")
    for path in code:
        path.write_bytes(path.read_bytes()[:100])
    assert run_python(_STEP, BOOMBUST_CACHE=str(tmp_path)).strip() == "0.375"
    assert all(path.stat().st_size > 100 for path in tmp_path.rglob("*.nb?"))


def test_it_runs_when_the_disk_is_full(tmp_path):
    pytest.importorskip("resource")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); "
    assert run_python(full + _STEP, BOOMBUST_CACHE=str(tmp_path)).strip() == "0.375"
    assert not list(tmp_path.rglob("*.nbi"))  # which would name machine code that is not there
