import numpy as np
from playwright.sync_api import expect
from scipy.io import savemat

import analysis
from tests.support import emg, write_csv
from tests.unreadable import logger_text


def stored(app):
    return analysis.open_study(app.page.evaluate("Myoscope.query.study"))


def test_a_student_rescues_tables_that_cannot_be_read(app, tmp_path):
    for seed, name in enumerate(["rest", "grip"]):
        (tmp_path / f"{name}.txt").write_text(logger_text(emg(4, seed=seed)))
    page = app.open("/").drop(tmp_path).page
    expect(page.get_by_text("Left out:")).to_have_count(2)
    page.get_by_label("Cells are separated by").select_option("tab")
    expect(page.get_by_label("Column 2")).to_have_count(0)
    page.get_by_label("Cells are separated by").select_option("bar")
    expect(page.get_by_label("Column 3")).to_be_visible()
    page.get_by_label("Names are on line").fill("3")
    page.get_by_label("Numbers from line").fill("4")
    expect(page.locator("#layout-rows .heading")).to_contain_text("muscle")
    page.get_by_label("Column 2").select_option("time-s")
    expect(page.locator("#layout-preview")).to_contain_text("1 channel at 0.5 Hz")
    page.get_by_label("Column 2").select_option("time-ms")
    expect(page.locator("#layout-preview")).to_contain_text("1 channel at 500 Hz")
    app.press("Read it this way")
    expect(page.locator("#study-summary")).to_contain_text("2 recordings")
    study = stored(app)
    assert study.problems == ()
    assert (study.trials[1].load().channel("muscle").samples == emg(4).round(4)).all()
    assert "muscle" in app.press("Analyse").text("#plot")


def test_a_student_labels_a_folder_by_marking_one_name(app, tmp_path):
    for seed, name in enumerate(
        f"{day}/{code}{take}" for day in ("mon", "fri") for code in ("ab7", "cd7") for take in "xy"
    ):
        write_csv(tmp_path / f"{name}.csv", TA=emg(1, seed=seed))
    page = app.open("/").drop(tmp_path).press("Labels from names").page
    page.get_by_label("Also split letters from digits").check()
    parts = page.locator(".name-part")
    expect(parts.locator("strong")).to_have_text(["fri", "ab", "7", "x"])
    for at, meaning in enumerate(["factor", "subject", "subject", "condition"]):
        parts.nth(at).locator("select").select_option(meaning)
    page.get_by_label("Name of the factor in fri").fill("Day")
    expect(page.locator("#names-preview tbody tr").first).to_have_text("fri/ab7x.csvab7xfri")
    app.press("Fill the table")
    expect(page.locator("#study-grid")).to_contain_text("Day")
    assert stored(app).trials[-1].labels == {"subject": "cd7", "condition": "y", "day": "mon"}


def test_a_matlab_file_keeps_its_conditions_until_the_student_turns_its_axes(app, tmp_path):
    cube = np.random.default_rng(0).standard_normal((600, 4, 3))
    session = {"sF": 2000, "mov": np.array(["open", "close", "rest"], object), "tdata": cube, "grip": cube[:, 0, 0]}
    savemat(tmp_path / "a.mat", {"session": session})
    study = stored(app.open("/").drop(tmp_path / "a.mat"))
    page = app.open(f"/?study={study.id}&tab=layout").page
    expect(page.locator("#layout-preview")).to_contain_text("3 recordings of 4 channels at 2000 Hz")
    app.press("Read it this way")
    expect(page.locator("#study-grid")).to_contain_text("close")
    expect(page.locator("#undo-edit")).to_be_disabled()  # nothing was changed
    assert [each.condition for each in stored(app).trials] == ["open", "close", "rest"]
    app.open(f"/?study={study.id}&tab=layout").page.get_by_label("The 4 are").select_option("recordings")
    expect(page.locator("#layout-preview")).to_contain_text("12 recordings of 1 channel at 2000 Hz")
    page.get_by_label("Array").select_option("session.grip")
    expect(page.locator("#layout-preview [role=status]")).to_have_text("1 channel at 2000 Hz, 0.300 s long.")
