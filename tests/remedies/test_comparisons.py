from itertools import product

import numpy as np

from analysis.pipeline.compare import empty_comparisons, group_curves, measures
from analysis.pipeline.hypothesis import messages as said
from analysis.study.storage import edits
from components.tools import compare
from pages.hypothesis.result import NOT_CHOSEN_BEFOREHAND
from tests.planted import UNIT
from tests.remedies.following import Case, first, follow, look, over
from tests.remedies.signals import efforts, hold, labelling, one_hold, setting, three_efforts
from tests.support import study, trial


def recorded(rows, names=("m",), factors=("subject", "condition"), size=lambda row: 1):
    """A recording for each row of labels, whose RMS scatters around `size`."""
    rng = np.random.default_rng(0)

    def muscles(row):
        return {name: 0.1 * UNIT * size(row) * rng.normal(1, 0.03) for name in names}

    return study(*(trial(muscles(row), **dict(zip(factors, row, strict=True))) for row in rows))


def people(count):
    return [f"S{at}" for at in range(1, count + 1)]


def doubled(row):
    return 2 if row[1] == "b" else 1


def paired(count=6, names=("m",), repeats=1):
    return recorded([*product(people(count), "ab")] * repeats, names, size=doubled)


def crossed():
    """The load doubles the RMS, but only when fast."""
    rows = [
        (who, f"{load} {speed}", load, speed)
        for who, load, speed in product(people(6), ("light", "heavy"), ("slow", "fast"))
    ]
    return recorded(
        rows, factors=("subject", "condition", "load", "speed"), size=lambda row: 1 + (row[1] == "heavy fast")
    )


def spelt(rows, names=("m",)):
    """Each word is a subject's number, a condition and a level of a third factor."""
    return lambda: recorded(
        [(f"S{who}", *rest) for who, *rest in rows.split()], names, ("subject", "condition", "grip"), doubled
    )


def with_mvcs(having=3):
    """Each person works at half their MVC, whatever their skin does to the volts."""
    rows = [*product(people(3), "a"), *product(people(having), ["mvc"])]
    return recorded(rows, size=lambda row: int(row[0][1]) * (2 if row[1] == "mvc" else 1))


def unequal_rest():
    return study(trial(efforts([(0.2, 3.8)], 4), condition="a"), trial(efforts([(1, 2)], 4), condition="b"))


def in_bursts():
    return study(
        *(
            trial(efforts(seed=at), subject=who, condition=name)
            for at, (who, name) in enumerate(product(["S1"], "abab"))
        )
    )


def files(*names, unit="mV"):
    return {f"{name}.csv": {f"biceps ({unit})": hold(0.6, len(unit) * 10 + at)} for at, name in enumerate(names)}


def four():
    return files("S1_walk", "S1_run", "S2_walk", "S2_run")


def one_condition(muscles=("biceps",)):
    return {
        f"S{at}.csv": {f"{name} (mV)": hold(0.6, 10 * at + seed) for seed, name in enumerate(muscles)}
        for at in range(1, 5)
    }


def with_table(*rows, header="file,subject,condition,load"):
    names = [f"f{at}" for at in range(len(rows))]
    return files(*names) | {
        "study.csv": "\n".join([header, *(f"{name}.csv,{row}" for name, row in zip(names, rows, strict=True))])
    }


def apart():
    """Only one recording has the second muscle."""
    return study(*paired(1, repeats=3).trials, *recorded([("S1", "a")], "mn").trials)


def ratio(table):
    return table["mean"].max() / table["mean"].min()


BY_CONDITION = {"test.factor": "condition"}
BY_SUBJECT, IN_TWO = {"summary.by": "subject"}, labelling("condition", "a", "a", "b", "b")
CASES = [
    Case(empty_comparisons.NORMALIZE_TO_MVC, with_mvcs, "summary", BY_SUBJECT, ratio, 1, 0.15),
    Case(empty_comparisons.SCALED_TO_TRIAL_PEAK, paired, "summary", {"normalization.method": "trial-peak"}, ratio, 2),
    Case(empty_comparisons.UNEQUAL_REST, unequal_rest, "summary", {}, ratio, 1),
    Case(measures.ACTIVITY_ONLY, three_efforts, "summary", {"test.during": "activity"}),
    Case(group_curves.NONE_HAS_FACTOR, paired, "comparison", {"compare.by": "side"}),
    Case(
        group_curves.NONE_HAS_FACTOR, four, "comparison", {"compare.by": "side"}, edit=setting("biceps", "side", "left")
    ),
    Case(group_curves.CHANNEL_LACKS_FACTOR, three_efforts, "/time-frequency/mean", {"compare.by": "side"}),
    Case(
        group_curves.CHANNEL_LACKS_FACTOR,
        lambda: {"a.csv": {"biceps (mV)": efforts()}},
        "/time-frequency/mean",
        {"compare.by": "side"},
        edit=setting("biceps", "side", "left"),
    ),
    Case(compare.NO_DIFFERENCE_OF_ONE, one_hold, "/envelope/compare", {"compare.layout": "difference"}),
    Case(compare.ONE_LEVEL, one_condition, "/envelope/compare", edit=IN_TWO),
    Case(said.NO_SUCH_SUBJECT, paired, "tests", {"test.subject": "x"}),
    Case(
        said.SAME_DATA,
        lambda: four() | {"S3_walk.csv": four()["S1_walk.csv"]},
        "tests",
        edit=lambda desk: desk.update(lambda rows: edits.without(rows, desk.titles[-1:])),
    ),
    Case(
        said.MIXED_UNITS,
        lambda: four() | files("S3_walk", "S3_run", unit="counts"),
        "tests",
        edit=setting("biceps", "unit", "mV"),
    ),
    Case(said.ONE_CONDITION, one_condition, "tests", edit=IN_TWO),
    Case(said.ONE_CONDITION_OF_MUSCLES, lambda: recorded(product(people(4), "a"), "mn"), "tests"),
    Case(said.ONE_CONDITION_OF_MUSCLES, lambda: one_condition(("biceps", "triceps")), "tests", edit=IN_TWO),
    Case(said.ONE_LEVEL, one_condition, "tests", {"test.factor": "condition"}, edit=IN_TWO),
    Case(said.NO_BOTH_SIDES, paired, "tests", {"test.beside": "side"}),
    Case(said.ONE_MUSCLE, paired, "tests", {"test.beside": "muscle"}),
    Case(said.NO_FACTOR_WITH_LEVELS, paired, "tests", {"test.first": "x"}),
    Case(said.NO_SUCH_LEVEL, paired, "tests", {"test.factor": "condition", "test.first": "x"}),
    Case(said.RARE_LEVELS, lambda: recorded([*product(people(6), "ab"), ("S1", "c"), ("S2", "c")]), "tests"),
    Case(
        said.UNLABELLED,
        lambda: with_table("S1,a,light", "S1,b,heavy", "S2,a,light", "S2,b,heavy", "S3,a,light", "S3,b,"),
        "tests",
        {"test.factor": "load"},
        edit=labelling("load", *["light", "heavy"] * 3),
    ),
    Case(said.OTHER_FACTORS, crossed, "tests", {"test.factor": "load"}, len, 3),
    Case(said.COMBINED_FACTORS, crossed, "tests", {"test.factor": "condition"}, len, 3),
    Case(said.HIDDEN_INTERACTION, crossed, "/tests/result", {"test.factor": "load"}),
    Case(said.NO_WHOLE_SUBJECTS, lambda: paired(1, repeats=4), "tests", {"test.unit": "subject"}),
    Case(said.NO_WHOLE_RECORDINGS, apart, "tests", {"test.beside": "muscle", "test.factor": "muscle"}),
    Case(said.NO_FINER_UNIT, in_bursts, "tests", {"test.unit": "activation", "test.measure": "mdf-slope"}),
    Case(
        said.CANNOT_ADJUST,
        spelt("1ay 1bx 2ax 2bx 2by 3ax 3by"),
        "tests",
        BY_CONDITION | {"test.unit": "trial", "test.method": "permutation"},
    ),
    Case(said.POOLED, lambda: paired(repeats=2), "tests", {"test.unit": "trial", "test.shuffle": "pooled"}),
    Case(said.NOT_INDEPENDENT, in_bursts, "tests", {"test.unit": "activation"}),
    Case(said.TOO_FEW_TO_SHUFFLE, lambda: paired(4), "tests", {"test.method": "permutation"}, first("p"), 0, 0.01),
    Case(said.TOO_MANY_TESTS, lambda: paired(6, "mno"), "tests", {"test.method": "permutation"}, first("p"), 0, 0.01),
    Case(said.NOT_COMPUTABLE, spelt("1ay 2bx 3ax 3ax 4ay"), "tests", BY_CONDITION | {"test.method": "t"}),
    Case(NOT_CHOSEN_BEFOREHAND, lambda: paired(6, "mn"), "/tests/muscles", {"test.family": "muscle"}),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)


def test_the_mvc_is_not_offered_where_it_would_leave_people_out():
    (warning,) = look(with_mvcs(having=1), "summary", BY_SUBJECT).saying(empty_comparisons.RAW_BETWEEN_PEOPLE)
    assert warning.fix == {}


def test_a_button_that_would_change_nothing_is_not_offered():
    windows = {"segments.from": "windows", "segments.window": "parts"}
    (warning,) = look(one_hold(), "tests", windows).saying(said.NOT_INDEPENDENT)
    assert warning.fix == {}


def test_a_rare_level_is_offered_only_where_subjects_can_still_be_the_unit():
    for count, is_offered in ((1, False), (2, True)):
        planted = recorded([*product(people(8), "ab"), *product(people(count), "c")])
        (message,) = look(planted, "tests", {"test.unit": "subject"}).saying(said.RARE_LEVELS)
        refusal = look(planted, "tests", {"test.unit": "subject", "test.rare_levels": True}).refusal
        assert (bool(message.fix), refusal is None) == (is_offered, is_offered)
