"""Five years of the fishery check case"""

import numpy as np

from models import Fishery, FoodWeb
from tests.bench.timing import race, report
from tests.reference import FISHERY_CASE as CASE
from tests.reference import fish_day_by_day


def main():
    web = FoodWeb(CASE["prey"], CASE["fish"], CASE["biomass_initial"])
    fishery = Fishery(web, 25, 3, esc_target=0.45)
    results, times = race(
        5, ours=fishery.run, scipy=lambda: fish_day_by_day(web, web.burn_in.biomass, 25, 3, 0.45)
    )
    np.testing.assert_allclose(results["ours"].biomass, results["scipy"][0], rtol=1e-5)
    assert results["ours"].season_days.tolist() == results["scipy"][1].tolist()
    report("ours", times["ours"] * 1e3, "ms")
    report("faster than solve_ivp called day by day", times["scipy"] / times["ours"], at_least=100)
