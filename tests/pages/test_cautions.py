"""What a view says, and shows, where its result could mislead."""

import html
import json

import numpy as np
import pytest

from analysis.study.storage.corrections import correct
from components.tools.explore import explored
from tests.pages.views import select, shown
from tests.support import emg, real, table, write_csv


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "count"), [("mdf", 3), ("rms", 15), ("peak", 27)])
def test_robustness_counts_only_analyses_that_differ(measure, count):
    """No smoother or reference reaches the median frequency, and a smoother reaches RMS only through a reference."""
    frame = shown("/tests", {"tab": "robustness", "test.measure": measure})[1]
    assert f"Over {count} distinct analyses" in frame["sentence"]


def notes(path, query, *sources):
    return html.unescape(shown(path, query, *sources)[1]["html"]["notes"])


@pytest.mark.parametrize(
    ("path", "tab"),
    [
        ("/tests", "result"),
        ("/tests", "units"),
        ("/tests", "robustness"),
        ("/envelope", "compare"),
        ("/spectrum", "compare"),
    ],
)
def test_a_dragged_interval_is_a_warning_wherever_recordings_are_compared(path, tab):
    found = notes(path, {"tab": tab, "interval.start": "0.2", "interval.end": "1.5"})
    assert found.count("measured only from 0.2 s to 1.5 s") == 1
    assert "measured only" in found.split("note-warning", 1)[1].split("note-info")[0]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"subject": "S99"}, "no subject “S99” here, so S01 normal is selected"),
        ({"subject": "S02", "condition": "slow"}, "no condition “slow” here, so S02 normal is selected"),
        ({"recording": "gone", "subject": "S03"}, "no recording “gone” here, so S03 normal is selected"),
        ({"channel": "soleus"}, "no channel “soleus”, so right tibialis anterior is selected"),
        ({"tab": "histograms"}, "no tab “histograms”, so Raw to envelope is selected"),
        ({"zoom": "3,1"}, "not two rising numbers"),
        ({"zoom": "500,600"}, "outside the data"),
        ({"sweep": "envelope.cutoff", "sweep.steps": "1"}, "so 2 are used"),
        ({"pin": "envelope.cutoff=-1"}, "Pinned: "),
        ({"pin": "subject=S99"}, "Pinned: There is no subject “S99”"),
    ],
)
def test_nothing_stands_in_silently_for_what_a_link_names(query, words):
    assert words in notes("/envelope", {"study": "example:walking", **query})


@pytest.mark.parametrize("query", [{"zoom": "1,2"}, {"recording": "S02 brisk", "subject": "S01"}, {"subject": ""}])
def test_a_sound_link_has_no_note(query):
    assert not notes("/envelope", {"study": "example:walking", **query}).strip()


def test_the_sentence_to_quote_names_an_interval_only_if_the_measure_has_one():
    sentences = [
        shown("/tests", {"interval.end": "3", "test.measure": each})[1]["sentence"] for each in ("rms", "cycle-mean")
    ]
    assert ["measured only from 0 s to 3 s" in each for each in sentences] == [True, False]


@pytest.mark.parametrize(
    ("file", "path", "query", "words"),
    [
        *(
            ("ecg_contaminated.mat", path, {"channel": "EMG 2"}, "Heartbeats make up")
            for path in ("/envelope", "/spectrum", "/activations")
        ),
        ("ecg_contaminated.mat", "/spectrum", {"tab": "fatigue"}, "under 8 points"),
        ("biceps_fatigue.h5", "/activations", {"onsets.count": "all"}, "Set “Count” to Efforts"),
        *(
            (
                "biceps_fatigue.h5",
                "/activations",
                {"activations.method": method},
                "Most activations are brief and faint",
            )
            for method in ("double-threshold", "teager-kaiser")
        ),
        ("eeg_emg_dorsiflexions.mat", "/activations", {"onsets.count": "all"}, "Most activations are brief and faint"),
        (
            "eeg_emg_dorsiflexions.mat",
            "/coupling",
            {"tab": "scalp", "coupling.reference": "laplacian"},
            "on one side only",
        ),
    ],
)
def test_real_recordings_that_mislead_say_so(file, path, query, words):
    assert words in notes(path, query, real(f"signals/{file}"))


def test_a_sweep_passes_through_the_shown_number():
    view = explored(
        select("/envelope", {"sweep": "envelope.cutoff", "envelope.cutoff": "7.5", "sweep.number": "Envelope peak"})
    )
    line, peak = view.figure[-1][0].traces[0], next(each for each in view.numbers if each.label == "Envelope peak")
    assert line.y[list(line.x).index(7.5)] == peak.value


def test_drift_does_not_set_the_scale_of_the_filtered_spectrum():
    panel = explored(select("/spectrum", {}, real("signals/ecg_contaminated.mat"))).figure[1][0]
    raw, result = (np.nanmax(trace.y) for trace in panel.traces[:2])
    assert result < panel.y.range[1] < 2 * result < raw


@pytest.mark.parametrize(
    ("path", "query", "spanned"),
    [
        ("/envelope", {}, []),
        ("/tests", {}, ["subject", "condition", "recording"]),
        ("/envelope", {"tab": "compare", "compare.scope": "subject"}, ["condition", "recording"]),
    ],
)
def test_the_selection_bar_is_told_which_choices_a_view_goes_beyond(path, query, spanned):
    assert shown(path, query)[1]["spanned"] == spanned


def test_no_page_offers_a_command_line_flag(tmp_path):
    np.savetxt(tmp_path / "bare.txt", emg())
    sources = tmp_path / "bare.txt", write_csv(tmp_path / "one.csv", TA=emg()), real("formats/vicon_markers_only.csv")
    for source in sources:
        for path in ("/envelope", "/coupling", "/tests"):
            assert " --" not in json.dumps(shown(path, {}, source)[1]["html"])


def test_the_methods_name_every_detector_that_is_compared():
    selection = select("/activations", {"tab": "detectors"})
    selection.view()
    methods = " ".join(note.text for note in selection.run.notes if note.level == "method")
    assert all(words in methods for words in ("adaptively", "Teager–Kaiser", "rectified signal", "scalogram"))


def test_a_plot_without_room_for_everything_says_so():
    found = [notes("/time-frequency", {"tab": "mean", "compare.by": by}) for by in ("subject", "condition")]
    assert ("first 4 of 16 mean scalograms" in found[0], "Only the first" in found[1]) == (True, False)


def test_muscles_beyond_the_grid_are_counted_and_long_names_stay_whole(tmp_path):
    rng = np.random.default_rng(0)
    names = [f"EMG of a muscle with a very long and winding name {at}" for at in range(10, 44)]
    for file in ("S1_rest", "S1_work", "S2_rest", "S2_work"):
        write_csv(tmp_path / f"{file}.csv", **{name: rng.normal(size=500) for name in names})
    figure, frame = shown("/tests", {"tab": "muscles"}, tmp_path)
    assert "first 32 of 34 comparisons" in frame["html"]["notes"]
    titles = [each["text"] for each in figure["layout"]["annotations"] if "p " not in each["text"]]
    assert [title.replace("<br>", " ") for title in titles] == names[:32]


def test_an_adjusted_p_is_a_bound_where_no_shuffle_was_as_extreme():
    query = {"test.unit": "cycle", "test.factor": "subject", "test.shuffles": "999", "test.method": "permutation"}
    assert "p\xa0≤\xa00.002, allowing for 2 tests" in shown("/tests", query)[1]["sentence"]


@pytest.mark.parametrize(
    ("path", "query", "ignored"),
    [
        ("/gait", {}, True),
        ("/activations", {}, True),
        ("/time-frequency", {}, True),
        ("/tests", {"test.measure": "cycle-mean"}, True),
        ("/tests", {"test.unit": "cycle"}, True),
        ("/tests", {}, False),
        ("/envelope", {}, False),
        ("/spectrum", {}, False),
        ("/coupling", {}, False),
    ],
)
def test_a_view_says_so_exactly_when_the_interval_does_not_reach_its_numbers(path, query, ignored):
    whole, part = (shown(path, {**query, **more})[1]["html"] for more in ({}, {"interval.start": "2"}))
    assert (whole["numbers"] == part["numbers"], "does not apply here" in part["notes"]) == (ignored, ignored)


def test_a_sweep_is_not_titled_with_the_result_of_one_step():
    query = {"test.measure": "mdf", "sweep": "bandpass.low", "sweep.steps": "3"}
    assert shown("/tests", query)[0]["layout"]["annotations"][0]["text"] == "right tibialis anterior"


def test_a_sweep_draws_the_condition_whose_number_it_follows():
    query = {"study": "example:walking", "sweep": "envelope.cutoff", "sweep.steps": "2", "sweep.number": "brisk"}
    assert explored(select("/gait", query)).figure[0][0].title.endswith("brisk (16 subjects)")


def test_a_pin_leaves_the_muscles_name_under_the_numbers():
    assert "left erector spinae" in shown("/gait", {"pin": "envelope.cutoff=3"})[1]["html"]["numbers"]


def test_a_least_distance_longer_than_the_stride_is_warned_of_and_its_button_finds_the_strides():
    file, query = real("gait/gastrocnemius_55_strides.mat"), {"preset": "trunk-lab"}
    assert "only the tallest are kept" in notes("/activations", query, file)
    assert "only the tallest" not in notes("/activations", {**query, "study": "example:trunk"})
    selection = select("/activations", query, file)
    explored(selection)
    (fix,) = {note.fix["peaks.distance"] for note in selection.run.notes if "peaks.distance" in note.fix}
    assert 45 <= len(table("peaks", file, {"peaks.distance": fix}, "trunk-lab", channels=[selection.signal.name])) <= 60


def test_after_a_laplacian_the_real_artefact_is_gone_from_the_inner_electrode():
    query = {"tab": "scalp", "coupling.reference": "laplacian"}
    view = explored(select("/coupling", query, real("signals/eeg_emg_dorsiflexions.mat")))
    assert [panel.title for row in view.figure for panel in row if "edge" not in panel.title] == ["Cz"]
    assert (view.numbers[-1].label, view.numbers[-1].value) == ("Away from the edge", 0)


@pytest.mark.parametrize(("lag", "name"), [("sliding", "Sliding the uncut EEG"), ("cut", "Both cut to the burst")])
def test_the_lag_of_a_burst_is_where_a_drawn_curve_peaks(lag, name):
    view = explored(select("/coupling", {"tab": "burst", "correlation.lag": lag}))
    curve = next(trace for trace in view.figure[1][0].traces if trace.name == name)
    assert view.numbers[-1].value == pytest.approx(curve.x[curve.y.argmax()])


@pytest.mark.parametrize(("tool", "start"), [("move", 2.0), ("add", 2.3)])
def test_an_edit_that_grazes_a_neighbour_stops_at_it(tmp_path, tool, start):
    file = write_csv(tmp_path / "a.csv", TA=emg(6, spans=[(1, 2), (3, 4)]))
    selection = select("/activations", {}, file)
    edit = selection.tab.edit(selection.run, selection.signal, tool, start, 3.2)
    correct(selection.library.workspace(), selection.study, edit)
    after = table("activations", select("/activations", {}, file).study)
    assert (after.offset_s.iloc[-2], after.offset_s.iloc[-1]) == (after.onset_s.iloc[-1], pytest.approx(4, abs=0.1))


@pytest.mark.parametrize(("channel", "first", "second"), [("TA", "clipped", "missing"), ("GM", "missing", "clipped")])
def test_the_warnings_about_the_muscle_in_view_come_first(tmp_path, channel, first, second):
    for at, name in enumerate(("rest_1", "rest_2", "lift_1", "lift_2")):
        gapped = np.where(np.arange(4000) // 20 == 50, np.nan, emg(seed=at + 9))
        write_csv(tmp_path / f"{name}.csv", TA=emg(seed=at).clip(-1.5, 1.5), GM=gapped)
    said = notes("/tests", {"channel": channel}, tmp_path)
    assert said.index(first) < said.index(second)


def test_a_doubt_about_the_subjects_stands_beside_the_tests(tmp_path):
    for seed, name in enumerate(f"{group}/S{number}" for group in ("control", "wobble") for number in "123"):
        write_csv(tmp_path / f"{name}.csv", TA=emg(1, seed=seed))
    assert "taken to be the same person" in json.dumps(shown("/tests", {}, tmp_path)[1]["html"])
