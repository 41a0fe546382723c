"""The commonest handout, from the dropped file to its figure, and the table in which its segments are named."""

import pytest

from tests.handout import ARMS, write_handout

_PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_two_clicks_lead_to_emg_against_force_for_each_arm_and_a_table_names_the_efforts(app, tmp_path):
    app.open("/").drop(write_handout(tmp_path / "grip.txt"))
    app.press("Cut at the bursts").press("Relation")
    slopes = [float(app.numbers()[f"Slope, {arm}"].removesuffix(" µV/N")) for arm in ARMS]
    assert slopes == pytest.approx([slope for slope, _ in ARMS.values()], rel=0.12)

    def cell(column, row):
        return app.page.get_by_label(f"{column} of segment {row}", exact=True)

    def column(name):
        return [cell(name, row + 1).input_value() for row in range(10)]

    app.press("Table").press("Name the segments")
    cell("Name", 1).evaluate(_PASTE, "25 %\r\n50 %\r\n75 %\r\n100 %\r\n")
    app.settled()
    assert column("Name")[:6] == ["25 %", "50 %", "75 %", "100 %", "long hold", "burst"]
    assert app.text("[data-tool=undo]") == "Undo pasting 4 cells"

    cell("Name", 6).focus()
    app.page.keyboard.type("light\nfirm\nhard\nhardest\n", delay=60)  # the table is drawn again meanwhile
    app.settled()
    assert column("Name")[5:] == ["light", "firm", "hard", "hardest", "long hold"]

    app.page.get_by_label("Name of a new factor").fill("Posture")
    cell("New factor", 3).fill("seated")
    app.press("Fill down")
    assert column("posture") == ["", "", *["seated"] * 8]
    app.undo_edit()
    assert cell("posture", 3).count() == 0

    app.page.get_by_label("Name of the factor comment").fill("arm")
    app.page.keyboard.press("Enter")
    app.settled()
    assert column("arm") == [arm for arm in ARMS for _ in range(5)]
    app.press("Done").press("Relation")
    assert [float(app.numbers()[f"Slope, {arm}"].removesuffix(" µV/N")) for arm in ARMS] == slopes
