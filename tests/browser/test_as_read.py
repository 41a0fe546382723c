"""Each kind of wrong guess is corrected from the strip, in at most three clicks."""

import numpy as np
from playwright.sync_api import expect

import analysis
from tests.support import emg, write_csv


def stored(app):
    return analysis.open_study(app.page.evaluate("Myoscope.query.study"))


def correct(app, part, label, *, choose=None, typed=None):
    """One click on the part, and one on a button or a box, or two on a list."""
    app.page.locator("#as-read-strip").get_by_role("button", name=part).click()
    control = app.settled().page.locator("#as-read-panel").get_by_label(label)
    if choose:
        control.select_option(choose)
    elif typed:
        control.fill(typed)
        control.press("Enter")
    else:
        control.click()
    app.settled().page.keyboard.press("Escape")
    return app.text("#as-read-strip")


def test_a_student_corrects_a_folder_from_the_strip(app, tmp_path):
    for seed, name in enumerate(f"S{person}_{when}" for person in (1, 2) for when in ("before", "after")):
        columns = {"biceps": emg(2, seed=seed), "triceps": emg(2, seed=seed + 9)}
        write_csv(tmp_path / "class" / f"{name}.csv", **columns)
    said = app.open("/").drop(tmp_path / "class").text("#as-read-strip").splitlines()
    assert said[1:] == ["1000 Hz, from the time column", "2 raw EMG", "4 recordings", "2 people", "before and after"]
    assert "2000 Hz, from what you typed" in correct(app, "1000 Hz", "Samples per second", typed="2000")
    assert "1 raw EMG, 1 force" in correct(app, "raw EMG", "Kind of triceps", choose="force")
    assert "1 raw EMG in mV" in correct(app, "raw EMG", "Unit of biceps", typed="mV")
    assert "1 EMG envelope in mV" in correct(app, "raw EMG", "Form of biceps", choose="envelope")
    assert "after and before" in correct(app, "before and after", "Move after up")
    assert "4 people in 2 groups" in correct(app, "2 people", "Choose: Different people in each condition")
    study = stored(app)
    assert (study.levels("condition"), len(study.levels("subject"))) == (["after", "before"], 4)
    read = {tuple((c.kind, c.unit, c.form, c.rate_hz) for c in trial.load().channels[:1]) for trial in study.trials}
    assert read == {(("emg", "mV", "envelope", 2000),)}
    expect(app.page.locator("#undo-edit")).to_have_attribute("title", "Undo saying who the people are")
    assert "2 people" in app.press("Undo").text("#as-read-strip")

    app.press("Trunk movements")
    expect(app.page.locator("#study-grid .ag-selection-checkbox")).to_have_count(0)
    assert "large and small" in correct(app, "small and large", "Move large up")
    assert analysis.open_study("example:trunk").levels("condition")[:2] == ["large-slow", "large-fast"]


def test_one_file_shows_the_strip_where_it_lands_and_asks_what_is_in_doubt(app, tmp_path):
    rows = np.c_[np.arange(3000) * 2 + 5000, emg(3), emg(3, seed=1)]
    np.savetxt(tmp_path / "log.csv", rows, fmt=["%d", "%.4f", "%.4f"], delimiter=",")
    page = app.open("/").drop(tmp_path / "log.csv").page
    assert "/chart" in page.url
    assert "500 Hz" in app.text("#as-read-strip")
    plot = page.locator("#plot").bounding_box()
    assert plot["y"] + plot["height"] <= page.viewport_size["height"]

    app.press("Hide how the files were read").press("Envelope")
    expect(page.locator("#as-read")).to_be_hidden()
    app.press("Compare and choose").press("Choose: Time in ms: 500 Hz")
    assert "states no unit" not in app.text("#notes")
    expect(page.locator("#as-read")).to_be_hidden()

    assert "Which is right?" not in app.press("Data").text("#as-read-strip")
    assert "2 recordings in 1 file" in correct(app, "1 recording", "Choose: 2 recordings of 1 channel")
    assert "0.5 Hz" in correct(app, "500 Hz", "Choose: Time in seconds")
    assert [trial.load().channels[0].rate_hz for trial in stored(app).trials] == [0.5, 0.5]
