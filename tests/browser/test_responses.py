"""From a dropped file of sweeps to a table of latencies."""

import pandas as pd
import pytest

from tests.support import real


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
    assert pd.read_csv(app.press("Undo edit").export("CSV: responses")).kept.all()
    assert "/responses" in app.press("Activations").press("Go to the Responses page").page.url
