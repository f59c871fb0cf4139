from playwright.sync_api import expect
from pytest import approx


def test_noise_shortens_the_delay_and_its_seed_travels_in_the_link(visit):
    user = visit("lab=climate")
    expect(user.card("tipping")).to_contain_text("rounding error")
    assert user.drawn("against", "x", -2) == [approx(0.1145088)]
    (late,) = user.drawn("against", "x", -1)
    (sooner,) = user.drag("noise", 0.7).drawn("against", "x", -1)
    assert 0.1145 < sooner < late - 0.1
    series = user.drawn("changing", "y")
    assert user.link()["seed"] == "0"
    user.page.reload()
    assert user.settle().drawn("changing", "y") == series
    expect(user.type("size", "9").card("changing")).to_contain_text("The forcing takes epsilon")
