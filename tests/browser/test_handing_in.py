"""From a plot to something handed in, and whether everyone can use the pages."""

from urllib.parse import parse_qsl, urlsplit

from axe_playwright_python.sync_playwright import Axe

from tests.support import emg, real, write_csv

COPIED_WIDTH = """async () => {
  const [item] = await navigator.clipboard.read();
  return (await createImageBitmap(await item.getType("image/png"))).width;
}"""


def faults(page, where):
    """A plot counts as one image, with a label, so its thousands of parts are passed over."""
    page.locator("#table.stale").wait_for(state="hidden")  # it is dimmed until its new rows arrive
    found = Axe().run(page, {"exclude": [".main-svg"]}).response["violations"]
    return [f"{where}: {each['id']} at {node['target']}" for each in found for node in each["nodes"]]


def test_a_figure_is_labelled_copied_and_printed(serve, visit, tmp_path):
    channels = {f"R_gastrocnemius_{at}": emg(2, seed=at) for at in range(16)}
    app = visit(
        serve(write_csv(tmp_path / "a.csv", **channels)), permissions=["clipboard-read", "clipboard-write"]
    ).open("/chart?tab=table")
    page = app.page
    page.locator("summary", has_text="Labels").click()
    page.get_by_role("textbox", name="Title", exact=True).fill("<i>Calf</i> & shin")
    page.get_by_role("textbox", name="R_gastrocnemius_0").fill("Wade")
    app.settled().page.keyboard.press("Enter")  # the first edit's redraw has left the second in its box
    assert app.settled().page.locator("#plot .gtitle").text_content() == "<i>Calf</i> & shin"
    assert "Wade" in page.locator("#plot").text_content()
    assert faults(page, "labels") == []

    page.locator("summary", has_text="Export").click()
    page.get_by_text("Copy the figure").click()
    page.get_by_text("The figure is copied").wait_for()
    assert page.evaluate(COPIED_WIDTH) == 2125

    app.press("Add to report").press("Envelope")
    assert "title" not in dict(parse_qsl(urlsplit(page.url).query))
    assert page.evaluate("Object.keys(Myoscope.facts())") == ["name.R_gastrocnemius_0"]
    report = app.download(page.get_by_text("Download report")).rename(tmp_path / "report.html")
    page.goto(report.as_uri())
    assert page.locator("h2").first.inner_text() == "Figure 1. <i>Calf</i> & shin"
    assert page.evaluate("[...document.querySelectorAll('table')].every((each) => each.offsetWidth <= 901)")
    assert [name.split(",")[0] for name in page.locator("th", has_text="R_").all_inner_texts()] == list(channels)
    assert faults(page, "report") == []


def test_axe_finds_no_fault_in_either_theme(app):
    """All pages but Data share one skeleton."""
    page = app.open("/").page
    page.get_by_role("heading", name="What did you measure?").wait_for()
    found = faults(page, "first visit")
    found += faults(app.press("Explore on my own").page, "data")
    found += faults(app.press("3 people").page, "how the files were read")
    app.press("Switch between light and dark").press("Labs").page.click(".lab-card[data-lab=load]")
    page.click('.lab-steps [data-step="1"]')
    app.settled().page.wait_for_selector("#table:not(.stale) td")
    found += faults(page, "lab")
    app.press("Show everything").press("How it works").page.wait_for_selector("#table:not(.stale) td")
    assert found + faults(page, "lab and lesson") == []


def test_an_axis_label_stays_clear_of_long_numbers(serve, visit):
    app = visit(serve(real("labs/three_efforts.wav"))).open("/envelope")
    for axis in ("y", "y2", "y3", "y4"):
        label = app.page.locator(f"#plot .{axis}title").bounding_box()
        ticks = [tick.bounding_box()["x"] for tick in app.page.locator(f"#plot .{axis}tick").all()]
        assert label["x"] + label["width"] <= min(ticks), axis
