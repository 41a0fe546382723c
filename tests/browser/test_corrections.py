import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support import emg, write_csv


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
        app.undo_edit()
    assert stored().equals(before)


def test_the_notch_is_one_click_away(app):
    app.open("/spectrum?study=example:generator&generator.mains=60&notch.mains=off").press(
        "Set “Mains notch” to Automatic"
    )
    assert app.box("notch.mains").input_value() == "auto"
    assert app.text("#notes").strip() == "Mains hum at 50 Hz was found and subtracted."


def test_click_a_cycle_to_drop_it_and_drag_an_artefact(app):
    app.open("/gait?tab=cycles&recording=left hand, back&channel=right gluteus medius")
    assert "Cycle 4 is outlying" in app.text("#notes")
    app.press("Drop cycle").pick(50, 4, panel=2)
    assert (app.settled().numbers()["Cycles kept"], "outlying" in app.text("#notes")) == ("7", False)
    assert app.undo_edit().numbers()["Cycles kept"] == "8"
    app.press("Strides").press("Gait events").press("Mark artefact").drag(4.15, 4.45).press("Cycles")
    assert (app.numbers()["Cycles kept"], "outlying" in app.text("#notes")) == ("8", False)


def test_a_file_from_the_command_line_is_corrected_in_a_copy(serve, visit, tmp_path):
    np.savetxt(tmp_path / "bare.txt", emg())
    app = visit(serve(tmp_path / "bare.txt")).open("/")
    assert "Choose “Edit a copy” to enter the rate" in app.text("#data-page")
    app.press("Edit a copy").page.get_by_label("Samples per second").fill("2000")
    app.page.keyboard.press("Enter")
    expect(app.page.locator(".rate-question")).to_have_count(0)
    assert round(app.press("Analyse").plot("_fullLayout.xaxis.range[1]")) == 2


def test_a_finger_drags_a_tool_as_the_mouse_does(app, visit):
    tablet = visit(app.address, has_touch=True).open("/activations").press("Add")
    session = tablet.page.context.new_cdp_session(tablet.page)
    for step, times in (("touchStart", [0.1]), ("touchMove", [0.3]), ("touchMove", [0.7]), ("touchEnd", [])):
        points = [dict(zip("xy", tablet.point(time), strict=True)) for time in times]
        session.send("Input.dispatchTouchEvent", {"type": step, "touchPoints": points})
    assert (tablet.settled().numbers()["Activations"], "zoom" in tablet.page.url) == ("11", False)
    tablet.page.close()


def test_edits_stay_in_one_file_for_as_long_as_the_switch_is_off(app, tmp_path):
    app.open("/").drop(*(write_csv(tmp_path / f"{name}.csv", TA=emg(), GM=emg(seed=1)) for name in "abc"))
    app.press("Channels").page.get_by_label("Apply my changes to all files").uncheck()

    def unit(row, text):
        app.settled().page.locator(f'[row-index="{row}"] [col-id="unit"]').click()
        app.page.keyboard.type(f"{text}\n")
        return app.settled().page.locator("#toast")

    for row in (0, 1):
        expect(unit(row, "uV")).to_have_text("Saved for 1 recording.")
    app.page.get_by_label("Apply my changes to all files").check()
    expect(unit(0, "mV")).to_have_text("Saved for 3 recordings.")


def test_a_click_on_its_ring_takes_a_candidate_back(serve, visit, tmp_path):
    samples = emg(15, spans=[(1, 4), (6, 9), (11, 14), (4.8, 5)], heights=[1, 1, 1, 0.2], noise=0.02)
    app = visit(serve(write_csv(tmp_path / "holds.csv", **{"biceps (mV)": samples}))).open("/activations")
    assert "1 set aside" in app.text("#numbers")
    ring = app.plot("_fullData.filter((each) => each.name.startsWith('Set aside')).map((t) => [t.x[0], t.y[0]])")[0]
    app.pick(*ring, panel=3)
    expect(app.page.locator("#numbers")).to_contain_text("1 manual")
    assert (app.settled().numbers()["Activations"], "set aside" in app.text("#numbers")) == ("4", False)
    assert app.undo_edit().numbers()["Activations"] == "3"
    assert app.press("Take back").drag(4.9, 4.9).numbers()["Activations"] == "4"
