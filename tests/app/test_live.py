import queue
import threading

import numpy as np

from app.live.cache import Cache
from app.live.jobs import Job, Step
from app.live.runner import FAILED, Latest
from app.live.workers import Budget, Workers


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


def test_a_slow_job_is_dropped_between_steps():
    loop, steps = Loop(), []

    def work(name):
        for k in range(5):
            steps.append(name)
            yield Step(k / 5)
        return name

    loop.runner.submit(Job(work, "old", shared=False))
    loop.turn()
    loop.runner.submit(Job(work, "new", shared=False))
    loop.drain()
    assert steps == ["old"] * 2 + ["new"] * 5 and loop.reports[-1].result == "new"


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


def test_visitors_share_a_job_that_is_still_under_way():
    steps = []

    def work():
        for k in range(6):
            steps.append(k)
            yield Step(k / 6, "coarse" if k == 0 else None)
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
