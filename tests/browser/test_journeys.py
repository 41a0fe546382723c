import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from pages import PAGES
from tests.support import NASTY, emg, mirror, nasty_study, write_csv


def test_a_teacher_pins_sweeps_and_sends_a_link(app, visit, command):
    app.open("/envelope").press("Pin").type("envelope.cutoff", 1.5)
    assert "Envelope cut-off: 6 Hz → 1.5 Hz" in app.text("#explore")
    assert ("Pinned" in app.plot("data.map(trace => trace.name)"), "was 190 µV" in app.text("#numbers")) == (True, True)
    app.press("Sweep Envelope cut-off").page.locator('[data-link="sweep.steps"]').fill("4")
    app.page.keyboard.press("Enter")
    names = app.settled().plot("data.map(trace => trace.name)")
    assert sum(name.endswith("Hz") for name in names) == 4
    student = visit(app.address).open(app.page.url)
    assert (student.plot("data.map(trace => trace.name)"), student.numbers()) == (names, app.numbers())
    assert "Since the pin" in student.press("End sweep").text("#explore")

    recipe = app.download(app.page.get_by_label("Save recipe"))
    out = command("table", "amplitude", "example:trunk", "--recipe", recipe, "--recording", "S1 small-slow 1")[1]
    assert f"{pd.read_csv(io.StringIO(out)).peak[0] * 1000:.0f} µV" == app.numbers()["Envelope peak"]
    with student.choose("preset", "textbook").page.expect_file_chooser() as chooser:
        student.press("Open recipe")
    chooser.value.set_files(recipe)
    expect(student.box("bandpass.low")).to_have_value("20")
    assert student.box("envelope.cutoff").input_value() == "1.5"

    app.press("How it works").page.locator("#lesson mjx-container").first.wait_for()
    app.page.get_by_text("Set it up").nth(1).click()
    assert "159 ms" in app.settled().text("#notes")


def test_a_student_drops_a_folder_compares_tests_and_downloads_the_report(app, tmp_path):
    for subject, (condition, size) in (
        (subject, level) for subject in range(7) for level in (("light", 1), ("heavy", 1.5))
    ):
        write_csv(
            tmp_path / "lab" / f"S{subject}_{condition}.csv",
            **{"biceps (mV)": size * emg(3, spans=[(1, 2)], seed=subject)},
        )
    app.open("/").drop(tmp_path / "lab").press("Analyse").press("Envelope").press("Compare")
    app.choose("compare.layout", "difference")
    assert "heavy − light (7 pairs)" in app.text("#plot")
    app.press("Test this difference")
    assert app.numbers()["p"] == "0.016"

    app.page.locator("summary", has_text="Export").click()
    made = {}
    app.press("Show the Python")
    exec(app.text("#drawer code"), made)
    assert made["tests"].p[0] == 2 / 128

    app.press("Add to report").page.get_by_label("Caption 1").fill("Heavy is higher.")
    report = app.download(app.page.get_by_text("Download report")).rename(tmp_path / "report.html")
    app.page.context.set_offline(True)
    app.page.goto(report.as_uri())
    expect(app.page.locator("figure .scatterlayer .point")).to_have_count(14)
    for words in ("Heavy is higher.", "n = 7, paired", "[electrodes", "S0_heavy.csv"):
        assert words in app.text("body")
    assert app.page.pdf().startswith(b"%PDF")


def test_a_presenter_steps_through_views_by_keyboard(app):
    def enter(name):
        app.page.get_by_role("button", name=name).last.press("Enter")
        return app.settled()

    for path, caption in (("/spectrum", "Second"), ("/envelope", "First")):
        app.open(path)
        enter("Add to report").page.keyboard.type(caption)
    small = app.settled().plot("layout.font.size")
    enter("Move up")
    enter("Present")
    assert (app.text("#slide-title"), app.page.locator(".side").is_visible()) == ("First", False)
    assert app.plot("layout.font.size") > 1.3 * small
    app.page.keyboard.press("ArrowRight")
    assert (app.settled().text("#slide-title"), app.text("#slide-count")) == ("Second", "2 / 2")
    app.page.keyboard.press("c")
    assert app.settled().type("spectrum.length", 250).numbers()["Resolution"] == "6 Hz"
    app.page.keyboard.press("Escape")
    assert app.settled().page.locator(".top").is_visible()
    enter("Present").page.go_back()
    assert not app.settled().page.locator("#slide-title").is_visible()
    app.press("Report")
    for answer, left in (("dismiss", 2), ("accept", 1)):
        app.page.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        expect(enter("Remove").page.locator(".kept li")).to_have_count(left)


def test_names_stay_text_on_every_page_and_in_the_report(home, serve, visit, tmp_path, command):
    def check():
        assert app.page.locator("svg a, main b, figure b, td i, td a, svg tspan[style*=bold]").count() == 0

    app = visit(serve(nasty_study(tmp_path)))
    for link in ("/envelope?tab=compare&compare.muscles=all", "/tests?tab=muscles", "/activations?tab=mean"):
        assert all(name in app.open(link).page.locator("#plot").text_content() for name in NASTY)
        assert all(name in app.text("#table") for name in NASTY)
        check()
    app.open("/?tab=channels").page.locator(".ag-cell", has_text=NASTY[1]).wait_for()
    check()
    command("report", tmp_path, "-o", home / "r.html")
    app.page.goto((home / "r.html").as_uri())
    assert all(name in app.page.locator("figure", has_text="Compare").first.text_content() for name in NASTY)
    check()


_AUDIT = """() => {
  const colour = (text) => text.match(/[\\d.]+/g).map(Number), found = { unnamed: [], pairs: [] };
  for (const element of document.querySelectorAll(".app *:not(svg *, option)")) {
    if (!element.checkVisibility({ visibilityProperty: true })) continue;
    const name = element.getAttribute("aria-label") || element.labels?.[0]?.textContent || element.textContent;
    if (element.matches("button, input, select, textarea, a") && !name.trim()) found.unnamed.push(element.outerHTML);
    if (element.disabled || ![...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim())) continue;
    let back = element;
    while ((colour(getComputedStyle(back).backgroundColor)[3] ?? 1) < 1) back = back.parentElement;
    const ink = colour(getComputedStyle(element).color).slice(0, 3);
    found.pairs.push([element.textContent, ink, colour(getComputedStyle(back).backgroundColor)]);
  }
  return found;
}"""


def contrast(*colours):
    parts = np.array(colours) / 255
    light = np.where(parts < 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722] + 0.05
    return light.max() / light.min()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_page_is_labelled_readable_and_in_view(serve, visit, scheme):
    app = visit(serve(), color_scheme=scheme).open("/envelope")
    for page in (page for page in PAGES if page.in_bar):
        found = app.press(page.label).settled().page.evaluate(_AUDIT)
        assert found["unnamed"] == []
        assert [text for text, *colours in found["pairs"] if contrast(*colours) < 4.5] == []
        if page.kind == "figure":
            box = app.page.locator("#plot").bounding_box()
            assert (box["height"] > 350, box["y"] + box["height"] <= 768) == (True, True)


def test_a_public_set_opens_on_a_click_and_can_be_renamed_and_deleted(serve, visit, monkeypatch):
    with mirror() as source:
        monkeypatch.setenv("MYOSCOPE_MIRROR", source)
        app = visit(serve()).open("/?tab=public")
        app.page.locator('[data-name="ecg"]').click()
        app.page.get_by_label("Study name").fill("Mine")
        app.page.keyboard.press("Enter")
        expect(app.page.locator('.study-link[aria-current="true"]')).to_have_text("Mine")
        app.press("Channels").page.locator('[row-index="0"] [col-id="unit"]').click()
        app.page.keyboard.type("mV\n")
        expect(app.page.locator("#toast")).to_have_text("Saved for 1 recording.")
        assert "The same spike recurs" in app.settled().press("Signal quality").settled().text("#data-page")
        app.page.on("dialog", lambda dialog: dialog.accept())
        app.press("Delete")
        expect(app.page.get_by_text("None yet.")).to_be_visible()


def test_long_work_shows_progress_and_can_be_cancelled(app):
    app.open("/tests").page.evaluate(
        "Myoscope.set({tab: 'robustness', 'test.unit': 'cycle', 'test.shuffles': '100000'})"
    )
    expect(app.page.locator("#progress")).to_be_visible()
    app.page.locator("#progress button").click()
    expect(app.page.locator("#toast")).to_contain_text("Cancelled")
    assert (app.settled().numbers()["Unit"], "robustness" in app.page.url) == ("16 subjects", False)
