import re

import pytest

from components.page.library import Library
from components.page.navigation import Site
from components.page.suitability import idle_controls, lacking_for_pages, offered_presets, offered_tabs
from components.plots.theme import Theme
from components.server.frame import answer, pickers
from pages import PAGES
from tests.support import emg, write_csv

SITE = Site(PAGES)


@pytest.mark.parametrize(
    ("study", "lacking"),
    [
        ("example:walking", ["/responses", "/coupling"]),
        ("example:reflexes", ["/gait", "/coupling"]),
        ("example:corticomuscular", ["/responses", "/gait"]),
        ("example:grip", ["/gait", "/coupling"]),
        ("example:fatigue", ["/responses", "/gait", "/coupling"]),
        ("", []),
        ("study:gone", []),
    ],
)
def test_the_pages_that_a_study_lacks_something_for(study, lacking):
    assert list(lacking_for_pages(SITE, study)) == lacking


@pytest.fixture
def one_muscle(tmp_path):
    return Site(PAGES, Library([str(write_csv(tmp_path / "hold.csv", biceps=emg(4, spans=[(1, 3)])))]))


@pytest.mark.parametrize(
    ("path", "tab"), [(page.path, tab.name) for page in PAGES for tab in page.tabs if tab.needs], ids=str
)
def test_a_tab_is_left_out_only_where_it_would_refuse_and_its_link_still_opens(one_muscle, path, tab):
    assert tab not in [each.name for each in offered_tabs(one_muscle.visit(path, {}))]
    frame = answer(one_muscle.visit(path, {"tab": tab}), Theme())[1]
    assert tab in re.findall(r'data-tab="(.*?)"', frame["html"]["tabs"])
    assert frame["html"]["refusal"]


def test_tabs_are_offered_where_they_can_act():
    def names(path, **query):
        return {tab.name for tab in offered_tabs(SITE.visit(path, query))}

    assert "cross-talk" in names("/envelope", study="example:antagonists")
    assert "repetitions" in names("/chart", study="example:grip")
    assert "scalp" in names("/coupling")
    assert "synergies" in names("/gait") - names("/gait", study="example:walking")


def test_a_preset_is_offered_on_its_pages_and_wherever_it_is_in_use():
    assert list(dict(offered_presets(SITE.visit("/chart", {})))) == ["standard", "trunk-lab", "textbook"]
    assert "cycle-model" in dict(offered_presets(SITE.visit("/gait", {})))
    assert "cycle-model" in dict(offered_presets(SITE.visit("/chart", {"preset": "cycle-model"})))


def test_one_muscle_of_one_person_needs_no_choice_of_either(one_muscle):
    idle = set(idle_controls(one_muscle.visit("/chart", {})))
    assert {"compare.scope", "summary.subject", "compare.muscles", "sheet.other"} <= idle
    assert idle_controls(SITE.visit("/chart", {"study": "example:loads"})) == []


@pytest.mark.parametrize(("measure", "acts"), [("rms", False), ("mdf", False), ("mdf-slope", True)])
def test_a_setting_is_shown_for_the_measures_that_it_changes(one_muscle, measure, acts):
    query = {"tab": "summary", "summary.measure": measure}
    visits = [one_muscle.visit("/chart", query | {"fatigue.epoch": epoch}) for epoch in ("0.2", "0.3")]
    first, second = (visit.view().numbers[0].value for visit in visits)
    assert (first != second) == acts == ("fatigue.epoch" not in idle_controls(visits[0]))


@pytest.mark.parametrize(("query", "column"), [({}, "Grip"), ({"channel": "Height"}, "Height")])
def test_a_table_of_results_has_its_columns_in_the_bar_and_offers_no_signal(tmp_path, query, column):
    rows = [f"P{at},{'FM'[at % 2]},{160 + 3 * at},{200 + at * at}" for at in range(8)]
    (file := tmp_path / "results.csv").write_text("\n".join(["Name,Sex,Height (cm),Grip (N)", *rows]))
    visit = Site(PAGES, Library([str(file)])).visit("/chart", {"tab": "summary", **query})
    figure, frame = answer(visit, Theme())
    bar = pickers(visit)
    assert [name for name, _ in bar["options"]["channel"]] == ["Height", "Grip"]
    assert bar["values"]["channel"] == column
    assert column in str(figure["layout"]["title"])
    assert (frame["opens"], "its signal" in str(frame["html"])) == ("", False)
    assert {"summary.measure", "summary.channel", "bandpass.low"} <= set(bar["idle"])
    assert "summary.by" not in bar["idle"]
