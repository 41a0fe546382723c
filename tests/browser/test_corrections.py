import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import served
from tests.support import emg


def test_drag_correct_and_undo(app, command):
    def stored():
        out = command(
            "table", "activations", "example:generator", "--recording", "full effort 1", "--channel", "muscle"
        )[1]
        return pd.read_csv(io.StringIO(out))

    before = stored()
    assert app.open("/activations").numbers()["Activations"] == "10"
    app.press("Add").drag(0.1, 0.5)
    assert (app.numbers()["Activations"], "1 manual" in app.text("#numbers")) == ("11", True)
    app.press("Move").drag(before.offset_s[2] - 0.03, before.offset_s[2] + 0.3)
    app.press("Delete").drag(before.peak_time_s[5], before.peak_time_s[5])
    app.type("bandpass.low", 30).page.reload()
    assert "2 manual" in app.settled().text("#numbers")
    assert len(stored()) == 10
    assert stored().offset_s[3] == pytest.approx(before.offset_s[2] + 0.3, abs=0.03)
    for _ in range(3):
        app.press("Undo edit")
    assert stored().equals(before)


def test_the_notch_is_one_click_away(app):
    app.open("/spectrum?study=example:generator&generator.mains=60").press("Set “Mains notch” to 50 Hz")
    assert (app.box("notch.mains").input_value(), app.text("#notes").strip()) == ("50", "")


def test_click_a_cycle_to_drop_it_and_drag_an_artefact(app):
    app.open("/gait?tab=cycles&recording=left hand, back&channel=right gluteus medius")
    assert "Cycle 4 is outlying" in app.text("#notes")
    app.press("Drop cycle").page.mouse.click(*app.point(50, 4, panel=2), delay=50)
    assert (app.settled().numbers()["Cycles kept"], "outlying" in app.text("#notes")) == ("7", False)
    assert app.press("Undo edit").numbers()["Cycles kept"] == "8"
    app.press("Segmentation").press("Mark artefact").drag(4.15, 4.45).press("Cycles")
    assert (app.numbers()["Cycles kept"], "outlying" in app.text("#notes")) == ("8", False)


def test_a_file_from_the_command_line_is_corrected_in_a_copy(home, visit, tmp_path):
    np.savetxt(tmp_path / "bare.txt", emg())
    with served(home, tmp_path / "bare.txt") as (address, _):
        app = visit(address).open("/")
        assert "Choose “Edit a copy” to enter the rate" in app.text("#data-page")
        app.press("Edit a copy").page.get_by_label("Samples per second").fill("2000")
        app.page.keyboard.press("Enter")
        expect(app.page.locator(".rate-question")).to_have_count(0)
        assert round(app.press("Analyse").plot("_fullLayout.xaxis.range[1]")) == 2
        app.page.close()
