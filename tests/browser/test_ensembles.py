from playwright.sync_api import expect


def test_a_click_on_a_policy_map_sets_the_sliders(visit):
    user = visit("lab=fishery&tab=policies")
    expect(user.card("ensemble")).to_contain_text("every pair")
    user.click("bycatch_extinct", 4, 3)
    assert (user.value("esc_target"), user.value("esc_bycatch")) == ("0.6", "0.45")
    assert b"precomputed('fishery')" in user.choose("caught", "vulnerable").save(
        "frontier", "Save data as CSV"
    )


def test_the_landscape_ensemble_opens_full(visit):
    user = visit("lab=landscape&tab=ensemble")
    expect(user.card("densities")).to_contain_text("32 replicates")
    assert user.drawn("densities", "text", -1) == [
        "Speckle",
        "Landscape-wide outbreaks",
        "Spiral waves",
    ]
    assert user.click("densities", 0.25, 1).value("migration") == "0.25"
