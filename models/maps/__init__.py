"""The catalogue of maps. A map listed here appears in the maps lab and in the contract tests."""

from models.core.map import Map
from models.maps.building_blocks import HostParasitoid
from models.maps.holling import HollingIII
from models.maps.nicholson_bailey import Beddington, NicholsonBailey
from models.maps.outbreak import Outbreak
from models.maps.single_species import BevertonHolt, Logistic, Ricker

CATALOGUE: dict[str, type[Map]] = {
    kind.__name__: kind
    for kind in (
        Beddington,
        NicholsonBailey,
        HollingIII,
        HostParasitoid,
        Outbreak,
        Logistic,
        Ricker,
        BevertonHolt,
    )
}
#: The maps that can run in a patch, the usual one first.
LOCAL_RULES = {"Outbreak": CATALOGUE["Outbreak"]} | {
    name: kind for name, kind in CATALOGUE.items() if len(kind.variables) == 2
}
