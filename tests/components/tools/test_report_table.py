"""The table under a figure in the report, and CSV as Excel opens it."""

import re
import shutil

import numpy as np

from components.tools.report_table import summary_html
from myoscope.application import create_app
from tests.support import emg, write_csv
from tests.test_promises import FIXTURES


def cells(html):
    return [re.findall(r"<t[dh][^>]*>(.*?)</t", row) for row in re.findall(r"<tr>(.*?)</tr>", html)]


def test_a_summary_counts_each_subject_once_and_only_what_was_kept():
    def sweeps(subject, condition, *volts):
        values = {"peak": np.array(volts), "kept": np.array(volts) < 1, "stimulus_s": np.arange(len(volts))}
        return {"subject": subject, "condition": condition, "channel": "TA", "unit": "V", **values}

    parts = [sweeps("A", "slow", *[1e-4] * 30, 5.0), sweeps("B", "slow", 2e-4, 4e-4), sweeps("A", "fast", 5e-4)]
    assert cells(summary_html("responses", parts)) == [
        ["Condition", "Subjects", "Peak (µV)"],
        ["slow", "2", "200 ± 141"],
        ["fast", "1", "500"],
    ]


def test_a_summary_keeps_units_apart():
    parts = [
        {"channel": "TA", "unit": "V", "mean": np.array([1e-4, 3e-4])},
        {"channel": "grip", "unit": "N", "mean": np.array([10.0, 30.0])},
    ]
    assert cells(summary_html("segments", parts))[1:] == [["TA", "µV", "2", "200 ± 141"], ["grip", "N", "2", "20 ± 14"]]


def test_the_report_sums_up_a_long_table_and_prints_no_curve(tmp_path):
    bursts = [(at + 0.3, at + 0.7) for at in range(30)]
    client = create_app([str(write_csv(tmp_path / "a.csv", TA=emg(31, spans=bursts)))]).server.test_client()
    client.post("/api/kept", query_string={"path": "/activations"})
    client.post("/api/kept", query_string={"path": "/spectrum", "view": "tab=compare"})
    report = client.get("/api/report.html").text.split("</head>")[1]
    assert not re.search(r"first \d+ of", report)
    row = dict(zip(*cells(report)[:2], strict=True))
    assert row["n"] == "30"
    assert 0.37 < float(row["Duration (s)"].split()[0]) < 0.46


def test_a_stored_report_of_format_1_opens_whole(home):
    shutil.copytree(FIXTURES / "format-1" / "home", home, dirs_exist_ok=True)
    report = create_app([]).server.test_client().get("/api/report.html").text.split("</head>")[1]
    for words in ("Envelope &amp; Normalization: Raw to envelope", "A caption", "Plotly.newPlot", "at 3 Hz", "<td"):
        assert words in report


def test_a_download_tells_excel_its_encoding_and_the_command_does_not(command, tmp_path):
    path = write_csv(tmp_path / "Zoë µ.csv", TA=emg())
    download = create_app([str(path)]).server.test_client().get("/api/table", query_string={"path": "/envelope"}).data
    printed = command("table", "amplitude", path)[1]
    assert (printed.startswith("recording,"), "Zoë µ" in printed) == (True, True)
    assert download == printed.encode("utf-8-sig")
