"""The Summary and Relation tabs: what is drawn is what the tables say."""

import base64

import numpy as np
import pytest

from components.page.captions import table_of
from tests.pages.views import select, shown
from tests.support import NASTY, emg, nasty_study, real, table, write_csv


def loads(folder, subjects=1):
    rows = ["file,subject,condition"]
    for subject in range(subjects):
        for kg in (10, 2.5, 5):
            columns = {
                "biceps (mV)": kg / 20 * emg(1, seed=round(subject * 99 + kg)),
                "sensor (V)": np.full(1000, kg / 1e3),
            }
            rows.append(f"{write_csv(folder / f'{len(rows)}.csv', **columns).name},S{subject},{kg} kg")
    (folder / "study.csv").write_text("\n".join(rows))
    return folder


@pytest.mark.parametrize("style", ["dots", "bars"])
def test_the_summary_draws_the_tables_means_and_sds_and_joins_each_person(style):
    panel = select("/chart", {"tab": "summary", "summary.style": style}).view().panels[0]
    expected = table("summary", "example:grip").sort_values("condition", kind="stable")
    assert [trace.y[0] for trace in panel.traces if trace.main] == pytest.approx(list(expected["mean"]))
    whiskers = np.concatenate([trace.y for trace in panel.traces if trace.more.get("whole")]).reshape(-1, 7)
    assert (whiskers[:, 3] - whiskers[:, 2]) / 2 == pytest.approx(expected.sd.to_numpy())
    assert sum(trace.kind == "line" and len(trace.x) == 6 for trace in panel.traces) == 8
    assert panel.heading == "RMS amplitude of forearm flexors by segment and condition (mean ± SD of 4 subjects)"


def test_summary_compare_and_tests_lead_to_each_other_and_agree(tmp_path):
    folder = loads(tmp_path, 6)
    summary = select("/chart", {"tab": "summary"}, folder).view()
    means = {number.label: number.value for number in summary.numbers}
    compared = select("/envelope", {"tab": "compare"}, folder).view().numbers[:3]
    assert {number.label: number.value for number in compared} == pytest.approx(means)
    tests = select("/tests", summary.links[0].settings, folder).view()
    assert tests.panels[0].x.ticks == summary.panels[0].x.ticks == ("2.5 kg", "5 kg", "10 kg")
    assert [trace.y[0] for trace in tests.panels[0].traces if trace.name == "Mean"] == pytest.approx([*means.values()])
    relation = select(tests.links[0].path, tests.links[0].settings, folder).view()
    assert relation.panels[0].heading.startswith("RMS amplitude of biceps against load")
    assert sorted(next(trace.x for trace in relation.panels[0].traces if trace.kind == "points")) == [2.5, 5, 10]
    assert "rose with load" in relation.sentence
    assert "n = 6" in relation.sentence


def test_a_class_gets_its_slopes_in_place_of_a_panel_each(tmp_path):
    view = select("/chart", {"tab": "relation"}, loads(tmp_path, 8)).view()
    drawn = next(trace.y for trace in view.panels[1].traces if trace.kind == "points")
    assert drawn == pytest.approx(table("relation", tmp_path).slope.to_numpy())


def test_the_band_lies_on_its_line_when_x_is_shown_in_another_unit(tmp_path):
    figure, _ = shown("/chart", {"tab": "relation", "relation.x": "sensor"}, loads(tmp_path))
    band, line, _ = (np.frombuffer(base64.b64decode(trace["x"]["bdata"]), "f4") for trace in figure["data"])
    assert (np.nanmax(band), line.max()) == pytest.approx((10, 10))


def test_the_shown_table_gives_slopes_in_the_unit_of_the_plot():
    selection = select("/chart", {"tab": "relation", "relation.subject": "S1"})
    view = selection.view()
    html = table_of(selection, view.sources[0])
    assert "Slope (µV/N)" in html
    assert f">{1000 * view.numbers[0].value:.2f}<" in html


@pytest.mark.parametrize("tab", ["summary", "relation"])
def test_a_pin_and_a_sweep_repeat_the_result(tab):
    pinned, frame = shown("/chart", {"tab": tab, "bandpass.low": "80", "pin": "bandpass.low=20"})
    assert "Pinned" in [trace["name"] for trace in pinned["data"]]
    assert "was " in frame["html"]["numbers"]
    swept, _ = shown("/chart", {"tab": tab, "sweep": "bandpass.low", "sweep.steps": "2"})
    assert len({trace["name"] for trace in swept["data"] if trace["name"].endswith("Hz")}) == 2


def test_names_stay_text_in_the_heading(tmp_path):
    figure, _ = shown("/chart", {"tab": "summary", "channel": NASTY[0]}, nasty_study(tmp_path))
    assert "&lt;b&gt;x" in figure["layout"]["title"]["text"]


def test_real_extensions_stand_above_their_lowerings():
    query = {"tab": "summary", "segments.from": "phases", "summary.by": "condition", "channel": "VM"}
    low, high = sorted(select("/chart", query, real("labs/knee_extensions.txt")).view().numbers, key=lambda n: n.value)
    assert (0.010 < low.value < 0.014, 0.023 < high.value < 0.035) == (True, True)
    assert high.detail.endswith("4 segments")


def test_a_measure_that_only_the_hold_has_is_compared_between_the_arms():
    panel = select("/chart", {"tab": "summary", "summary.measure": "time-to-half"}).view().panels[0]
    assert panel.x.ticks == ("dominant arm", "non-dominant arm")


def test_a_sweep_states_no_slope_that_holds_for_one_value_only():
    figure, _ = shown("/chart", {"tab": "relation", "sweep": "bandpass.low", "sweep.steps": "2"})
    assert figure["layout"]["annotations"][0]["text"] == "S1: dominant arm"


def test_sweeps_are_called_sweeps_and_the_legend_counts_what_is_drawn(tmp_path):
    time = np.arange(600) / 3000
    wave = np.sin(2 * np.pi * (time - 0.08) / 0.012) * ((time > 0.08) & (time < 0.092))
    sizes = np.r_[1, 9, np.linspace(2, 3, 48)]
    noise = np.random.default_rng(0).normal(0, 0.01, (50, 600))
    file = write_csv(
        tmp_path / "a.csv", 3000, **{f"sweep {at}": size * wave + noise[at] for at, size in enumerate(sizes)}
    )
    view = select("/responses", {"response.at": "50"}, file).view()
    drawn = next(trace for trace in view.figure[0][0].traces if trace.name == "40 of 50 sweeps")
    assert np.nanmax(drawn.y) == pytest.approx(9, rel=0.02)
    summary = {"tab": "summary", "summary.measure": "response-size"}
    for path, query in (("/chart", summary), ("/responses", {"tab": "compare"})):
        assert "50 sweeps" in select(path, {"response.at": "50", **query}, file).view().numbers[0].detail
