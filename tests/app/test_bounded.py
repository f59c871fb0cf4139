"""No link makes a job that cannot be stopped, and none makes the event loop compile."""

import itertools
import subprocess
import sys
from contextlib import suppress
from urllib.parse import parse_qsl

import numba
import pytest

from app.labs import open_lab
from models import InputError
from tests.app.driving import Driven
from tests.app.extremes import KNOWN, extreme_labs, jobs_of

#: The work of a call to each kernel that can run for long, in steps of one lane of a quick map.
WORK = {
    "skip_ahead": lambda program, x, p, steps: x.shape[1] * steps,
    "run_lanes": lambda program, x, p, kept, first: kept.size / len(x),
    "run_with_exponent": lambda program, x, p, scale, align, steps, *_: 3 * x.shape[1] * steps,
    "record": lambda program, start, p, steps: 10 * steps,
    "step_lanes": lambda program, x, p: x.shape[1],
    "_peaks": lambda program, x, p, windows, length: x.shape[1] * windows * length,
    "_invade": lambda program, x, *rest: 3 * x.shape[1] * (rest[-2] - rest[-3]),
    "models.analysis.end_of_run._run": lambda program, x, *rest: x.shape[1] * (rest[-3] - rest[-4]),
    "run_band": lambda program, state, *rest: state[:, 0].size * len(rest[7]),
    "run_generations": lambda state, cover, margin, moves, *rest: moves.size * len(rest[4]) / 10,
    "_settle": lambda moves, *rest: moves.size * rest[-1] / 10,
    "growth_rate": lambda operator, gains, profile, most: operator.size * most / 10,
}
#: A step takes about 3 ns, so this is about 50 ms.
MOST = 17e6


class Counted:
    """Stands in for a kernel. Other kernels still compile against the real one."""

    def __init__(self, kernel, work, tally):
        self._kernel, self._work, self._tally = kernel, work, tally
        self._numba_type_ = kernel._numba_type_

    def __call__(self, *args):
        self._tally.append(self._work(*args))
        return self._kernel(*args)


@pytest.fixture
def tally(monkeypatch):
    counts = []
    for module in [m for name, m in sys.modules.items() if name.startswith("models.")]:
        for name, kernel in list(vars(module).items()):
            work = WORK.get(name) or WORK.get(f"{module.__name__}.{name}")
            if work and isinstance(kernel, numba.core.dispatcher.Dispatcher):
                monkeypatch.setattr(module, name, Counted(kernel, work, counts))
    return counts


def most_work(job, tally, steps):
    """The most that is done between two of a job's first pauses."""
    work, most = job.work(), 0
    with suppress(InputError):
        tally.clear()
        for _ in itertools.islice(work, steps):
            most = max(most, sum(tally))
            tally.clear()
    return max(most, sum(tally))


@pytest.mark.parametrize("seed", [1, 2])
def test_settings_at_their_bounds_give_short_steps(seed, tally):
    counted = 0
    for lab in extreme_labs(seed):
        for view, job in jobs_of(lab):
            work = most_work(job, tally, 12)
            assert work < MOST, (view.key, lab.link())
            counted += work > 0
    assert counted > 40


@pytest.mark.parametrize("link", KNOWN, ids=lambda link: link[:60])
def test_the_links_that_stopped_a_class_are_refused_or_go_in_short_steps(link, tally):
    works = [most_work(job, tally, 30) for _, job in jobs_of(open_lab(dict(parse_qsl(link))))]
    assert max(works, default=0) < MOST
    assert any(works) or any(card.problem for card in Driven(link).cards.shown)


ON_THE_LOOP = """
from numba.core import event
from app.warming import before_any_page
from app.labs import TITLES, open_lab
from models.typed.examples import EXAMPLES
from tests.app.driving import Driven
from tests.app.extremes import extreme_labs, jobs_of

before_any_page()
with event.install_recorder("numba:compiler_lock") as compiled:
    typed = [
        open_lab({"lab": lab, "model": "typed", "example": example, "tab": tab})
        for lab in ("maps", "climate", "patches", "landscape")
        for tab in open_lab({"lab": lab}).tabs
        for example in EXAMPLES
    ]
    for lab in [*typed, *extreme_labs(3)]:
        lab.about(), lab.controls(), lab.folds(), lab.presets(), lab.link(), list(jobs_of(lab))
        assert not compiled.buffer, lab.link()
"""


def test_what_runs_on_the_event_loop_needs_no_kernel_that_is_not_ready():
    run = subprocess.run([sys.executable, "-c", ON_THE_LOOP], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-2000:]
