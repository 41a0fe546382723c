"""Labs on the Chart page, from the dropped file to the exported figure."""

import pytest

from tests.support import real


def export(app):
    return app.export("SVG, journal (180 mm)").read_text(encoding="utf-8")


def test_three_efforts_are_marked_by_dragging(app):
    app.open("/").drop(real("labs/three_efforts.wav"))
    assert "/chart" in app.page.url
    app.page.mouse.move(*app.point(5))
    assert app.page.locator(".cursor span").all_inner_texts()[-1].startswith(("4.9", "5.0"))
    app.press("Measure").drag(4.3, 7.2)
    assert float(app.numbers()["Measured"].split()[0]) == pytest.approx(2.9, abs=0.03)
    app.drag(1, 1).press("Segment")
    for start, end, name in ((1.6, 2.6, "light"), (2.9, 3.9, "medium"), (4.3, 7.2, "strong")):
        app.drag(start, end).page.keyboard.type(f"{name}\n")
        app.settled()
    app.drag(8, 8.5).page.keyboard.type("slip\n")
    assert app.settled().numbers()["Segments"] == "4"
    app.page.keyboard.press("Control+z")
    assert app.settled().numbers()["Segments"] == "3"
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.press("Table").press("Copy for a spreadsheet")
    rows = [line.split("\t") for line in app.page.evaluate("navigator.clipboard.readText()").splitlines()]
    assert [row[0] for row in rows] == ["Segment", "light", "medium", "strong"]
    assert [float(row[-1]) for row in rows[1:]] == pytest.approx([276, 788, 2677], rel=0.04)
    picture = export(app.press("Summary"))
    assert all(name in picture for name in ("light", "medium", "strong", "RMS"))


def test_extension_and_lowering_are_cut_by_the_angle(app):
    app.open("/").drop(real("labs/knee_extensions.txt"))
    app.choose("segments.from", "phases").type("segments.names", "lowering, extension")
    assert app.numbers()["Segments"] == "8"
    app.press("Keep these").choose("channel", "VM").press("Summary")
    assert "segments.from" not in app.page.url
    sizes = {label: float(app.numbers()[label].split()[0]) for label in ("extension", "lowering")}
    assert (23 < sizes["extension"] < 35, 10 < sizes["lowering"] < 14) == (True, True)
    assert "extension" in export(app)
    picture = export(app.press("Repetitions"))
    assert all(words in picture for words in ("Repetition (%)", "Angle (deg)", "extension (4 repetitions)"))
