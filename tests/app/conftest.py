import pytest

from app.labs.fishery import policies
from app.labs.habitat import speeds
from app.labs.landscape import ensemble
from app.labs.maps import basins, charts, orbits


@pytest.fixture
def coarse(monkeypatch):
    """Hundreds of pictures are drawn here, and their last sharpening is the same code again."""
    monkeypatch.setattr(charts, "CELLS", (24, 40))
    monkeypatch.setattr(speeds, "POINTS", 2)
    monkeypatch.setattr(speeds, "LENGTHS", (10, 20, 30, 40, 50))
    monkeypatch.setattr(policies, "QUICK", {"webs": 1, "pairs": 1, "esc_bycatch": 0})
    monkeypatch.setattr(ensemble, "QUICK", {"replicates": 2, "transient": 20, "generations": 20})
    monkeypatch.setattr("models.analysis.orbit_density.SHARP", (256, 1000, 300))
    monkeypatch.setattr("models.continuous.sweeps.PASSES", ((8, 100, 4), (16, 100, 4)))
    monkeypatch.setattr("models.continuous.sweeps.EFFORT", 0.25)
    monkeypatch.setattr(basins, "CELLS", 40)
    monkeypatch.setattr(orbits, "COLUMNS", 16)
