import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from models import (
    Beddington,
    CycleStudy,
    Fishery,
    FisheryStudy,
    FoodWeb,
    InputError,
    Landscape,
    LandscapeStudy,
    StudyFolder,
    Summary,
    run_study,
)
from models.studies.fishery import NO_FISHING, pairs_of
from models.studies.summary import bootstrap
from tests.reference import DATA

SMALL = LandscapeStudy(3, (0.05, 0.3), (0, 0.1), "reflecting", 16, 50, 50)


@pytest.mark.parametrize(
    "study",
    [SMALL, CycleStudy(70, (0.001, 0.05)), FisheryStudy(3, 1, esc_target=0.45, esc_bycatch=0.6)],
    ids=lambda study: study.key,
)
def test_results_do_not_depend_on_workers_or_order(study):
    backward = {number: study.task(number) for number in reversed(range(study.tasks))}
    with ThreadPoolExecutor(3) as pool:
        pooled = run_study(study, pool, window=2)
    assert repr(pooled) == repr(study.summary(backward))
    assert repr(pooled.rows) != repr(run_study(study.replace(seed=1)).rows)


def test_a_study_travels_to_other_processes_with_its_ties():
    study = SMALL.replace(local=Beddington().tied(alpha=("r", 2)))
    assert pickle.loads(pickle.dumps(study)).identity == study.identity


def test_a_landscape_point_is_the_average_of_its_runs():
    runs = [
        Landscape(size=16, migration=0.3, eta=0.1, seed=SMALL.seed_of(k)).run(50, 50)
        for k in range(3)
    ]
    hosts, correlation = run_study(SMALL).table(migration=0.3, eta=0.1)["value"]
    assert hosts == approx(np.mean([run.mean_host for run in runs]))
    assert correlation == approx(np.tanh(np.arctanh([run.correlation for run in runs]).mean()))


def test_the_fishery_averages_pairs_then_webs_and_its_control_catches_nothing():
    study, each = FisheryStudy(3, 0, "vulnerable", 0.45, 0), []
    for k in range(3):
        web = FoodWeb.niche(study.seed_of(k), viable=True)
        pairs, living = pairs_of(web, "vulnerable"), web.burn_in.biomass * ~web.producer
        assert {living[other] for _, other in pairs} == {living[living > 0].min()}
        runs = [Fishery(web, *pair, esc_target=0.45).run() for pair in pairs]
        measured = [(r.target_yield[4], r.bycatch_yield[4], r.biomass_left[r.target]) for r in runs]
        each.append(np.mean(measured, axis=0))
    summary, (target, other, left) = run_study(study), np.transpose(each)
    assert summary.table("bycatch_per_catch", esc_target=0.45)["value"] == approx(
        other.sum() / target.sum()
    )
    assert summary.table("target_left", esc_target=0.45)["value"] == approx(np.median(left))
    assert summary.table("season_days", esc_target=NO_FISHING[0])["value"] == 0


def test_intervals_agree_with_scipy():
    samples = np.random.default_rng(3).exponential(size=200)
    theirs = stats.bootstrap([samples], np.mean, method="percentile", rng=0).confidence_interval
    assert bootstrap(samples, np.mean)[1:] == approx(theirs, abs=0.015)


def test_two_patch_cycles_have_the_published_lengths():
    table = run_study(CycleStudy(200, (0.001, 0.004, 0.008, 0.05))).table("cycle_length")
    assert table["value"] == approx([10.3, 8.8, 8.0, 13.4], abs=0.3) and set(table["size"]) == {200}


def test_a_version_1_folder_opens_and_resumes_but_not_with_other_settings(tmp_path):
    path, study = shutil.copytree(DATA / "study-v1", tmp_path / "old"), CycleStudy(3, (0.001, 0.05))
    stored, folder = Summary.load(path), StudyFolder(path, study)
    assert len(folder) == study.tasks and folder.write() == stored
    folder.close()
    with pytest.raises(InputError, match="seed = 0, not 1"):
        StudyFolder(path, study.replace(seed=1))
    (path / "summary.csv").write_text("migration;measure\n")
    with pytest.raises(InputError, match="does not hold a finished study"):
        Summary.load(path)


@pytest.mark.parametrize(
    ("eta", "migration", "expected"),
    [
        (0, 0.05, 0.582),
        (0, 0.15, 0.627),
        (0, 0.3, 1.234),
        (0, 0.5, 1.293),
        (0.01, 0.3, 1.23),
        (0.1, 0.3, 1.232),
    ],
)
def test_the_shipped_landscapes_have_the_known_densities(eta, migration, expected):
    table = Summary.precomputed("landscape").table(
        "mean_host", boundary="reflecting", eta=eta, migration=migration
    )
    assert table["size"] >= 32 and table["value"] == approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("bycatch", "esc_target", "percentages"),
    [
        ("random", 0, (10.6, 5.9, 2.9)),
        ("random", NO_FISHING[0], (6.8, 3.3, 2.2)),
        ("vulnerable", 0, (5.5, 44.5, 1.5)),
        ("vulnerable", NO_FISHING[0], (3.0, 32.3, 0.9)),
    ],
)
def test_the_shipped_webs_agree_with_the_published_extinctions(bycatch, esc_target, percentages):
    """Within three standard errors of the difference; the published ensemble has 400 webs."""
    table = Summary.precomputed("fishery").table(bycatch=bycatch, esc_target=esc_target)
    error = (table["high"] - table["low"])[:3] / 3.92 * np.sqrt(1 + table["size"][0] / 400)
    assert table["size"][0] >= 390
    assert np.all(np.abs(table["value"][:3] - np.divide(percentages, 100)) < 3 * error)
