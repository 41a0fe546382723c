"""The guided labs, from the first visit to the report."""

import html

from tests.browser.driver import served
from tests.support import emg, write_csv

MOST_CONTROLS = 25


def step(app, number):
    app.page.click(f'.lab-steps [data-step="{number}"]')
    app.page.wait_for_selector(f'.lab-steps [data-step="{number}"][aria-current=step]')
    app.settled()


def controls(app):
    """All that can be pressed, chosen or typed in without opening a fold, also where one must scroll to it."""
    found = app.page.locator("a[href], button, input, select, textarea, summary").filter(visible=True)
    return found.evaluate_all("all => all.map(each => each.ariaLabel || each.innerText || each.type)")


def highlighted(app):
    return app.page.locator(".asked").all_inner_texts()


def report(app):
    file = app.download(app.page.get_by_role("button", name="Download the lab report"))
    return html.unescape(file.read_text(encoding="utf-8").rpartition("<body>")[2])


def test_every_lab_leads_to_its_report(app):
    page = app.open("/").page
    page.set_default_timeout(60_000)
    page.get_by_role("heading", name="What did you measure?").wait_for()
    labs = page.locator(".lab-card strong").all_inner_texts()
    assert len(labs) == 8
    for at, lab in enumerate(labs):
        if at:
            page.get_by_role("button", name="Labs", exact=True).click()
        page.locator(".lab-card").nth(at).click()
        page.get_by_role("button", name="Start the lab").wait_for()
        last, titles = page.locator(".lab-steps button").count() - 1, []
        assert len(controls(app.settled())) <= MOST_CONTROLS, lab
        assert highlighted(app) == ["Start the lab"]
        for number in range(1, last):
            step(app, number)
            titles.append(page.inner_text("#lab h3"))
            assert page.locator("#refusal *, #notes .note-warning, #lab .note:visible").count() == 0, (lab, number)
            assert len(controls(app)) <= MOST_CONTROLS, (lab, number)
            assert page.locator(".lab-need:not(.met)").count() == 0, (lab, number)
            assert "Next step" not in highlighted(app)
            page.fill("#lab textarea", f"Answer {number} of {lab}")
            assert len(highlighted(app)) == 1
        step(app, last)
        assert len(controls(app)) <= MOST_CONTROLS, lab
        made = report(app)
        for number, title in enumerate(titles, 1):
            assert made.index(title) < made.index(f"Answer {number} of {lab}") < made.index(">Methods<")
        assert f"Figure {len(titles)}" in made
        assert "<table" in made
    app.press("Show everything")
    assert page.evaluate("(bar => bar.scrollWidth <= bar.clientWidth)(document.querySelector('.top nav'))")


def test_a_lab_on_own_data_outlives_a_reload_and_a_restart(home, visit, tmp_path):
    with served(home) as (address, _):
        app = visit(address).open("/chart")
        assert app.page.locator("#choice, #lab").filter(visible=True).count() == 0
        app.press("Labs").page.click(".lab-card[data-lab=load]")
        app.page.wait_for_selector("#lab-study")
        app.drop(*(write_csv(tmp_path / f"{kg} kg.csv", TA=kg * emg(4, spans=[(1, 3)])) for kg in (1, 2, 4)))
        app.page.wait_for_function("document.querySelector('#lab-study').value.startsWith('study:')")
        step(app, 2), step(app, 4)
        app.page.go_back()  # to the same tab, with other settings
        app.page.wait_for_selector('.lab-steps [data-step="2"][aria-current=step]')
        app.settled().choose("summary.style", "bars").page.fill("#lab textarea", "It doubles")
        app.page.get_by_text("Saved", exact=True).wait_for()
        app.page.reload()
        assert app.page.input_value("#lab textarea") == "It doubles"
        app.settled().page.close()
    with served(home) as (address, _):
        app = visit(address).open("/").press("Continue")
        assert app.page.input_value("#lab textarea") == "It doubles"
        assert "summary.style=bars" in app.page.url
        step(app, 4)
        assert "normalization.method=subject-max" in app.page.url
        step(app, 5)
        made = report(app)
        assert "It doubles" in made
        assert "4 kg.csv" in made
        app.page.close()


def test_a_step_leads_from_its_button_to_its_question_also_on_a_phone(serve, visit, tmp_path):
    efforts = emg(12, spans=[(1, 3), (5, 7), (9, 11)])
    app = visit(serve(write_csv(tmp_path / "squeezes.csv", flexors=efforts)))
    page = app.page
    page.set_viewport_size({"width": 390, "height": 844})
    app.open("/chart")
    fits = "each => each.scrollWidth <= each.clientWidth && each.getBoundingClientRect().right <= 390"
    assert page.locator("html, .top nav, .top nav a, .number").evaluate_all(f"all => all.every({fits})")
    app.press("Labs").page.click(".lab-card[data-lab=grip]")
    app.press("Start the lab")
    assert (highlighted(app), "none so far" in app.text("#lab-needs")) == (["Find my efforts"], True)
    app.press("Find my efforts")
    assert (highlighted(app), app.text("#lab-needs").strip()) == ([], "You have three segments or more.")
    assert app.box("segments.names").is_visible()
    assert len(controls(app)) <= MOST_CONTROLS
    tops = [page.locator(each).bounding_box()["y"] for each in (".lab-task", "#plot-area", "#lab textarea")]
    assert tops == sorted(tops)
    page.fill("#lab textarea", "It stays the same")
    assert highlighted(app) == ["Next step"]
    assert page.locator("html, #plot-area, #lab textarea").evaluate_all(f"all => all.every({fits})")
    assert len(controls(app.press("Show everything"))) > 2 * MOST_CONTROLS
    assert len(controls(app.press("Show only this step"))) <= MOST_CONTROLS
    assert app.press("Close the lab").page.get_by_role("link", name="Spectrum").is_visible()


def test_an_answer_under_other_numbers_says_so_until_it_is_edited(app):
    page = app.open("/").page
    page.locator(".lab-card").first.click()
    page.get_by_role("button", name="Start the lab").wait_for()
    step(app, 2)
    page.fill("#lab textarea", "It rises")
    page.evaluate("Myoscope.saving.flush()")
    page.evaluate("Myoscope.set({'bandpass.low': '100'})")
    page.locator("#lab-caution", has_text="and is now").wait_for()
    assert len(controls(app.settled())) <= MOST_CONTROLS
    page.fill("#lab textarea", "It rises less")
    step(app, 1)
    step(app, 2)
    assert page.locator("#lab-caution").is_hidden()
