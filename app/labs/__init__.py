"""The labs. Each is imported when it is first opened."""

import importlib
from collections.abc import Mapping
from urllib.parse import urlencode

from app.features.choice import TYPED, TYPED_FLOW
from app.shell.lab import Lab
from models import InputError
from models.core.errors import check_choice

#: A lab's key is also the name of its package here, whose `lab` module has it as `LAB`.
TITLES = {
    "maps": "Maps",
    "flows": "Continuous time",
    "climate": "Climate",
    "seasons": "Seasons",
    "patches": "Patches",
    "landscape": "Landscape",
    "habitat": "Habitat",
    "fishery": "Fishery",
}


def address(lab: str, carried: Mapping[str, str]) -> str:
    """The query that opens a lab. Typed equations go along to the labs that can run them."""
    takers: tuple[str, ...] = ("maps", "climate", "patches", "landscape")
    if carried.get("model") == TYPED_FLOW:
        takers = ("flows", "climate")
        carried = {**carried, "model": TYPED} if lab == "flows" else carried
    return urlencode({"lab": lab, **(carried if lab in takers else {})})


def lab_class(key: str) -> type[Lab]:
    kind: type[Lab] = importlib.import_module(f"app.labs.{key}.lab").LAB
    return kind


def open_lab(query: Mapping[str, str]) -> Lab:
    """The lab that a link names, in the state that the link holds."""
    try:
        key, notices = check_choice("lab", query.get("lab", "maps"), TITLES), []
    except InputError as error:
        key, notices = "maps", [str(error)]
    lab = lab_class(key)(query)
    lab.notices[:0] = notices
    return lab
