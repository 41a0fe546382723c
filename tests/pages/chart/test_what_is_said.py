"""The sentences, key numbers and copied cells of the Chart and Gait pages agree with their data."""

import csv
import html
import io
import json
import re

import numpy as np
import pytest

from analysis.pipeline.tables import frame_of, parts_of
from tests.pages.views import select
from tests.support import emg, write_csv


def efforts(folder, sizes, people=("S1",)):
    for person, gain in zip(people, (1, 4), strict=False):
        for load, size in enumerate(sizes, 1):
            write_csv(folder / f"{person}_{load}kg.csv", **{"biceps (mV)": gain * size * emg(1)})
    return select("/chart", {"tab": "relation"}, folder).view().sentence


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ((0.1, 0.4, 1), "rose 10-fold with load, from"),
        ((1, 0.8), "fell with load, from"),
        ((0.5, 1, 0.45), "with no steady trend"),
    ],
)
def test_too_few_points_are_described(tmp_path, sizes, words):
    sentence = efforts(tmp_path, sizes)
    assert words in sentence
    assert "too few separate efforts" in sentence
    assert "detectable" not in sentence


def test_enough_points_can_show_no_change(tmp_path):
    assert "no detectable change" in efforts(tmp_path, (0.5, 0.6, 0.5, 0.4, 0.6, 0.5))


def test_too_few_subjects_are_counted(tmp_path):
    assert "rose with load in 2 of 2 subjects" in efforts(tmp_path, (0.1, 0.4, 1), ("S1", "S2"))


def test_copied_cells_survive_quotes(tmp_path):
    write_csv(tmp_path / "a.csv", biceps=emg(3))
    (tmp_path / "a_segments.csv").write_text('start_s,end_s,label\n0,1,"""5 lb"\n1,2,"7"" plate"\n2,3,plain\n')
    sheet = select("/chart", {"tab": "table"}, tmp_path).view().sheet
    cells = json.loads(html.unescape(re.search("data-cells='(.*?)'", sheet)[1]))
    pasted = csv.reader(io.StringIO("\n".join("\t".join(map(str, row)) for row in cells)), "excel-tab")
    assert [(row[0], len(row)) for row in pasted] == [(name, 4) for name in ("Segment", '"5 lb', '7" plate', "plain")]


def values_in(visit, sources):
    frames = (frame_of(parts_of(visit.run_for(source), source.table)) for source in sources)
    return np.concatenate([frame.select_dtypes("number").to_numpy(float).ravel() for frame in frames])


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("/gait", {"tab": "compare"}),
        ("/gait", {"tab": "compare", "compare.by": "subject", "summary.subject": "nobody"}),
        ("/gait", {"tab": "compare", "compare.by": "muscle", "compare.scope": "subject"}),
        ("/gait", {"tab": "on-off"}),
        ("/gait", {"tab": "bands"}),
        ("/chart", {"tab": "repetitions"}),
        ("/chart", {"tab": "summary"}),
        ("/chart", {"tab": "relation"}),
        ("/chart", {"tab": "relation", "relation.subject": "S1"}),
    ],
)
def test_key_numbers_are_in_the_table_under_the_plot_and_say_their_n(path, query):
    visit = select(path, query)
    view = visit.view()
    values = values_in(visit, view.sources[:1])
    numbers = [number for number in view.numbers if np.isfinite(number.value) and number.label != "Muscles"]
    assert numbers
    for number in numbers:
        assert np.isclose(values, number.value, rtol=1e-9, atol=0).any(), number
        assert re.search(r"\d+ (subject|trial|segment|cycle|point)", number.detail), number


@pytest.mark.parametrize(
    ("path", "tab"), [("/gait", "cycles"), ("/gait", "segmentation"), ("/gait", "correlated"), ("/envelope", "compare")]
)
def test_key_numbers_are_in_a_table_that_can_be_exported(path, tab):
    visit = select(path, {"tab": tab})
    view = visit.view()
    values = values_in(visit, view.sources)
    numbers = [number.value for number in view.numbers if np.isfinite(number.value)]
    assert numbers
    assert all(np.isclose(values, value, rtol=1e-9, atol=0).any() for value in numbers)
