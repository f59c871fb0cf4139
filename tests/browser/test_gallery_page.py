from playwright.sync_api import expect

"""The gallery, as a reader meets it."""


def test_from_the_top_bar_to_a_live_figure_with_a_list_of_ones_own(visit):
    user = visit("lab=gallery")
    assert user.page.get_by_role("link", name="Gallery", exact=True).get_attribute("aria-current")
    assert (
        user.page.locator(".result img").evaluate_all("all => all.map(image => image.naturalWidth)")
        == [320] * 89
    )
    user.page.locator("#abel-fig-5-3 > a").click()
    user.page.wait_for_url("**/*lab=seasons*")
    user.open(user.page.url.partition("?")[2])
    user.type("compare_alpha", "7, 50/2")
    assert "α = 25" in user.card("mismatches").get_by_text("α = 25").inner_text()


def test_an_opened_entry_keeps_its_words_and_leads_to_its_neighbours(visit):
    user = visit("lab=gallery")
    user.page.locator("#petersen-fig-10 > a").click()
    entry = user.page.locator("#entry")
    for words in ("Petersen (2023) · Fig. 10", "We differ.", "Boombust's own"):
        expect(entry).to_contain_text(words)
    expect(user.settle().type("size", "0.1").page.locator("#entry")).to_contain_text("changed")
    entry.get_by_role("link", name="Previous").click()
    expect(entry).to_contain_text("Fig. 9")
    assert user.settle().link()["entry"] == "petersen-fig-9"
