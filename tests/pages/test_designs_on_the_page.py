"""What the Tests page leads with, and draws, for the designs of a class."""

import html

import pytest

from tests.pages.views import select, shown
from tests.support import emg, table, write_csv


def written(folder, header, rows):
    """From (labels, amplitude) pairs."""
    for at, (_, gain) in enumerate(rows):
        write_csv(folder / f"{at}.csv", **{"biceps (mV)": gain * (1 + at % 7 / 50) * emg(1, seed=at)})
    lines = (f"{at}.csv,{labels}" for at, (labels, _) in enumerate(rows))
    (folder / "study.csv").write_text("\n".join([f"file,{header}", *lines]))
    return folder


def test_an_interaction_leads_and_is_not_hidden_by_choosing_one_factor(tmp_path):
    rows = [
        (f"S{who},{time},{'trained' if who % 2 else 'control'}", 1 + (who % 2 and time == "post"))
        for who in range(8)
        for time in ("pre", "post")
    ]
    view = select("/tests", {}, written(tmp_path, "subject,condition,group", rows)).view()
    assert view.sentence.startswith("8 subjects (4 control and 4 trained) were each measured in “pre” and “post”.")
    (panel,) = view.panels
    control, trained = (trace.y for trace in panel.traces if trace.main)
    assert view.numbers[0].value == pytest.approx(trained[1] - trained[0] - control[1] + control[0])
    assert "depended on group" in view.sentence
    notes = html.unescape(shown("/tests", {"test.factor": "condition"}, tmp_path)[1]["html"]["notes"])
    assert "depends on group" in notes


def test_only_the_pairs_that_differ_get_a_bracket(tmp_path):
    rows = [(f"S{who},{load} kg", 3 if load == 4 else 1) for who in range(5) for load in (1, 2, 4)]
    view = select("/tests", {}, written(tmp_path, "subject,condition", rows)).view()
    stars = [trace.x[0] for trace in view.panels[0].traces if trace.more.get("symbol") == "asterisk-open"]
    assert (stars, "linear trend" in view.sentence) == (pytest.approx([1.5, 1]), True)


def test_the_plot_draws_the_headlines_means_when_repeats_are_unequal(tmp_path):
    rows = [("S1,a", 9)] * 5 + [("S1,b", 10)] * 2 + [("S2,a", 1)] * 2 + [("S2,b", 2)] * 4
    view = select("/tests", {}, written(tmp_path, "subject,condition", rows)).view()
    means = [trace.y[0] for trace in view.panels[0].traces if trace.main]
    assert means == pytest.approx(list(table("summary", tmp_path)["mean"]))
    assert view.numbers[0].value == pytest.approx(means[1] - means[0])


def test_the_shuffles_are_one_click_away_and_in_view_in_the_trunk_lab(tmp_path):
    view = select("/tests", {}, written(tmp_path, "subject,condition", [("S1,a", 1), ("S1,b", 3)] * 3)).view()
    assert (len(view.panels), "no p below 0.1" in view.sentence, "was higher in b" in view.sentence) == (1, True, True)
    for query in (view.links[-1].settings, {"preset": "trunk-lab", "test.measure": "rms", "test.unit": "trial"}):
        assert "did not matter" in select("/tests", query, tmp_path).view().panels[1].title
