"""Over seeded random designs, the figure, the sentence and the data agree."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from analysis.pipeline.hypothesis import findings, significance
from pages.hypothesis.result import one_muscle
from tests.planted import selection_of, study_of
from tests.support import table

pytestmark = pytest.mark.filterwarnings("ignore::analysis.ResultWarning")
SEEDS = range(40)
FACTORS = ("a", "b", "c")


def random_design(seed):
    """Factors between or within people, with uneven groups and repeats, dropouts, and now and then a missing cell."""
    rng = np.random.default_rng(seed)
    factors = FACTORS[: rng.choice([1, 2, 2, 3])]
    levels = {factor: [f"{factor}{at}" for at in range(rng.choice([2, 2, 3]))] for factor in factors}
    people = rng.choice([1, 2, 5, 8, 12])
    between = [factor for factor in factors if people > 2 and rng.random() < 0.4]
    most_repeats = 3 if people < 3 else rng.choice([1, 2])
    effects = {cell: rng.normal(0, 4) for cell in product(*levels.values())}
    rows = []
    for who in range(people):
        own, offset = {factor: [rng.choice(levels[factor])] for factor in between}, rng.normal(0, 2)
        for cell in product(*{**levels, **own}.values()):
            for _ in range(rng.integers(1 + (people < 3), most_repeats + 1)):
                rows.append((f"S{who}", *cell, 50 + offset + effects[cell] + rng.normal()))
    frame = pd.DataFrame(rows, columns=["subject", *factors, "y"])
    frame = frame[rng.random(len(frame)) >= rng.choice([0, 0.08])]
    if len(factors) > 1 and rng.random() < 0.2:
        frame = frame.query("a != 'a1' or b != 'b1'")
    if len(factors) == 2 and rng.random() < 0.25:  # nested: one factor, whose levels belong to groups of people
        frame = frame.assign(a=frame.a + frame.b).drop(columns="b")
    return frame, {"method": rng.choice(["auto", "auto", "rank", "permutation"]), "shuffles": 2000}


def analysed(frame, settings):
    selection = selection_of(study_of(frame), **settings)
    results = findings.by_muscle(significance.comparisons(selection.run))[0]
    return selection, findings.finding_of(selection.run, results)


def is_testable(seed):
    frame = random_design(seed)[0]
    return any(frame[factor].nunique() > 1 for factor in FACTORS if factor in frame)


@pytest.fixture(params=[seed for seed in SEEDS if is_testable(seed)])
def design(request):
    return random_design(request.param)


def drawn_means(panel):
    """Each as its place on the axis, its series, and its height."""
    for trace in (each for each in panel.traces if each.main):
        places = [(trace.x.mean(), trace.y[0])] if trace.name == "Mean" else zip(trace.x, trace.y, strict=True)
        for x, y in places:
            yield x, "" if trace.name == "Mean" else trace.name, y


def dots_near(panel, x, spacing):
    """The large dots where there are any, and else the small ones."""
    points = [trace for trace in panel.traces if trace.kind == "points"]
    large = [trace for trace in points if trace.width == 11]
    small = [trace for trace in points if trace.more.get("symbol", "circle-open") == "circle-open"]
    return np.concatenate([trace.y[abs(trace.x - x) < spacing / 2] for trace in large or small])


def test_drawn_means_are_those_of_their_dots_and_of_the_summary(design):
    selection = selection_of(study_of(design[0]), **design[1])
    for panel in one_muscle(selection).panels:
        means, by = list(drawn_means(panel)), panel.x.label.lower()
        spacing = np.diff(sorted(x for x, _, _ in means)).min(initial=1)
        frame = design[0]
        if third := re.fullmatch(r"[ABC]: (\w+)", panel.title):
            frame = frame[frame[third[1][0]] == third[1]]
        if reference := re.search(r"without (\w+)", panel.title):
            frame = frame[frame[reference[1][0]] != reference[1]]
        groups = means[0][1][:1]
        summary = table("summary", study_of(frame), {"summary.by": by, "summary.groups": groups or "none"})
        for x, series, mean in means:
            assert mean == pytest.approx(dots_near(panel, x, spacing).mean())
            level = panel.x.ticks[round(x)]
            own = summary[summary[groups] == series] if groups else summary
            assert mean == pytest.approx((own if level == series else own[own[by] == level])["mean"].item())


def test_the_sentences_direction_is_the_sign_of_its_estimate(design):
    selection, finding = analysed(*design)
    sentence, claims = one_muscle(selection).sentence, {}
    for word, second, first in re.findall(r"was (higher|lower) in (\w+) than in (\w+)", sentence):
        claims[f"{second} − {first}", ""] = word == "higher"
    for part in re.split(r"[:;] |\. ", sentence):
        within = re.match(r"(?:in (?:“(.*?)”|(\w+)), )?", part)
        for second, word, first in re.findall(r"“(\w+)” was \S+ .V (higher|lower) than “(\w+)”", part):
            claims[f"{second} − {first}", within[1] or within[2] or ""] = word == "higher"
    for first, second, changes in re.findall(r"From (\w+) to (\w+), it (.*?)\)\.", sentence):
        for word, within in re.findall(r"(rose|fell) by \S+ .V in “?([\w, ]+?)”? \(", changes):
            claims[f"{second} − {first}", within] = word == "rose"
    rows = {(row["comparison"], row["within"]): row for row in reversed(finding.rows())}
    for key, is_higher in claims.items():
        assert (rows[key]["difference"] > 0, rows[key]["p_quoted"] < 0.05) == (is_higher, True)
    if finding.lead.found and len(finding.lead.design.levels) == 2:
        assert (finding.rows()[0]["comparison"], "") in claims


def test_only_the_order_changes_when_files_are_shuffled_and_levels_renamed(design):
    frame, settings = design
    renamed = frame.sample(frac=1, random_state=0)
    for factor in set(FACTORS) & set(frame):  # the new names sort the other way round
        renamed[factor] = renamed[factor].map(lambda level: level.translate(str.maketrans("012", "987")))
    before, after = (
        {each.design.factor: each for each in analysed(own, settings)[1].results} for own in (frame, renamed)
    )
    assert (set(before), next(iter(before))) == (set(after), next(iter(after)))
    for term, one in before.items():
        other = after[term]
        assert (one.test, one.design.n, one.design.confounders) == (
            other.test,
            other.design.n,
            other.design.confounders,
        )
        by_chance = 0.05 if one.method == "permutation" and not one.permutation.exact else 1e-9
        assert other.p == pytest.approx(one.p, abs=by_chance, nan_ok=True)
        assert sorted(other.design.means) == pytest.approx(sorted(one.design.means))
        if one.estimate:
            assert other.estimate.value == pytest.approx(one.estimate.value * (-1) ** len(one.design.term.factors))
