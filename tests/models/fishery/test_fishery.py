import numpy as np
import pytest
from pytest import approx

from models import Fishery, FoodWeb, InputError
from tests.reference import FISHERY_CASE as CASE
from tests.reference import fish_day_by_day

WEB = FoodWeb(prey=CASE["prey"], fish=CASE["fish"], biomass=CASE["biomass_initial"])


def close(found, expected, rtol):
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=0)


def test_the_web_before_fishing():
    close(WEB.trophic_level, CASE["trophic_level"], 1e-9)
    close(WEB.metabolic_rate, CASE["metabolic_rate"], 1e-9)
    close(WEB.growth(WEB.biomass), CASE["rhs_initial"], 1e-9)
    close(WEB.burn_in.series[10], CASE["biomass_day10"], 1e-4)
    close(WEB.burn_in.biomass, CASE["biomass_after_burn_in"], 1e-5)


@pytest.mark.parametrize("name", CASE["policies"])
def test_the_check_policies(name):
    policy = CASE["policies"][name]
    run = Fishery(
        web=WEB,
        target=25,
        bycatch=3,
        esc_target=policy["esc_target"],
        esc_bycatch=policy["esc_bycatch"],
    ).run()
    assert run.season_days.tolist() == policy["season_days"]
    assert run.fisher_days.tolist() == policy["fisher_days"]
    assert [list(e) for e in run.extinctions] == policy["extinctions"]
    close(run.profit, policy["profit_by_year"], 1e-5)
    close(run.final_biomass, policy["biomass_final"], 1e-5)


def test_biomass_and_yield_agree_with_scipy():
    series, seasons, yields = fish_day_by_day(WEB, WEB.burn_in.biomass, 25, 3, 0.45, years=1)
    run = Fishery(WEB, 25, 3, esc_target=0.45).run()
    close(run.biomass[:366], series, 1e-5)
    assert (run.season_days[0], run.target_yield[0]) == (seasons[0], approx(yields[0], rel=1e-6))


def test_a_species_fished_out_stays_out():
    run = Fishery(WEB, 25, 3, esc_target=0.45).run()
    assert run.biomass[160, 3] > 0 and not run.biomass[161:, 3].any() and run.biomass.min() == 0
    assert run.bycatch_extinct and not run.target_extinct and run.secondary_extinction == 0


def test_a_chain_with_no_middle_starves_its_top():
    (middle, first_day), (top, day) = FoodWeb(
        [[], [0], [1]], biomass=[0.5, 0, 0.5]
    ).burn_in.extinctions
    assert (middle, first_day, top) == (1, 0, 2)
    assert day == np.ceil(np.log(0.5 / 1e-6) / (0.4 * 0.88 * 100**-0.5))


def test_a_quota_below_break_even_is_open_access():
    fishery = Fishery(WEB, 25, 3)
    assert fishery.break_even == approx(0.2778, abs=1e-4)
    np.testing.assert_array_equal(
        fishery.replace(esc_target=0.27).run().biomass, fishery.run().biomass
    )


def test_the_control_catches_nothing():
    run = Fishery(WEB, 25, 3).unfished().run()
    assert not run.season_days.any() and not run.target_yield.any() and not run.profit.any()
    assert run.biomass_left[25] == approx(
        run.biomass[-365:, 25].mean() / WEB.burn_in.series[-365:, 25].mean()
    )


def test_the_generator_has_the_published_means():
    webs = [FoodWeb.niche(seed=seed) for seed in range(600)]
    assert all(132 <= web.eats.sum() <= 138 for web in webs)
    found = np.mean(
        [(w.producer.sum(), w.eats.trace(), w.fish.sum(), w.trophic_level.mean()) for w in webs],
        axis=0,
    )
    assert np.all(
        np.abs(found - (6.20, 5.37, 9.60, 2.96))
        < 3 * np.array([1.95, 1.86, 3.53, 0.56]) / np.sqrt(600)
    )
    assert np.mean([web.is_viable() for web in webs[:300]]) == approx(0.15, abs=0.06)


def test_a_seed_fixes_the_web():
    assert FoodWeb.niche(4).identity == FoodWeb.niche(4).identity != FoodWeb.niche(5).identity
    assert FoodWeb.niche(4, viable=True).is_viable()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: Fishery(WEB, 20, 3),
            "target = 20 is not a fish that survives the burn-in. Use one of: 25",
        ),
        (lambda: Fishery(WEB, 25, 25), "bycatch = 25 is not another consumer"),
        (lambda: Fishery(WEB, 25, 3, esc_target=1.5), "esc_target = 1.5 is out of range"),
        (lambda: Fishery(WEB, 25, 3, skill_low=0.95), "above skill_high"),
        (lambda: Fishery("web", 25, 3), "Give a FoodWeb"),
        (lambda: FoodWeb([[], [5]]), "prey of species 1 = 5"),
        (lambda: FoodWeb([[], [2], [1]]), "Species 1 has no chain of prey"),
        (lambda: FoodWeb([[], [0]], biomass=[1, -1]), r"biomass\[1\] = -1"),
        (lambda: FoodWeb([[], [0]], fish=[True]), "each of the 2 species"),
        (lambda: FoodWeb([[]] * 201), "from 1 to 200"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
