"""From the Gait page's folded tabs to synergies in a report."""

import pandas as pd


def test_synergies_are_counted_exported_and_reported(app):
    app.open("/gait?tab=bands").press("Correlated")
    assert ("tab=correlated" in app.page.url, app.text(".view-tab[aria-current=true]")) == (True, "Raw waveform")
    assert app.press("Synergies").numbers()["Synergies"] == "4"
    assert "gluteus medius" in app.text("#table")
    assert app.type("synergies.count", 3).press("How many").numbers()["Count by the line"] == "4"
    assert pd.read_csv(app.export("CSV: synergies")).query("chosen")["rank"].item() == 3
    app.press("Add to report")
    report = app.download(app.page.get_by_text("Download report")).read_text(encoding="utf-8")
    assert "Synergies: How many" in report
    assert "Their number was set to 3" in report
