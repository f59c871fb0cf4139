"""Any number of threads gives the same bits, and no call uses more than it was given."""

import functools
import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import models
from models import (
    Beddington,
    CycleStudy,
    Forcing,
    HollingIII,
    InputError,
    Landscape,
    Ricker,
    RosenzweigMacArthur,
    typed_flow,
    typed_map,
)
from models.analysis import attractors, pacing
from models.core import threads
from models.core.threads import free_threads, together
from models.core.work import Progress, finished, long_call, steps
from models.fitting import search
from models.space import lattice
from tests.bits import bits_of

PLANE = ("r", (0, 4)), ("alpha", (0, 8))
HARVEST = "N' = N exp(r (1 - N)) - h; r = 3; h = 0.05"
FORCED = "dN/dt = r N (1 - N / (1 + 0.5 sin(t))); r = 1"
SPILLING = "h' = 3 min(h, 1) exp(-p) + 0.01; p' = 6 min(h, 1) (1 - exp(-p))"


def counts(model, steps):
    return models.ensemble(model, None, steps, 1, 0.05).states[0]


def landscape(boundary, local=None):
    land = Landscape(size=61, eta=0.1, boundary=boundary)
    return (land.replace(local=local) if local else land).run, 37, 50


CALLS = {
    "orbits": lambda: (models.orbit_diagram, Beddington(), "r", np.linspace(0, 10, 999), None, 300),
    "exponents": lambda: (
        models.orbit_diagram, typed_map(HARVEST), "r", np.linspace(0, 9, 999), None, 300, 99, True,
    ),
    "density": lambda: (
        functools.partial(models.orbit_density, columns=600, transient=300, keep=900),
        Ricker(), "r", (1, 4),
    ),
    "starts": lambda: (models.attractor_diagram, HollingIII(), "lam", np.linspace(2, 9, 40)),
    "ends": lambda: (models.end_of_run, Beddington(), "r", Forcing(), np.linspace(0, 1, 300)),
    "regimes": lambda: (models.regime_chart, Beddington(), *PLANE, 40),
    "stability": lambda: (models.stability_chart, Beddington(), *PLANE, 40),
    "basins": lambda: (models.basins, HollingIII(7, 21.6), None, 140),
    "flow": lambda: (models.orbit_diagram, RosenzweigMacArthur(), "K", np.linspace(1, 6, 600)),
    "forced": lambda: (models.orbit_diagram, typed_flow(FORCED), "r", np.linspace(1, 2, 200)),
    "chance": lambda: (models.ensemble, typed_map(HARVEST), 0.5, 50, 9000, 0.3),
    "fan": lambda: (functools.partial(models.ensemble, keep=5), Ricker(), 1, 40, 20_000, 0.3, 9),
    "noisy flow": lambda: (models.ensemble, RosenzweigMacArthur(), None, 3, 4200, 0.3),
    "fit": lambda: (models.fit, Beddington(), counts(Beddington(1.8, 4), 30)),
    "flow fit": lambda: (
        models.fit, RosenzweigMacArthur(), counts(RosenzweigMacArthur(), 8), None, ["K", "r"],
    ),
    "speeds": lambda: (
        models.critical_speeds, models.MovingHabitat(), "delta_p", [0.002, 0.1, 0.3],
        ["iterated-geometric", "row-sum-min"],
    ),
    "exact speeds": lambda: (
        models.critical_speeds, models.MovingHabitat(), "b", [1, 2, 3], ["exact", "simulation"],
    ),
    "reflecting": lambda: landscape("reflecting"),
    "periodic": lambda: landscape("periodic"),
    "spilling": lambda: landscape("absorbing", typed_map(SPILLING)),
}  # fmt: skip


@pytest.mark.parametrize("name", CALLS)
def test_any_number_of_threads_gives_the_same_bits(name, monkeypatch):
    call, lent, pool = functools.partial(*CALLS[name]()), [], threads._pool
    alone = bits_of(call(threads=1))
    # Small work is shared out too, so that the test stays short.
    monkeypatch.setattr(pacing, "_WORTHWHILE", 1)
    monkeypatch.setattr(search, "_WORTHWHILE", 1)
    monkeypatch.setattr(lattice, "_WORTHWHILE", 1e-9)
    monkeypatch.setattr(threads, "_pool", lambda process: lent.append(1) or pool(process))
    assert bits_of(call(threads=3)) == alone
    assert lent


@long_call
def nested(task, width=4):
    return (yield from together(lambda _: together(task, range(width)), range(width)))


def most_at_once(run):
    active, seen = set(), []

    def task(_):
        active.add(threading.get_ident())
        time.sleep(0.01)
        seen.append(len(active))
        active.discard(threading.get_ident())

    run(task)
    return max(seen)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_call_uses_the_threads_it_is_given_and_no_more(count):
    assert most_at_once(lambda task: nested(task, threads=count)) == count


def test_a_call_uses_every_core_unless_it_is_stepped_through_or_inside_a_limited_one(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 4)
    assert most_at_once(nested) == 4
    assert most_at_once(lambda task: finished(steps(nested, task))) == 1
    assert most_at_once(lambda task: nested(lambda _: nested(task, 2), 1, threads=1)) == 1


def test_the_workers_of_a_study_and_of_the_page_keep_to_one_thread(monkeypatch):
    from app.live.workers import QUICK, Budget

    monkeypatch.setattr(threads, "usable_cores", lambda: 4)
    seen, task, ready = [], CycleStudy.task, threading.Event()

    def look():
        nested(lambda _: seen.append(free_threads()), 1)

    monkeypatch.setattr(CycleStudy, "task", lambda *args: look() or task(*args))
    with ThreadPoolExecutor(1) as pool:
        models.run_study(CycleStudy(starts=1, migration=(0.01,)), pool)
    QUICK.submit(Budget(), lambda: look() or ready.set())
    assert ready.wait(30) and seen == [1, 1]
    look()
    assert seen[-1] == 4


def test_matrix_products_keep_to_one_thread_and_leave_blas_as_it_was(monkeypatch):
    seen, power = set(), np.linalg.matrix_power

    def blas_threads():
        return min(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")

    monkeypatch.setattr(np.linalg, "matrix_power", lambda *a: seen.add(blas_threads()) or power(*a))
    with threadpool_limits(2, "blas"):
        habitat = models.MovingHabitat()
        models.critical_speeds(habitat, "b", [3, 4], ["iterated-geometric"], threads=2)
        assert seen == {1} and blas_threads() == 2


def test_attractors_that_are_found_late_are_the_same_on_any_threads(monkeypatch):
    monkeypatch.setattr(attractors, "_LANES", 8)
    starts = np.linspace([0.01], [2.99], 90).T  # each third is a basin
    model = typed_map("x' = x - 0.1 sin(2 pi (x - 0.5))")

    @long_call
    def fates():
        return attractors.Finder(model).fates(starts)

    for count in (1, 3):
        assert fates(threads=count).tolist() == [0] * 30 + [1] * 30 + [2] * 30


def test_the_error_is_the_one_that_a_single_thread_meets():
    def task(k):
        time.sleep(0.03 * (k == 1))
        if k in (1, 3):
            raise ValueError(k)

    with pytest.raises(ValueError, match="1"):
        nested(task, threads=16)


def test_an_interrupt_stops_every_thread():
    begun, ended = [], []

    def endless(k):
        begun.append(k)
        try:
            while True:
                time.sleep(0.001)
                yield Progress(0.5)
        finally:
            ended.append(k)

    def interrupt(at):
        assert 0 <= at.done <= 1
        if len(begun) == 6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nested(endless, threads=6, progress=interrupt)
    assert len(begun) == len(ended) == 6


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_has_threads_of_its_own():
    nested(abs, threads=3)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: nested(abs, threads=3), daemon=True
    )
    child.start()
    child.join(30)
    assert child.exitcode == 0


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True, 10**6])
def test_a_bad_number_of_threads_is_refused(count):
    with pytest.raises(InputError, match=r"threads = .* Use a whole number from 1 to 1024"):
        models.orbit_diagram(Ricker(), "r", [1], threads=count)


def test_calls_that_overlap_on_two_threads_leave_blas_as_it_was():
    code = """
import threading, numpy, threadpoolctl
from models.core.blas import serial_blas
with threadpoolctl.threadpool_limits(2, "blas") as limit:
    limit.restore_original_limits = lambda: None
inside, left = threading.Event(), threading.Event()
def outlasting():
    with serial_blas():
        inside.set(), left.wait()
with serial_blas():
    (other := threading.Thread(target=outlasting)).start(), inside.wait()
left.set(), other.join()
print({each["num_threads"] for each in threadpoolctl.threadpool_info()})
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "{2}"
