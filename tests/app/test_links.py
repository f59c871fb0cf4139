from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.labs import TITLES, open_lab
from app.shell.export import as_csv
from models import Beddington
from models.core.results import frame
from models.core.work import finished
from tests.app.driving import Driven
from tests.reference import DATA


def opened(query):
    return open_lab(dict(parse_qsl(query)))


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("r=99", "r = 99"),
        ("r=abc", "r = 'abc'"),
        ("r=nan", "r = nan"),
        ("colour=red", "colour"),
        ("model=Nope", "model"),
        ("lab=zoo", "lab"),
        ("v=7", "v = '7'"),
        ("zoom_orbits=1,0,0,1", "zoom_orbits"),
    ],
)
def test_valid_keys_apply_and_the_others_are_named(query, named):
    lab = opened(f"{query}&alpha=4")
    assert (lab.system.model.r, lab.system.model.alpha) == (2, 4)
    assert len(lab.notices) == 1 and named in lab.notices[0]


def test_keys_apply_in_any_order():
    lab = opened("sweep=kappa&kappa=2&oops=1&escape=negative-binomial&model=HostParasitoid")
    assert (lab.state["sweep"], lab.system.model.kappa, len(lab.notices)) == ("kappa", 2, 1)


def test_a_link_outlives_a_change_of_default(monkeypatch):
    link = opened("alpha=17.4111").link()
    monkeypatch.setattr(Beddington.param["r"], "default", 3.0)
    assert opened("").model.r == 3
    assert (opened(link).model.r, opened(link).model.alpha) == (2, 17.4111)


@given(st.floats(0, 10))
def test_a_link_keeps_every_bit(r):
    lab = opened("")
    lab.change({"r": r})
    assert opened(lab.link()).model.r == r


@given(st.sampled_from(list(TITLES)), st.data())
def test_no_link_breaks_a_lab(name, data):
    keys = st.sampled_from(list(opened(f"lab={name}").state.fields))
    texts = st.text(max_size=6) | st.sampled_from(
        ["-1", "0", "1", "1e999", "0.5", "²", "1:2", "0,1,0,1"]
    )
    lab = open_lab({**data.draw(st.dictionaries(keys, texts, max_size=5)), "lab": name})
    assert opened(lab.link()).state == lab.state


@pytest.mark.parametrize("link", (DATA / "links-v1.txt").read_text().split())
def test_version_1_links_open_whole(link):
    lab = Driven(link).lab
    assert not lab.notices and set(parse_qsl(link)) <= set(parse_qsl(lab.link()))


def test_a_fishery_link_with_an_impossible_target_says_so():
    lab = Driven("lab=fishery&target=0&esc_target=0.6").lab
    assert lab.fishing.fishery.esc_target == 0.6 and "target = '0'" in lab.notices[0]


def test_text_in_a_csv_is_never_a_formula():
    text = finished(
        as_csv(frame({"=name": ["=1+1", "@x"], "n": [-1.5, float("nan")]}), ["a,=b\nc"])
    )
    assert text == "# a;'=b c\n'=name,n\n'=1+1,-1.5\n'@x,\n"


def test_text_past_its_limit_is_refused():
    assert not open_lab({"table": "x" * 200}).notices
    assert "200 characters" in open_lab({"table": "x" * 201}).notices[0]
