import asyncio
import queue
import threading

import numpy as np
import psutil
import pytest

from app.live import load
from app.live.cache import Cache
from app.live.jobs import Job, Linspace, TimeLimit
from app.live.runner import FAILED, Latest
from app.live.workers import Budget, Workers
from app.session.equations import ONE_STEP, typesetting_job
from app.shell.typeset import effort, typeset
from models import Ricker, equilibria, orbit_diagram, trajectory
from models.core.work import Progress, long_call
from tests.app.driving import Driven
from tests.browser.light import apart


class Loop:
    def __init__(self):
        self.calls, self.reports = queue.SimpleQueue(), []
        self.budget = Budget()
        self.runner = Latest(self, self.reports.append)

    def soon(self, callback, delay=0.0):
        self.calls.put(callback)

    def turn(self):
        self.calls.get(timeout=30)()

    def drain(self):
        while not self.runner.idle:
            self.turn()


def test_a_burst_of_jobs_runs_only_the_first_and_the_last():
    loop, gate = Loop(), threading.Event()

    def work(k):
        gate.wait(30)
        return k

    for k in range(100):
        loop.runner.submit(Job(work, k, shared=False))
    gate.set()
    loop.drain()
    assert [report.result for report in loop.reports] == [0, 99]


@pytest.fixture
def stepwise(monkeypatch):
    """Every step is a slice of its own."""
    monkeypatch.setattr("app.live.runner.SLICE", -1)


@pytest.mark.parametrize(("urgent", "old"), [(0, 2), (10, 5)])
def test_a_slow_job_is_dropped_between_steps_unless_its_first_picture_is_near(
    stepwise, monkeypatch, urgent, old
):
    monkeypatch.setattr("app.live.runner.URGENT", urgent)
    loop, steps = Loop(), []

    @long_call
    def work(name):
        for k in range(5):
            steps.append(name)
            yield Progress(k / 5)
        return name

    loop.runner.submit(Job(work, "old", shared=False))
    loop.turn()
    loop.runner.submit(Job(work, "new", shared=False))
    loop.drain()
    assert steps == ["old"] * old + ["new"] * 5 and loop.reports[-1].result == "new"


def test_a_crash_becomes_a_plain_message():
    loop = Loop()
    loop.runner.submit(Job(divmod, 1, 0))
    loop.drain()
    assert loop.reports[-1].problem == FAILED


def test_equal_jobs_are_computed_once():
    calls = []

    def work():
        calls.append(1)
        return "done"

    for loop in (Loop(), Loop()):
        loop.runner.submit(Job(work))
        loop.drain()
    assert calls == [1] and loop.reports[-1].result == "done"


def test_visitors_share_a_job_that_is_still_under_way(stepwise):
    steps = []

    @long_call
    def work():
        for k in range(6):
            steps.append(k)
            yield Progress(k / 6, "coarse" if k == 0 else None)
        return "sharp"

    early, late = Loop(), Loop()
    early.runner.submit(Job(work))
    early.turn()
    late.runner.submit(Job(work))
    late.turn()
    early.runner.cancel()
    late.drain()
    assert steps == list(range(6))
    assert [r.result for r in late.reports if r.result] == ["coarse", "sharp"]


def test_a_heavy_user_waits_behind_a_light_one():
    workers, heavy, light = Workers(1, "test"), Budget(), Budget()
    gate, order = threading.Event(), queue.SimpleQueue()
    heavy.charge(10)
    workers.submit(Budget(), gate.wait)
    for name, budget in (("heavy", heavy), ("heavy", heavy), ("light", light)):
        workers.submit(budget, lambda name=name: order.put(name))
    gate.set()
    assert [order.get(timeout=30) for _ in range(3)] == ["light", "heavy", "heavy"]


def test_the_cache_keeps_within_its_bytes():
    cache = Cache(1_000_000)
    for k in range(30):
        cache.put(k, {"a": np.zeros(12_000)})
    assert [k for k in range(30) if cache.get(k)] == list(range(21, 30))


def test_a_job_prints_as_the_call_that_it_makes():
    job = Job(orbit_diagram, Ricker(2), "r", Linspace(1, 2.5, 4), start=(0.5,), keep=2)
    assert (
        repr(job) == "orbit_diagram(Ricker(r=2), 'r', np.linspace(1, 2.5, 4), start=(0.5,), keep=2)"
    )
    assert repr(Job(Ricker.step, Ricker(2), (1.0,))) == "Ricker(r=2).step((1,))"
    assert job.now().values.tolist() == [1, 1.5, 2, 2.5]
    assert Job(trajectory, Ricker(2), steps=3).key != Job(trajectory, Ricker(2), steps=4).key


def test_drafts_come_first_and_the_call_itself_last():
    work = Job(trajectory, Ricker(1.9), steps=9, drafts=[{"steps": 2}], shared=False).work()
    assert [len(at.partial.states) for at in work if at.partial is not None] == [3]


def test_a_card_never_draws_the_previous_models_result(monkeypatch):
    visit = Driven("model=Ricker").set(model="Logistic")  # both are now in the cache
    view, drawn = visit.view("series"), []
    monkeypatch.setattr(type(view), "draw", lambda _, run: drawn.append(type(run.model).__name__))
    visit.lab.change({"r": 3.31234})
    visit.lab.change({"model": "Ricker"})  # while that run is on its way
    visit.settle().set(steps=101)
    assert set(drawn) == {"Ricker"}


@pytest.mark.parametrize(("moving", "crowding"), [(0, 0), (8, 0), (12, 0.5), (16, 1), (99, 1)])
def test_only_a_crowd_makes_lesser_views_wait(monkeypatch, moving, crowding):
    monkeypatch.setattr(load, "MOVING", range(moving))
    assert load.crowding() == crowding and load.patience(0.02) == max(0.02, 0.3 * crowding)


def test_ranked_work_is_done_in_order_whoever_has_had_most():
    workers, heavy, gate, order = (
        Workers(1, "test"),
        Budget(),
        threading.Event(),
        queue.SimpleQueue(),
    )
    heavy.charge(10)
    workers.submit(Budget(), gate.wait)
    for budget, place in ((Budget(), (1, 0)), (Budget(), (0, 2)), (heavy, (0, 1))):
        workers.submit(budget, lambda place=place: order.put(place), place)
    gate.set()
    assert [order.get(timeout=30) for _ in range(3)] == [(0, 1), (0, 2), (1, 0)]


def test_in_a_crowd_costly_work_waits_for_the_quick(monkeypatch):
    monkeypatch.setattr(load, "MOVING", range(30))
    monkeypatch.setattr("app.live.workers._GIVING_WAY", 60)
    quick, gate, done = Workers(1, "quick"), threading.Event(), threading.Event()
    quick.submit(Budget(), gate.wait)
    Workers(1, "slow", [quick]).submit(Budget(), done.set)
    assert not done.wait(0.2)
    gate.set()
    assert done.wait(30)


def test_a_worker_waits_for_a_lull_in_the_event_loop(monkeypatch):
    monkeypatch.setattr(load, "_PROMPT", 60)

    async def busy():
        monkeypatch.setattr(load.EVENT_LOOP, "loop", asyncio.get_running_loop())
        (worker := threading.Thread(target=load.EVENT_LOOP.await_lull, args=(60,))).start()
        worker.join(0.2)  # the loop is held up meanwhile
        waited = worker.is_alive()
        await asyncio.to_thread(worker.join, 30)
        return waited, worker.is_alive()

    assert apart(busy()) == (True, False)


def test_jobs_that_build_on_one_job_compute_it_once(stepwise):
    steps = []

    @long_call
    def inner():
        for k in range(6):
            steps.append(k)
            yield Progress(k / 6)
        return -2.5

    loops = [Loop() for _ in range(3)]
    for loop, outer in zip(loops, (abs, int, str), strict=True):
        loop.runner.submit(Job(outer, Job(inner)))
    while waiting := [loop for loop in loops if not loop.runner.idle]:
        for loop in waiting:
            loop.turn()
    assert steps == list(range(6))
    assert [loop.reports[-1].result for loop in loops] == [2.5, -2, "-2.5"]


def test_endless_work_is_refused_at_its_time_limit():
    @long_call
    def endless():
        while True:
            yield Progress(0)

    loop = Loop()
    loop.runner.submit(Job(endless, time_limit=TimeLimit(0.05, "Too long.")))
    loop.drain()
    assert loop.reports[-1].problem == "Too long."


def test_the_time_series_does_not_wait_for_the_equilibria(monkeypatch):
    searching = threading.Event()

    @long_call
    def stuck(*args):
        while not searching.wait(0.01):
            yield Progress(0)
        return equilibria(*args)

    for lab, module in (("maps", "analysis"), ("flows", "continuous")):
        visit = Driven(f"lab={lab}", only=("series", "phase"))
        monkeypatch.setattr(f"models.{module}.portrait.equilibria", stuck)
        searching.clear()
        visit.lab.change({"r": 1.23456})
        while visit.cards.all["series"].behind:
            visit.turn()
        assert visit.cards.all["phase"].behind
        searching.set()
        visit.settle()


def test_long_equations_are_typeset_by_another_process_which_ends_when_they_are_left():
    def drawers():
        return [p for p in psutil.Process().children() if "typeset" in " ".join(p.cmdline())]

    long = "x = " + " + ".join(rf"\frac{{a_{{{k}}}}}{{b}}" for k in range(40))
    assert effort(long) > ONE_STEP and typesetting_job((long,)).now() == [(long, typeset(long))]
    work = typesetting_job((long + " + 1",)).work()
    next(work)
    assert len(drawers()) == 1
    work.close()
    assert not drawers()
