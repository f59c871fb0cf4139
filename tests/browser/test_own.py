from playwright.sync_api import expect

from app.plots.food_web import positions
from models import read_series, read_web
from tests.reference import DATA


def test_equations_are_edited_and_a_mistake_keeps_the_text(visit):
    user = visit("")
    built_in = user.drawn("series", "y")
    area = user.press("Edit these equations").control("equations", "textarea")
    assert user.drawn("series", "y") == built_in
    user.write("N' = N exp(r - aN) # <img src=x>")
    expect(user.control("equations", ".problem")).to_contain_text("Did you mean a N?")
    user.drag("p_r", 0.8)
    expect(area).to_have_value("N' = N exp(r - aN) # <img src=x>")
    user.write("N' = N exp(r - a N)")
    expect(user.card("verdict")).to_contain_text("Stable equilibrium")
    expect(user.control("equations", ".problem")).to_be_hidden()
    user.link()
    user.page.reload()
    expect(user.settle().control("equations", "textarea")).to_have_value("N' = N exp(r - a N)")


def test_a_table_survives_a_reload_and_travels_in_a_scenario(visit, tmp_path):
    user = visit("tab=counts").upload("table", DATA / "counts.csv")
    expect(user.card("preview")).to_contain_text("12 rows and 3 columns")
    counts = user.type("col_scale_P", "0.01").drawn("series", "y", -1)
    assert counts[0] == 0.4 and user.link()["table"] == "counts.csv"
    user.page.reload()
    expect(user.card("preview")).to_contain_text("12 rows")
    assert user.settle().drawn("series", "y", -1) == counts
    with user.page.expect_download() as download:
        user.share("Save scenario")
    other = visit("lab=habitat")
    with other.page.expect_file_chooser() as chooser:
        other.share("Open scenario…")
    chooser.value.set_files(download.value.path())
    expect(other.card("preview")).to_contain_text("12 rows")
    assert other.settle().drawn("series", "y", -1) == counts
    (tmp_path / "huge.csv").write_bytes(b"1\n" * 15_000_000)
    expect(
        other.upload("table", tmp_path / "huge.csv").control("table", ".problem")
    ).to_contain_text("30.0 MB")


def test_names_in_a_web_stay_text_and_a_click_marks_a_fish(visit):
    user = visit("lab=fishery&tab=own").upload("table", DATA / "web.csv")
    web = read_web(DATA / "web.csv")
    snail = web.names.index("<b>Snail</b>")
    assert str(snail) in user.click("own_web", *positions(web)[snail]).link()["fish"].split(",")
    x, y = user.pixel("own_web", *positions(web)[snail])
    user.page.mouse.move(x + 1, y + 1, steps=3)
    expect(user.page.get_by_text("<b>Snail</b>: fish, level")).to_be_visible()
    assert user.page.locator("main b").count() == 0


def test_an_example_follows_a_drag_and_one_click_allows_negative_values(visit):
    user = visit("model=typed").choose("example", "quota")
    expect(user.card("verdict")).to_contain_text("N = 78,868")
    expect(user.drag("p_H", 0.8).card("verdict")).to_contain_text("N went below zero")
    assert user.drawn("series", "y")[-1] == 0
    user.write("x' = 1 - 1.4 x^2 + y\ny' = 0.3 x\nq = 2")
    expect(user.page.locator(".caution")).to_contain_text("q")
    expect(user.settle().press("Allow negative values").card("verdict")).to_contain_text("Chaos")
    assert min(user.drawn("series", "y")) < -1
    assert float(user.click("phase", -0.5, -0.1).link()["start_x"]) < -0.4


def test_cells_are_pasted_and_a_file_is_dropped(visit):
    user = visit("lab=climate", permissions=["clipboard-read", "clipboard-write"])
    user.page.evaluate(
        "navigator.clipboard.writeText('Year\\tAnomaly\\n2003\\t0,3\\n2002\\t0,2\\n2001\\t0,1')"
    )
    assert user.page.evaluate("navigator.clipboard.readText()").endswith("0,1")
    user.page.keyboard.press("ControlOrMeta+V")
    expect(user.card("preview")).to_contain_text("3 rows and 2 columns")
    assert user.settle().drawn("read", "y") == [0.1, 0.2, 0.3]
    carried = user.page.evaluate_handle(
        "(text) => { const d = new DataTransfer();"
        " d.items.add(new File([text], 'two.csv')); return d }",
        (DATA / "tables" / "series_two_sources.csv").read_text("utf-8"),
    )
    user.page.dispatch_event("main", "drop", {"dataTransfer": carried})
    expect(user.card("preview")).to_contain_text("Hill, Shore or mean")
    assert user.settle().choose("table_site", "Shore").drawn("read", "y")[:2] == [-0.05, 0.12]
    expect(user.press("Paste").card("preview")).to_contain_text("3 rows and 2 columns")
    with user.page.expect_download() as download:
        user.press("Download template")
    assert len(read_series(download.value.path()).values) == 140


def test_a_lab_keeps_its_table_and_settings_on_going_to_another_and_back(visit):
    user = visit("tab=counts").upload("table", DATA / "tables" / "counts_long_sites.csv")
    user.choose("table_site", "south").type("r", "2.4").type("col_scale_P", "0.01")
    link, counts = user.link(), user.drawn("series", "y", -1)
    for lab in ("Climate", "Maps"):
        with user.page.expect_navigation(url=f"**lab={lab.lower()}**"):
            user.page.get_by_role("link", name=lab).click()
        user.settle()
    expect(user.card("preview")).to_contain_text("Only the rows of south")
    assert user.settle().link() == link and user.drawn("series", "y", -1) == counts
