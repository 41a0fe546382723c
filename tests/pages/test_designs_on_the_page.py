"""What the Tests page leads with, and draws, for the designs of a class."""

import html
import re

import numpy as np
import pandas as pd
import pytest

from components.page.captions import table_of
from pages.hypothesis.result import one_muscle
from tests.pages.views import select, shown
from tests.planted import UNIT, selection_of, study_of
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


@pytest.fixture
def training(tmp_path):
    """Six controls stay at 199 µV, and six trained people go from 220 to 282."""
    means = {"control": (199, 199), "trained": (220, 282)}
    for who in range(12):
        group = "trained" if who > 5 else "control"
        for time, mean, scatter in zip(("before", "after"), means[group], (4, 7), strict=True):
            size = mean + scatter * (who % 6 - 2.5)
            write_csv(tmp_path / f"P{who + 1:02}_{group}_{time}.csv", **{"biceps (uV)": size * UNIT})
    return tmp_path


@pytest.mark.parametrize("query", [{}, {"test.first": "before"}, {"test.first": "before", "test.second": "after"}])
def test_a_training_study_opens_on_its_interaction_and_naming_levels_keeps_it(training, query):
    view = select("/tests", query, training).view()
    (panel,) = view.panels
    assert panel.x.ticks == ("before", "after")
    assert ["before", "before"] in shown("/tests", query, training)[1]["options"]["test.first"]
    assert np.concatenate([trace.y for trace in panel.traces if trace.main]) == pytest.approx([199, 199, 220, 282])
    assert re.search(
        r"it rose by 62\.0 µV in trained \(p .*?\), but did not change detectably in control", view.sentence
    )


def test_the_four_conditions_of_a_training_study_are_drawn_at_their_own_means(training):
    view = select("/tests", {"test.factor": "condition"}, training).view()
    assert [trace.y[0] for trace in view.panels[0].traces if trace.main] == pytest.approx([199, 199, 220, 282])
    assert re.search(r"“trained after” was 62\.0 µV higher than “trained before” \(p ", view.sentence)
    assert ("6 subjects in" in view.sentence, "differ in size" in view.sentence) == (True, False)
    assert "combines group and time" in shown("/tests", {"test.factor": "condition"}, training)[1]["html"]["notes"]


@pytest.mark.parametrize(("tab", "name"), [("units", "test-units"), ("robustness", "robustness")])
def test_pooling_and_robustness_follow_the_interaction(training, tab, name):
    assert "the interaction group × time" in select("/tests", {"tab": tab}, training).view().sentence
    assert set(table(name, training).factor) == {"group × time"}


def test_a_rank_test_says_which_way_most_people_went():
    rows = [(who, level, 50 + (level == "B") * (1 + who / 10 if who else -40)) for who in range(14) for level in "AB"]
    view = one_muscle(selection_of(study_of(pd.DataFrame(rows, columns=["subject", "condition", "y"])), method="rank"))
    assert ("was higher in B than in A" in view.sentence, "the other way round" in view.sentence) == (True, True)
    assert (view.numbers[0].value > 0, view.numbers[2].value > 0) == (True, True)


@pytest.mark.parametrize("sizes", [[(10, 40, 100)], [(5, 30, 40), (15, 50, 160)]])
def test_too_few_to_test_are_described(sizes):
    rows = [(who, level, y) for who, own in enumerate(sizes) for level, y in zip("abc", own, strict=True)]
    view = one_muscle(selection_of(study_of(pd.DataFrame(rows, columns=["subject", "condition", "y"]))))
    assert ("10 times as much" in view.sentence, "detectable" in view.sentence) == (True, False)


def test_confounded_factors_get_no_finding():
    cells = [("bare", "first", 10), ("brace", "second", 20)]
    rows = [(who, level, order, size + who * size / 100) for who in range(8) for level, order, size in cells]
    view = one_muscle(selection_of(study_of(pd.DataFrame(rows, columns=["subject", "condition", "order", "y"]))))
    assert "cannot be told apart from that of order" in view.sentence
    assert not re.search("higher|p [=<]", view.sentence + view.panels[0].title)


@pytest.mark.parametrize("more", [{}, {"test.family": "muscle"}, {"test.correction": "none"}])
def test_one_question_has_one_p_everywhere(more):
    query = {"study": "example:trunk", **more}
    visit = select("/tests", query)
    view = visit.view()
    p = next(number.text for number in view.numbers if number.label == "p")
    assert (f"p = {p}" in view.sentence, view.panels[0].title) == (True, f"Size, p = {p}")
    assert select("/tests", {**query, "tab": "muscles"}).view().panels[0].marks[0].text == f"size, p = {p}"
    pooling = select("/tests", {**query, "tab": "units"}).view()
    assert pooling.numbers[0].text == f"p = {p}"
    for source in (view.sources[0], pooling.sources[0]):
        cells = table_of(visit, source)
        assert (f">{p}<" in cells, ">0.12<" in cells) == (True, p == "0.12")
