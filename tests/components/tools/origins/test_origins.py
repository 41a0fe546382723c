"""The stretch that a dot opens must give that dot's number, and what is left out must be so everywhere."""

import html
import json
import re
from urllib.parse import urlencode

import numpy as np
import pytest

import analysis
from analysis.pipeline.compare.origins import Origin
from analysis.recipe.measures import MEASURES, Analysis
from components.page.captions import table_of
from components.page.view import Source
from components.tools.origins.cards import card_of, on_one_scale
from components.tools.origins.drawings import MEASURED
from components.tools.origins.thumbnails import HEIGHT, thumbnails
from tests.pages.views import select
from tests.support import asked, emg, table, upload, write_csv

STUDIES = {
    Analysis.FATIGUE: "fatigue",
    Analysis.CYCLES: "walking",
    Analysis.COHERENCE: "corticomuscular",
    Analysis.SWEEPS: "reflexes",
    Analysis.ACTIVATIONS: "trunk",
}
SIZES = [1, 2, 4, 8, 1.2, 2.2]  # mV, of the six segments
LABELS = ["1 kg", "2 kg", "4 kg", "8 kg", "1 kg", "2 kg"]


def dots(view):
    """The height and the origins of each dot."""
    traces = (trace for panel in view.panels for trace in panel.traces if trace.kind == "points" and trace.origins)
    return [dot for trace in traces for dot in zip(trace.y, trace.origins, strict=False)]


def measured(panel):
    """The times and the values that are drawn as having been measured."""
    trace = next(trace for trace in panel.traces if trace.main)
    x = trace.x[0] + np.arange(len(trace.y)) / trace.x[1] if trace.kind == "signal" else trace.x
    return x[np.isfinite(trace.y)], trace.y[np.isfinite(trace.y)]


def marks(panel):
    trace = next(trace for trace in panel.traces if trace.colour == MEASURED)
    return trace.x[np.isfinite(trace.y)], trace.y[np.isfinite(trace.y)]


def upright(panel):
    return [mark.at for mark in panel.marks if mark.colour == MEASURED]


def area(panel):
    x, y = measured(panel)
    return np.abs(y).sum() * (x[1] - x[0])


def median_frequency(panel):
    x, y = measured(panel)
    return x[np.searchsorted(np.cumsum(y), y.sum() / 2)]


def band_mean(panel):
    (x, y), (low, high) = measured(panel), marks(panel)[0]
    return y[(x >= low) & (x <= high)].mean()


# How someone with a ruler would get each number from the last panel of its card, and how nearly.
RULERS = {
    "rms": (lambda panel: np.sqrt(np.mean(measured(panel)[1] ** 2)), 1e-6),
    "arv": (lambda panel: np.abs(measured(panel)[1]).mean(), 1e-6),
    "iemg": (area, 0.002),
    "peak": (lambda panel: measured(panel)[1].max(), 1e-6),
    "peak-to-peak": (lambda panel: np.ptp(measured(panel)[1]), 1e-6),
    "peak-height": (lambda panel: marks(panel)[1].mean(), 1e-6),
    "fwhm": (lambda panel: np.diff(marks(panel)[0])[::2].mean(), 0.01),
    "duration": (lambda panel: np.diff(upright(panel)[0])[::2].mean(), 1e-6),
    "mdf": (median_frequency, 0.03),
    "mnf": (lambda panel: np.average(measured(panel)[0], weights=measured(panel)[1]), 0.01),
    "wavelet-frequency": (lambda panel: np.average(measured(panel)[0], weights=measured(panel)[1]), 0.2),
    "mdf-slope": (lambda panel: np.polyfit(*measured(panel), 1)[0], 1e-6),
    "cycle-mean": (lambda panel: measured(panel)[1].mean(), 0.02),
    "cycle-peak": (lambda panel: marks(panel)[1].mean(), 1e-6),
    "band-coherence": (band_mean, 1e-6),
    "latency": (lambda panel: upright(panel)[0][0], 1e-6),
    "response-size": (lambda panel: np.ptp(measured(panel)[1]), 0.1),
    "response-area": (area, 0.1),
    "m-size": (lambda panel: np.ptp(measured(panel)[1]), 0.1),
    "emd": (lambda panel: upright(panel)[0][0] - upright(panel)[1][0], 1e-6),
    "mean": (lambda panel: measured(panel)[1].mean(), 1e-6),
    "max": (lambda panel: measured(panel)[1].max(), 1e-6),
    "min": (lambda panel: measured(panel)[1].min(), 1e-6),
    "time-to-half": (lambda panel: np.ptp(panel.traces[-1].x[:2]), 1e-6),
}


@pytest.mark.slow
@pytest.mark.parametrize("key", RULERS)
def test_the_stretch_that_is_shown_gives_the_dots_number(key):
    study = "reactions" if key == "emd" else STUDIES.get(MEASURES[key].analysis, "grip")
    query = {"study": f"example:{study}", "tab": "summary", "summary.measure": key}
    query |= {"segments.from": "none"} if key == "time-to-half" else {}
    visit = select("/chart", query | {"summary.subject": select("/chart", query).trial.subject})
    value, (origin,) = max(dots(visit.view()), key=lambda dot: abs(dot[0]))
    card, (ruler, tolerance) = card_of(visit.run, origin), RULERS[key]
    assert card.value == pytest.approx(value)
    assert ruler(card.panels[-1]) == pytest.approx(value, rel=tolerance)


@pytest.mark.parametrize(
    "settings",
    [
        {"normalization.method": "subject-max"},
        {"test.during": "activity", "segments.from": "none"},
        {"interval.start": "0.5", "interval.end": "1.5"},
    ],
)
def test_the_drawing_follows_the_recipe(settings):
    query = {"study": "example:grip", "tab": "summary", **settings}
    visit = select("/chart", query | {"summary.subject": select("/chart", query).trial.subject})
    value, (origin,) = dots(visit.view())[-1]
    (panel,) = card_of(visit.run, origin).panels
    assert RULERS["rms"][0](panel) == pytest.approx(value)
    assert set(marks(panel)[1]) == {value}


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("/chart", {"study": "example:trunk", "tab": "summary"}),
        ("/tests", {"study": "example:trunk"}),
        ("/tests", {"study": "example:reactions", "test.measure": "latency", "response.kind": "voluntary"}),
        ("/activations", {"study": "example:trunk", "tab": "durations"}),
        ("/responses", {"study": "example:reflexes", "tab": "recruitment"}),
    ],
)
def test_a_dot_is_the_mean_of_what_it_opens(path, query):
    visit = select(path, query)
    found = dots(visit.view())
    for value, origins in (found[0], found[-1]):
        assert np.mean([card_of(visit.run, origin).value for origin in origins]) == pytest.approx(value)


def test_the_delay_of_an_effort_lies_between_its_two_marks(tmp_path):
    spans, time_s = [(2, 4), (6, 8), (10, 12)], np.arange(14000) / 1000
    pulls = sum(np.interp(time_s - 0.05, [on, on + 0.3, off, off + 0.3], [0, 100, 100, 0]) for on, off in spans)
    columns = {"biceps (mV)": emg(14, spans=spans), "force (N)": pulls + 0.1 * emg(14, seed=1)}
    visit = select("/chart", {"tab": "summary", "summary.measure": "emd"}, write_csv(tmp_path / "a.csv", **columns))
    value, (origin,) = dots(visit.view())[0]
    muscle, force = card_of(visit.run, origin).panels
    assert 1000 * (upright(force)[0][0] - upright(muscle)[0][0]) == pytest.approx(value)


@pytest.fixture
def holds(client, tmp_path):
    """Six holds of 2 s in one recording, with a force of 10 N for each mV."""
    level = np.repeat(SIZES, 2000)
    columns = {"biceps (mV)": level * emg(12), "triceps (mV)": emg(12, seed=1), "force (N)": 10.0 * level}
    study = upload(client, write_csv(tmp_path / "a.csv", **columns).read_bytes()).json["study"]
    for at, label in enumerate(LABELS):
        edit(client, study, "segment", start=2 * at, end=2 * at + 2, text=label)
    return study


def edit(client, study, tool, path="/chart", **more):
    view = urlencode({"study": study})
    answer = client.post("/api/edit", query_string={"path": path, "view": view, "tool": tool, **more})
    assert answer.status_code == 200, answer.json
    return answer.json


def view_of(study, tab, **more):
    return select("/chart", {"study": study, "tab": tab, **more}).view()


def hold(at, channel="biceps"):
    return Origin("rms", "a", channel, (2 * at, 2 * at + 2))


def hollow(view):
    return [
        origins for trace in view.panels[0].traces if trace.name.startswith("Left out") for origins in trace.origins
    ]


def counts(study, channel="biceps"):
    found = table("summary", study, channels=[channel])
    return dict(zip(found.condition, found.n, strict=True))


def test_what_is_left_out_stays_in_sight_and_counts_nowhere(client, holds, command):
    edit(client, holds, "leave-out", text=json.dumps(hold(4)))
    assert counts(holds) == {"1 kg": 1, "2 kg": 2, "4 kg": 1, "8 kg": 1}
    assert counts(holds, "triceps")["1 kg"] == 2
    assert list(table("relation", holds, channels=["biceps"]).n) == [5]
    assert hollow(view_of(holds, "summary")) == [[hold(4)]]
    assert [origins[0] for origins in hollow(view_of(holds, "relation"))] == [hold(4)]
    assert view_of(holds, "table").sheet.count("numeric left-out") == 1
    status, output, _ = command("table", "amplitude", holds, "--channel", "biceps")
    assert (status, len(output.splitlines()), "1 kg #2" in output) == (0, 6, False)
    methods = table("summary", holds).attrs["methods"]
    assert "Of 6 segments, 1 was left out by hand: a · 1 kg #2 (biceps). " in methods
    frame = asked(client, "/spectrum", {"study": holds})
    assert (frame["last_edit"], len(frame["left_out"])) == ("leaving out a · 1 kg #2, biceps", 1)

    edit(client, holds, "take-back", text=json.dumps(hold(4)))
    assert counts(holds)["1 kg"] == 2
    assert "left out by hand" not in table("summary", holds).attrs["methods"]
    assert edit(client, holds, "undo", start=0, end=0)["message"] == "Undone: taking back a · 1 kg #2, biceps."
    assert counts(holds)["1 kg"] == 1


def test_a_level_that_is_left_out_keeps_its_place_and_outlives_a_move_and_a_new_name(client, holds):
    edit(client, holds, "leave-all-out", text=json.dumps(hold(3)))
    assert "8 kg" not in counts(holds, "triceps")
    assert view_of(holds, "summary").panels[0].x.ticks == ("1 kg", "2 kg", "4 kg", "8 kg")
    edit(client, holds, "rename", start=7, end=7, text="9 kg")
    edit(client, holds, "move", start=7, end=7.3)
    assert counts(holds) == {"1 kg": 2, "2 kg": 2, "4 kg": 1}
    assert len(table("amplitude", holds, {"segments.from": "none"})) == 2  # the recording as a whole still counts


def test_leaving_out_twice_is_one_edit(client, holds):
    for _ in range(2):
        edit(client, holds, "leave-out", text=json.dumps(hold(0)))
    assert len(analysis.open_study(holds).corrections) == 1


def test_a_sweep_is_left_out_alone(client):
    query = {"study": "example:reflexes", "tab": "summary", "summary.measure": "response-size"}
    query["summary.subject"] = select("/chart", query).trial.subject
    before = dots(select("/chart", query).view())
    edit(client, "example:reflexes", "leave-out", text=json.dumps(before[3][1][0]))
    view = select("/chart", query).view()
    assert hollow(view) == [before[3][1]]
    assert len(dots(view)) == len(before)
    assert len(asked(client, "/chart", query)["left_out"]) == 1


def test_repeats_are_drawn_on_one_scale(holds):
    run = select("/chart", {"study": holds}).run
    panels = [card_of(run, hold(at)).panels[0] for at in (0, 3)]
    on_one_scale(panels)
    assert panels[0].y.range == panels[1].y.range
    assert panels[0].y.range[1] > measured(panels[1])[1].max()
    assert panels[1].x.range == pytest.approx((5.4, 8.6))  # with its neighbours on either side


def test_small_traces_are_as_tall_as_their_segments_are_large(holds):
    paths = thumbnails(select("/chart", {"study": holds}).run, [*map(hold, range(4)), hold(0, "absent")])
    heights = [
        np.median([int(low) - int(high) for low, high in re.findall(r",(\d+)V(-?\d+)", path)]) for path in paths[:4]
    ]
    assert (np.array(heights) - 2) / (heights[3] - 2) == pytest.approx([1 / 8, 1 / 4, 1 / 2, 1], rel=0.2)
    assert heights[3] > HEIGHT / 2
    assert paths[4] == ""


def rows_of(study, name, **scope):
    markup = table_of(select("/chart", {"study": study}), Source(name, **scope))
    return [json.loads(html.unescape(found)) for found in re.findall(r"<tr data-origins='(.*?)'", markup)]


def test_a_row_opens_what_it_sums_up(holds):
    spans = [[origin[3] for origin in row] for row in rows_of(holds, "summary", channels=["biceps"])]
    assert spans == [[[0, 2], [8, 10]], [[2, 4], [10, 12]], [[4, 6]], [[6, 8]]]
    assert [row[0][2:4] for row in rows_of(holds, "segments")[:2]] == [["biceps", [0, 2]], ["triceps", [0, 2]]]


def test_a_row_of_events_opens_the_time_around_it():
    first = table("events", "example:grip").iloc[0]
    (origin,) = rows_of("example:grip", "events", recordings=[first.recording])[0]
    assert np.mean(origin[3]) == pytest.approx(first.time_s, abs=0.001)


def test_a_dot_of_synergies_opens_all_the_muscles():
    run = select("/chart", {"study": "example:synergies"}).run
    trial = run.trials()[0]
    (panel,) = card_of(run, Origin("synergy-vaf1", trial.name, "all muscles")).panels
    assert len(panel.traces) > 3


@pytest.mark.parametrize(
    "body", ["", "[]", '[["rms"]]', '[["rms","gone","biceps"]]', '[["x","a","biceps"]]', '[["rms","a","biceps",[9,1]]]']
)
def test_an_origin_that_is_not_there_is_refused(client, holds, body):
    answer = client.post("/api/origins", query_string={"path": "/chart", "view": f"study={holds}"}, data=body)
    assert (answer.status_code, "no longer here" in answer.json["error"]) == (400, True)
