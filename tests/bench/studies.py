"""Studies on local worker processes"""

import tempfile
import time
import tracemalloc
from contextlib import closing

from app.studies.executors import local
from models import FisheryStudy, LandscapeStudy, StudyFolder, run_study
from tests.bench.timing import race, report

POINTS = {"migration": (0.1, 0.3, 0.5), "eta": (0, 0.1), "boundary": "reflecting"}


def timed(study, workers):
    with local(workers) as (pool, _):
        run_study(study.replace(replicates=1), pool)  # start the workers and load their kernels
        start = time.perf_counter()
        return run_study(study, pool), time.perf_counter() - start


def peak_memory(replicates):
    study = LandscapeStudy(replicates, side=4, transient=0, generations=5, **POINTS)
    with (
        tempfile.TemporaryDirectory() as path,
        local(2) as (pool, _),
        closing(StudyFolder(path, study)) as folder,
    ):
        tracemalloc.start()
        folder.write(run_study(study, pool, folder, 6))
        assert len(folder) == study.tasks
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak


def main():
    study = LandscapeStudy(8, **POINTS)
    (one, slow), (two, fast) = timed(study, 1), timed(study, 2)
    assert one == two
    report("two workers over one", slow / fast, at_least=1.7)
    # The interpreter's own buffers, of about 150 kB, fill again now and then.
    few, many = (min(peak_memory(replicates) for _ in range(3)) for replicates in (150, 1500))
    report("the coordinator's memory at 900 tasks, the least of three", few / 1e6, "MB")
    report("the same at ten times the tasks, over that", many / few, at_most=1.2)
    published = LandscapeStudy(LandscapeStudy.published).tasks
    report(
        f"published landscape study, {published} runs",
        slow / study.tasks * published / 3600,
        "core-h",
    )
    FisheryStudy(1, 1).task(0)
    _, times = race(1, warm=False, webs=lambda: run_study(FisheryStudy(6)))
    report(
        "published fishery study, from 6 of its 400 webs", times["webs"] / 6 * 400 / 3600, "core-h"
    )
