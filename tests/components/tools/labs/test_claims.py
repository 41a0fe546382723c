"""What the built-in labs say of their examples is what the steps show."""

import re

import pytest

from analysis.pipeline.gait.coordination import active_share
from analysis.study.storage.lab_work import LabWork
from components.page.markup import shown
from components.page.navigation import Site
from components.tools.labs.attempt import attempt_at
from components.tools.labs.shelf import lab_ids
from pages import PAGES
from tests.support import table

SITE = Site(PAGES)
FIGURE = re.compile(r"(?<![\w.])−?\d+(?:\.\d+)?")
# For each figure in a step's “example shows”, in order: the key number that gives it. After `:` it is in the detail.
# `<` marks an upper bound, and `>` a lower one.
SOURCES = {
    ("grip", 1): ["Segments"],
    ("grip", 4): [">Median r, dominant arm", "Mean slope, dominant arm", "Mean slope, non-dominant arm"],
    ("load", 1): ["Segments"],
    ("load", 2): ["0 kg", "8 kg", ":8 kg"],
    ("load", 3): ["Mean slope"],
    ("load", 4): ["8 kg", ":8 kg"],
    ("fatigue", 2): ["MDF at the start", "MDF at the end", "MDF slope"],
    ("fatigue", 3): ["first 5 s", "last 5 s"],
    ("fatigue", 4): ["light − heavy", "<p"],
    ("antagonists", 2): ["bend, biceps", "bend, triceps", "stiffen, biceps"],
    ("antagonists", 3): ["Peak R"],
    ("reflexes", 1): ["Median latency"],
    ("reflexes", 2): ["tap", "reinforced tap"],
    ("reflexes", 3): ["reinforced tap", "H-reflex"],
    ("reflexes", 4): [":H max"],
    ("reaction", 1): ["Events"],
    ("reaction", 2): ["Median reaction time", "Median electromechanical delay"],
    ("reaction", 3): ["simple", "choice"],
    ("reaction", 4): ["choice − simple", "<p"],
    ("walking", 1): ["Stride time", "Cadence", "Stance"],
    ("walking", 4): ["normal", "brisk"],
    ("walking", 5): ["brisk − normal", "<p"],
    ("brain-and-muscle", 2): ["Highest coherence", ":Highest coherence"],
    ("brain-and-muscle", 4): ["Delay"],
}


def opened(lab, number, **changes):
    attempt = attempt_at(SITE, LabWork(), lab, attempt_at(SITE, LabWork(), lab).lab.example)
    step = attempt.lab.steps[number - 1]
    return SITE.visit(step.path, attempt.query(step) | changes)


def numbers(lab, number, **changes):
    return {each.label: each for each in opened(lab, number, **changes).view().numbers}


def first_figure(text):
    return float(FIGURE.search(text)[0].replace("−", "-"))


@pytest.mark.parametrize("lab", lab_ids(LabWork()))
def test_every_figure_in_a_lab_is_on_the_screen(lab):
    for number, step in enumerate(attempt_at(SITE, LabWork(), lab).lab.steps, 1):
        claims, sources = FIGURE.findall(step.example_shows.striptags()), SOURCES.get((lab, number), [])
        found = numbers(lab, number) if claims else {}
        for claim, source in zip(claims, sources, strict=True):
            key = found[source.lstrip(":<>")]
            value, stated = first_figure(key.detail if source[0] == ":" else shown(key)), first_figure(claim)
            rounding = 0.5 * 10 ** -len(claim.partition(".")[2])
            close = value == pytest.approx(stated, rel=0.03, abs=rounding)
            assert {"<": value < stated, ">": value > stated}.get(source[0], close), (step.title, source, value)


def test_what_the_labs_say_in_words_of_efforts():
    grip = table("segments", "example:grip", recordings=["S1 dominant arm"]).set_index(["channel", "label"])
    for channel, measure in (("forearm flexors", "rms"), ("grip force", "mean")):
        assert 4 < grip[measure][channel, "100 %"] / grip[measure][channel, "20 %"] < 5
    assert (table("relation", "example:loads", channels=["biceps"]).intercept.dropna() > 0).all()
    assert numbers("grip", 4)["Median r, non-dominant arm"].value > 0.98
    heaviest = numbers("load", 2)["8 kg"]
    assert first_figure(heaviest.detail) / first_figure(shown(heaviest)) == pytest.approx(1 / 3, abs=0.03)
    ends = {"segments.from": "windows", "segments.within": "activity"}
    first, last = table("segments", "example:fatigue", ends, recordings=["S1 heavy"]).rms
    assert last / first == pytest.approx(1.2, abs=0.03)
    assert numbers("antagonists", 2)["stiffen, triceps"].value == pytest.approx(54, abs=1)


def test_what_the_labs_say_in_words_of_reflexes_walking_and_the_brain():
    sizes, latencies = numbers("reflexes", 2), numbers("reflexes", 3)
    assert sizes["reinforced tap"].value / sizes["tap"].value == pytest.approx(1.5, abs=0.1)
    assert latencies["reinforced tap"].value == pytest.approx(latencies["tap"].value, abs=0.2)
    assert numbers("reflexes", 4)["H max / M max"].value == pytest.approx(0.5, abs=0.06)
    assert shown(numbers("brain-and-muscle", 2)["In 4–45 Hz"]) == "Above chance"
    for reference in ("none", "laplacian"):
        scalp = numbers("brain-and-muscle", 3, **{"coupling.reference": reference})
        assert (shown(scalp["Strongest at"]), scalp["Above chance"].value >= 1) == ("Cz", True)
    beyond_the_rhythm = {"coherence.low": "150", "coherence.high": "170", "coherence.alpha": "0.0001"}
    noise = numbers("brain-and-muscle", 3, **beyond_the_rhythm)
    assert (shown(noise["Strongest at"]), noise["Above chance"].value) == ("No electrode", 0)
    assert shown(numbers("brain-and-muscle", 4)["Direction"]) == "Cz leads"
    walk = opened("walking", 3)
    tibialis, calf = (active_share(walk.run, signal) >= 0.5 for signal in walk.muscles)
    assert [tibialis[at] for at in (5, 35, 65, 90)] == [True, False, True, True]
    assert [calf[at] for at in (5, 30, 42, 75)] == [False, True, True, False]
