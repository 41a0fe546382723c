"""How files are read, and who is in them."""

import io
import zipfile
from itertools import product

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.formats.common import clocks
from analysis.formats.tables import messages as of_tables
from analysis.formats.trees import guesser
from analysis.pipeline.chart import marking
from analysis.pipeline.envelope.messages import FORM_IN_DOUBT
from analysis.study import loading, marks, sources
from analysis.study.labels import people
from analysis.study.storage import guesses, layouts, marked_names, study_bin, workspace
from components.page.captions import FILES_LEFT_OUT
from components.page.view import Gesture
from components.tools.labs import messages as of_labs
from pages.chart.marking import NOT_ON_A_SENSOR, mark
from tests.remedies.following import Case, Desk, first, follow, follows, look, over, quoted
from tests.remedies.signals import RMS, hold, pushes, setting, time_of
from tests.support import upload

HOLD = hold(2)
FIRST_BLOCK = "separator=comma decimal=point names=1 units=0 numbers=2 end=text columns=time-s,emg"
LIFTED = 0.2 + np.sin(np.pi * time_of(hold(7)) / 2) ** 2
IN_TENTHS = "\n".join(f"{each:.1f}".replace(".", ",") for each in 100 + 50 * HOLD)


def text_of(header, *columns):
    return "\n".join([header, *(",".join(f"{each:.6g}" for each in row) for row in np.column_stack(columns))]) + "\n"


def noisy_envelope():
    return {"a.csv": {"biceps (mV)": LIFTED + 0.3 * hold(7)}}


def slow_raw():
    return {"a.csv": {"rate": 80, "biceps (mV)": 500 + np.random.default_rng(0).normal(0, 1, 800)}}


def stacked():
    """Four trials of three channels."""
    stream = io.BytesIO()
    np.savez(stream, data=np.array([hold(1, seed) for seed in range(12)]).reshape(3, 4, -1), fs=1000)
    return stream.getvalue()


def in_rows():
    """Eight sweeps or channels, each in a row."""
    return text_of("", *np.array([hold(1, seed) for seed in range(8)]).T).lstrip()


def other_reading(desk):
    guesses.set_layout(desk.workspace, desk.id, desk.titles[0], desk.open().trials[0].load().readings[1].layout)


def rate_typed(desk):
    guesses.set_rate(desk.workspace, desk.id, desk.titles, "1000")


def two_muscles():
    return {"a.csv": {"biceps (mV)": HOLD, "triceps (mV)": hold(2, 1)}}


def named(template, groups):
    pairs = enumerate(product(groups, "123"))
    return lambda: {f"{template.format(*pair)}.csv": {"biceps (mV)": hold(0.3, seed)} for seed, pair in pairs}


def parts_marked(*roles):
    return lambda desk: marked_names.fill_table(desk.workspace, desk.id, list(roles), finely=False)


def subjects(table):
    return table.subject.nunique()


def two_forces():
    return {
        f"S1_{name}.csv": {"biceps (mV)": hold(7, seed), f"force ({unit})": pushes() / 100}
        for seed, (name, unit) in enumerate([("a", "V"), ("b", "counts")])
    }


def calibrate(desk, at=0):
    desk.mark(lambda run: marking.calibrated(run, run.signals_of(run.study.trials[at])["force"], 0, 1, "×100 N")[0])


def subtract(desk):
    desk.mark(lambda run: marking.with_difference(run, run.study.trials[0], "biceps", "triceps"))


def with_more_below():
    return {
        "a.csv": text_of("time (s),biceps (mV)", time_of(HOLD), HOLD)
        + "Paused\nand resumed\n"
        + text_of("", 2 + time_of(HOLD), HOLD, HOLD).lstrip()
    }


def laid_out(layout):
    return lambda desk: guesses.set_layout(desk.workspace, desk.id, desk.titles[0], layout)


def refused(action):
    with pytest.raises(InputError) as refusal:
        action()
    return quoted(refusal.value.message)


def is_refused(action, wording):
    return any(message.is_a(wording) for message in refused(action))


CASES = [
    Case(
        FORM_IN_DOUBT["raw"],
        noisy_envelope,
        "amplitude",
        {},
        first("arv"),
        LIFTED.mean(),
        edit=setting("biceps", "form", "envelope"),
    ),
    Case(
        FORM_IN_DOUBT["envelope"],
        slow_raw,
        "amplitude",
        {"bandpass.low": 1},
        first("rms"),
        1,
        0.15,
        edit=setting("biceps", "form", "raw"),
    ),
    Case(of_tables.UNREAD_BLOCK, with_more_below, "amplitude", earlier=laid_out(FIRST_BLOCK), edit=laid_out("")),
    Case(marks.CALIBRATION_UNFIT, two_forces, "amplitude", earlier=calibrate, edit=setting("force", "unit", "V", 1)),
    Case(
        loading.MISSING_RATE,
        lambda: {"a.csv": text_of("biceps (mV)", HOLD)},
        "amplitude",
        {},
        first("rms"),
        RMS,
        edit=rate_typed,
    ),
    Case(
        clocks.AGAINST_CLOCK,
        two_muscles,
        "amplitude",
        edit=rate_typed,
        earlier=lambda desk: guesses.set_rate(desk.workspace, desk.id, desk.titles, "2000"),
    ),
    Case(loading.RATES_APART, two_muscles, "amplitude", edit=rate_typed, earlier=setting("triceps", "rate_hz", 2000)),
    Case(of_tables.ASK, lambda: {"a.csv": in_rows()}, "amplitude", edit=other_reading, earlier=rate_typed),
    Case(
        guesser.STACK_IN_DOUBT,
        lambda: {"a.npz": stacked()},
        "amplitude",
        {},
        lambda table: table.channel.nunique(),
        3,
        edit=other_reading,
    ),
    Case(
        people.SAME_PEOPLE,
        named("{}/S{}", ("control", "wobble")),
        "amplitude",
        {},
        subjects,
        6,
        edit=parts_marked("subject", "subject"),
    ),
    Case(
        people.OTHER_PEOPLE,
        named("{}/S{}", ("control", "treatment")),
        "amplitude",
        {},
        subjects,
        3,
        edit=parts_marked("condition", "subject"),
    ),
    Case(
        people.PERHAPS_NO_PERSON,
        named("o{1}/{0}/emg", ("p1", "p2")),
        "amplitude",
        {},
        subjects,
        2,
        edit=parts_marked("condition", "subject", ""),
    ),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)


@follows(marking.messages.CALIBRATED_IN_OTHER_UNIT, "place")
def test_a_channel_can_be_calibrated_anywhere_once_its_units_agree(tmp_path):
    desk = Desk(tmp_path / "home", two_forces())
    calibrate(desk)
    assert is_refused(lambda: calibrate(desk, 1), marking.messages.CALIBRATED_IN_OTHER_UNIT)
    desk.set_channel("force", "unit", "V", desk.titles[1])
    calibrate(desk, 1)
    assert [each.load().channel("force").samples.max() for each in desk.open().trials] == pytest.approx(
        [300, 300], 0.01
    )


@follows(marks.UNITS_DIFFER, "place")
def test_channels_are_subtracted_once_their_units_agree(tmp_path):
    desk = Desk(tmp_path / "home", {"a.csv": {"biceps (mV)": 3 * HOLD, "triceps (counts)": HOLD}})
    assert is_refused(lambda: subtract(desk), marks.UNITS_DIFFER)
    desk.set_channel("triceps", "unit", "mV")
    subtract(desk)
    np.testing.assert_allclose(desk.open().trials[0].load().channel("biceps - triceps").samples, 2 * HOLD, atol=1e-9)


@follows(NOT_ON_A_SENSOR, "place")
def test_emg_that_cannot_be_calibrated_on_the_chart_takes_a_gain(tmp_path):
    desk = Desk(tmp_path / "home", {"a.csv": {"biceps (mV)": 5 * HOLD}})
    chart = look(desk.open(), "/chart/chart", {}).selection
    chart.library.workspace = lambda: desk.workspace
    assert is_refused(lambda: mark(chart, Gesture("calibrate", 0, 1, "×0.2 mV")), NOT_ON_A_SENSOR)
    desk.set_channel("biceps", "gain", 5)
    assert look(desk.open(), "amplitude", {}, first("rms")).number == pytest.approx(RMS, 0.1)


@follows(FILES_LEFT_OUT, "place")
def test_the_data_page_has_the_reason_why_a_file_was_left_out(tmp_path):
    desk = Desk(tmp_path / "home", two_muscles() | {"b.edf": b"0       cut off"})
    assert look(desk.open(), "amplitude", {}).saying(FILES_LEFT_OUT)
    assert [problem.partition(":")[0] for problem in desk.open().problems] == ["b.edf"]
    desk.add({"b.csv": {"biceps (mV)": HOLD}})
    assert len(desk.open().trials) == 2


@follows(workspace.IN_THE_BIN, "place")
def test_a_study_is_restored_from_the_bin(tmp_path):
    desk = Desk(tmp_path / "home", two_muscles())
    study_bin.delete(desk.workspace, desk.id)
    assert is_refused(desk.open, workspace.IN_THE_BIN)
    study_bin.restore(desk.workspace, desk.id)
    assert len(desk.open().trials) == 1


@follows(workspace.NOT_STORED, "place")
def test_a_study_that_is_gone_is_dropped_again(tmp_path):
    desk = Desk(tmp_path / "home", two_muscles())
    study_bin.delete(desk.workspace, desk.id)
    study_bin.delete_for_good(desk.workspace, desk.id)
    assert is_refused(desk.open, workspace.NOT_STORED)
    desk.id = ""
    desk.add(two_muscles())
    assert len(desk.open().trials) == 1


@follows(workspace.STORAGE_FULL, "place")
def test_emptying_the_bin_makes_room(tmp_path):
    desk = Desk(tmp_path / "home", two_muscles())
    size = sum(each.stat().st_size for each in desk.workspace.root.rglob("*") if each.is_file())
    desk.workspace, old, desk.id = workspace.Workspace(desk.workspace.root, round(1.5 * size)), desk.id, ""
    assert is_refused(lambda: desk.add(two_muscles()), workspace.STORAGE_FULL)
    study_bin.delete(desk.workspace, old)
    study_bin.delete_for_good(desk.workspace, old)
    desk.add(two_muscles())
    assert len(desk.open().trials) == 1


@follows(of_labs.HOLDS_NO_LAB, "place")
def test_an_archive_that_holds_no_lab_opens_as_recordings(client):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", text_of("time (s),biceps (mV)", time_of(HOLD), HOLD))
    assert client.post("/api/labs?name=a.zip", data=packed.getvalue()).json["error"] == of_labs.HOLDS_NO_LAB(
        file="a.zip"
    )
    assert upload(client, packed.getvalue(), "a.zip").json["study"].startswith("study:")


@follows(of_labs.NOT_STORED, "place")
def test_a_study_is_handed_out_once_it_is_stored(client):
    lab = client.post(
        "/api/labs?name=a.md", data="myoscope lab: 1\ntitle: A\nexample: loads\n## Look\nlink: /chart"
    ).json["lab"]
    handout = f"/api/lab/handout?lab={lab}&data=1"
    assert client.get(handout).json["error"] == of_labs.NOT_STORED()
    study = upload(client, text_of("time (s),biceps (mV)", time_of(HOLD), HOLD)).json["study"]
    client.post("/api/lab/step", query_string={"lab": lab, "study": study, "step": 0})
    assert zipfile.is_zipfile(io.BytesIO(client.get(handout, buffered=True).data))


@follows(sources.STATE_THE_LAYOUT, "place")
def test_a_file_that_could_not_be_read_is_laid_out_on_the_data_page(tmp_path):
    (path := tmp_path / "a.csv").write_text(IN_TENTHS)
    assert is_refused(lambda: sources.open_study(path), sources.STATE_THE_LAYOUT)
    desk = Desk(tmp_path / "home", {"a.csv": IN_TENTHS})
    layouts.store_layout(desk.workspace, desk.id, ["a.csv"], "decimal=comma rate=1000")
    assert look(desk.open(), "amplitude", {}, first("rms")).number == pytest.approx(50 * RMS, 0.1)
