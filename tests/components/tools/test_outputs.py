"""What leaves the app: reports, workbooks and CSV."""

import hashlib
import io
from dataclasses import replace

import openpyxl
import pytest

from analysis.study.storage import study_bin, table_edits
from components.plots.formatting import p_value, quantity
from myoscope.application import create_app
from tests.support import NASTY, emg, nasty_study, real, write_csv


def test_the_report_describes_what_really_ran_and_leaves_blanks(command, tmp_path):
    path = write_csv(tmp_path / "a.csv", TA=emg(6, spans=[(1, 2), (4, 5)]))
    assert command("report", path, "-o", tmp_path / "r.html", "--preset", "textbook", "--set", "notch.mains=60")[0] == 0
    text = (tmp_path / "r.html").read_text(encoding="utf-8").split("</head>")[1]
    for words in (
        "sampled at 1000 Hz",
        "10–450 Hz (Butterworth, order 4",
        "at 60, 120",
        "low-passed at 25 Hz",
        "1.96 SD",
        "lowered to 450 Hz",
        "[electrodes",
        "No manual edits",
    ):
        assert words in text
    assert hashlib.sha256(path.read_bytes()).hexdigest() in text
    assert str(tmp_path) not in text


def test_the_report_of_a_real_study_has_cycles_and_the_test(command, tmp_path):
    command("report", real("walking_speed"), "-o", tmp_path / "r.html", "--channel", "R_soleus")
    text = (tmp_path / "r.html").read_text(encoding="utf-8").split("</head>")[1]
    assert "36 of 36 cycles were kept" in text
    assert "exact permutation test, with the subject as unit (n = 18, paired)" in text
    assert "vastus" not in text


@pytest.mark.slow
def test_names_stay_text_in_csv_and_excel(tmp_path):
    client = create_app([str(nasty_study(tmp_path))]).server.test_client()
    view = {"path": "/envelope", "view": "tab=compare&compare.muscles=all"}
    assert ",'=1+1," in client.get("/api/table", query_string=view).text
    book = openpyxl.load_workbook(io.BytesIO(client.get("/api/workbook", query_string=view).data))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(NASTY) <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    assert {"About", "amplitude", "spectrum", "tests"} <= set(book.sheetnames)


def with_kept_view(client, tmp_path):
    """A stored study of two muscles, with a view of the second in the report."""
    client.put(
        "/api/upload/" + "a" * 16,
        query_string={"name": "a.csv"},
        data=write_csv(tmp_path / "a.csv", TA=emg(), GM=emg()[::-1]).read_bytes(),
    )
    study = client.post("/api/upload/" + "a" * 16).json["study"]
    client.post("/api/kept", query_string={"path": "/envelope", "view": f"study={study}&channel=GM"})
    return client.application.config["SITE"].library.workspace(), study


def test_a_kept_view_whose_study_has_gone_says_so(client, tmp_path):
    workspace, study = with_kept_view(client, tmp_path)
    study_bin.delete(workspace, study)
    text = client.get("/api/report.html").text.split("</head>")[1]
    assert ("no longer here" in text, "Plotly.newPlot" in text) == (True, False)
    assert "no longer here" in client.get("/api/kept").json["views"][0]["gone"]
    assert (
        "no longer here" in openpyxl.load_workbook(io.BytesIO(client.get("/api/report.xlsx").data))["About"]["B2"].value
    )


def test_the_report_gives_the_hash_of_an_event_table(tmp_path):
    write_csv(tmp_path / "a.csv", TA=emg())
    (events := tmp_path / "a_events.csv").write_text("time,event,side\n1,Foot Strike,right\n2,Foot Strike,right\n")
    client = create_app([str(tmp_path)]).server.test_client()
    client.post("/api/kept", query_string={"path": "/envelope"})
    assert hashlib.sha256(events.read_bytes()).hexdigest() in client.get("/api/report.html").text


def test_a_slide_of_many_panels_keeps_its_shape_and_says_what_was_pinned(client):
    view = "tab=compare&study=example:walking&compare.by=subject&compare.muscles=all&compare.layout=side-by-side"
    arguments = {"path": "/envelope", "view": f"{view}&pin=envelope.cutoff%3D3", "size": "slide"}
    layout = client.get("/api/figure", query_string={**arguments, "width": 1280, "height": 720}).json["layout"]
    assert (layout["height"] > 720, layout["width"] / layout["height"]) == (True, pytest.approx(16 / 9, abs=0.002))
    assert "3 Hz → 6 Hz" in layout["annotations"][-2]["text"]


def test_a_kept_view_follows_its_renamed_channel(client, tmp_path):
    workspace, study = with_kept_view(client, tmp_path)
    table_edits.update(workspace, study, lambda entries: [replace(entries[0], channels={"GM": {"name": "calf"}})])
    assert "· a · calf" in client.get("/api/report.html").text


def test_a_kept_view_is_not_redrawn_with_another_muscle(tmp_path):
    client = create_app([str(write_csv(tmp_path / "a.csv", TA=emg(), GM=emg()[::-1]))]).server.test_client()
    client.post("/api/kept", query_string={"path": "/envelope", "view": "channel=GM"})
    write_csv(tmp_path / "a.csv", TA=emg())
    text = client.get("/api/report.html").text.split("</head>")[1]
    assert ("“GM” is no longer here" in text, "Plotly.newPlot" in text) == (True, False)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(4.73e-5, "V", "47.3 µV"), (2500.0, "uV·s", "2.50 mV·s"), (-0.0012345, "", "−0.00123"), (4e-8, "V²", "40000 µV²")],
)
def test_quantities_read_in_a_handy_unit(value, unit, text):
    assert quantity(value, unit) == text


def test_a_p_value_is_never_rounded_to_zero_or_across_the_usual_level():
    assert [p_value(p) for p in (1e-9, 0.00042, 0.04996, 0.5)] == ["< 0.0001", "0.0004", "0.04996", "0.50"]
    assert [p_value(p) for p in (0.00094, 0.00097, 0.0994, 0.0997)] == ["0.0009", "0.001", "0.099", "0.10"]
