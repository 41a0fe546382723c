"""From an odd dot to its signal, out of the figure and back, and on to the tool that corrects it."""

import numpy as np
import pandas as pd

from tests.browser.driver import PLOT
from tests.support import emg, write_csv

SIZES = {"light": [1.0, 1.2, 5.0], "heavy": [3.0, 3.2, 3.4]}  # mV; the third light hold is spoilt


def test_a_student_looks_at_an_odd_dot_and_leaves_it_out(serve, visit, tmp_path):
    holds = [(label, size) for label, sizes in SIZES.items() for size in sizes]
    write_csv(tmp_path / "arm.csv", **{"biceps (mV)": np.repeat([size for _, size in holds], 2000) * emg(12)})
    rows = [{"start_s": 2 * at, "end_s": 2 * at + 2, "label": label} for at, (label, _) in enumerate(holds)]
    pd.DataFrame(rows).to_csv(tmp_path / "arm_segments.csv", index=False)
    app = visit(serve(tmp_path)).open("/chart?tab=summary")
    page, before = app.page, app.numbers()["light"]
    assert "Click a dot" in app.text("#origin-hint")

    x, y = page.evaluate(f"""() => {{
      const dots = {PLOT}._fullData.find((trace) => trace.mode === "markers" && Math.max(...trace.y) > 4);
      return [dots.x[2], dots.y[2]];
    }}""")
    page.mouse.move(*app.point(x, y))
    page.wait_for_selector("#plot-area.over-origin")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(".origin .js-plotly-plot")
    assert app.settled().text(".origin h3") == "arm · light #3"
    assert app.text(".origin strong") == f"{y:.2f} mV"

    app.press("Leave out")
    assert "over 2 segments" in app.text("#numbers")
    assert "Left out by hand" in app.text(".origin.left-out")
    assert app.plot("_fullData.filter((trace) => trace.marker?.symbol === 'circle-open').length") == 1

    app.press("Table")
    assert page.locator("#origins").is_hidden()
    assert page.locator("#sheet .thumbnail path[d^=M]").count() == 6
    assert page.locator("#sheet .thumbnail.left-out").count() == 1
    app.press("1 left out by hand").press("Take back").press("Summary")
    assert app.numbers()["light"] == before

    page.locator("#table:not(.stale) tbody tr").first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert app.settled().text("#origins-title") == "3 segments, on one scale"
    assert page.locator(".origin h3").all_inner_texts() == [f"arm · heavy #{number}" for number in (1, 2, 3)]
    app.press("Mark artefact")
    assert page.locator('[data-picker="recording"] select').input_value() == "arm · heavy #1"
    assert page.locator(".tool[aria-pressed=true]").inner_text() == "Mark artefact"
