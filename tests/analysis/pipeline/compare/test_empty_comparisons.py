import warnings

import numpy as np
import pytest

from tests.support import emg, real, study, table, trial


def warned(name, source, settings=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = table(name, source, settings)
    return found, " ".join(str(each.message) for each in caught)


def efforts(lengths):
    """The same contraction of 3 s in files of these lengths."""
    return study(
        *(
            trial(emg(length, spans=[(1, 4)], seed=10 * at + repeat), condition="ab"[at])
            for at, length in enumerate(lengths)
            for repeat in range(5)
        )
    )


@pytest.mark.parametrize("name", ["tests", "summary"])
def test_unequal_rest_is_warned_of(name):
    assert "Rest fills" in warned(name, efforts((5, 10)))[1]
    assert "Rest fills" not in warned(name, efforts((10, 10)))[1]


@pytest.mark.parametrize(("measure", "truth"), [("rms", 1), ("arv", np.sqrt(2 / np.pi))])
def test_activity_only_gives_the_contractions_own_size(measure, truth):
    steady = table("summary", efforts((5, 10)), {"test.during": "activity", "summary.measure": measure})
    assert steady["mean"][1] == pytest.approx(steady["mean"][0], rel=0.04)
    np.testing.assert_allclose(steady["mean"], truth, rtol=0.12)  # the flanks and the band-pass take a little
    found, said = warned("tests", efforts((5, 10)), {"test.during": "activity", "test.measure": measure})
    assert (found.p[0] > 0.05, "Rest fills" in said) == (True, False)


def test_the_pauses_of_walking_are_no_rest():
    assert "Rest fills" not in warned("tests", real("walking_speed"))[1]


def people(between):
    cells = [(f"S{at}{level * between}", level) for at in range(4) for level in "ab"]
    signals = ({"left biceps": emg(2, seed=at), "right biceps": emg(2, seed=at + 50)} for at in range(8))
    return study(*(trial(own, subject=who, condition=level) for own, (who, level) in zip(signals, cells, strict=True)))


@pytest.mark.parametrize(
    ("between", "settings", "words"),
    [
        (True, {}, "different people"),
        (True, {"normalization.method": "subject-max"}, "Each person is scaled to their own maximum"),
        (False, {"normalization.method": "subject-mean", "test.factor": "muscle"}, "Each muscle is scaled"),
        (False, {"normalization.method": "trial-peak"}, "its own peak"),
    ],
)
def test_an_empty_comparison_of_sizes_is_warned_of(between, settings, words):
    assert words in warned("tests", people(between), settings)[1]
    assert words not in warned("tests", people(between), {**settings, "test.measure": "mdf"})[1]


@pytest.mark.parametrize("method", ["none", "subject-max"])
def test_the_same_people_in_both_conditions_need_no_warning(method):
    said = warned("tests", people(False), {"normalization.method": method})[1]
    assert ("different people" in said, "erases" in said) == (False, False)


@pytest.mark.parametrize("subjects", [["A"], ["A", "B"]])
def test_a_mean_curve_weighs_unequal_repeats_as_the_summary_does(subjects):
    cells = [("a", "light", 1)] * 3 + [("a", "heavy", 5)] + [("b", "light", 1)] + [("b", "heavy", 5)] * 3
    source = study(
        *(
            trial(size * emg(2), subject=who, condition=level, load=load)
            for who in subjects
            for level, load, size in cells
        )
    )
    means = warned("comparison", source)[0].groupby("level")["mean"].mean()
    assert means["a"] == pytest.approx(means["b"])
