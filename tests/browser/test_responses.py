"""From a dropped file of sweeps to a table of latencies."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support import emg, real, upload, write_csv


def test_sweeps_are_measured_corrected_and_exported(app):
    app.open("/").drop(real("../awkward/labchart_sweeps.txt"))
    assert ("/responses" in app.page.url, app.numbers()["Sweeps"]) == (True, "4")
    app.press("Window").drag(20, 60).press("Latency")
    app.page.mouse.move(*app.point(30, 2, panel=2))
    app.page.mouse.down()
    app.page.mouse.move(*app.point(34, 2, panel=2), steps=3)
    app.page.mouse.up()
    app.settled().press("Reject").pick(50, 3, panel=2)
    found = pd.read_csv(app.settled().export("CSV: responses"))
    assert list(found.latency_ms) == pytest.approx([30, 34, 30, 30], abs=0.4)
    assert (list(found.manual), list(found.kept)) == ([False, True, False, False], [True, True, False, True])
    assert pd.read_csv(app.undo_edit().export("CSV: responses")).kept.all()
    assert "/responses" in app.press("Activations").press("Go to the Responses page").page.url


def test_the_stimulus_time_stays_with_its_study_and_an_edit_waits_for_the_server(app, client, tmp_path):
    wave = np.zeros(200)
    wave[80:90] = 20 * np.sin(np.linspace(0, 2 * np.pi, 10))
    sweeps = {f"mep {at + 1} (mV)": wave + 0.1 * emg(1, seed=at)[:200] for at in range(10)}
    study = upload(client, write_csv(tmp_path / "meps.csv", **sweeps).read_bytes()).json["study"]
    page = app.open(f"/responses?study={study}").page

    def time_shown():
        return app.box("response.at").input_value()

    app.type("response.at", 50).type("response.at", 60).press("Undo").choose("preset", "textbook")
    assert (time_shown(), "response.at" in page.url) == ("50", False)
    app.choose("study", "example:trunk").press("Undo")
    assert time_shown() == ""
    app.choose("study", study).type("response.at", "soon")
    assert time_shown() == "50"

    app.press("Reject")
    page.route("**/api/edit?*", lambda route: route.fulfill(status=503, json={"error": "The disk is full."}))
    page.locator("#gesture input").fill("9")
    for _ in range(2):
        page.locator("#gesture input").press("Enter")
    expect(page.locator("#unsaved-edits")).to_contain_text("Not saved: Reject. The disk is full.")
    page.unroute("**/api/edit?*")
    expect(page.locator("[data-tool=undo]")).to_have_text("Undo rejecting sweep 9 of mep", timeout=15000)
    expect(page.locator("#unsaved-edits")).to_be_hidden()
    assert pd.read_csv(app.settled().export("CSV: responses")).kept.sum() == 9
    app.complaints[:] = [each for each in app.complaints if "status of 400" not in each and "status of 503" not in each]
