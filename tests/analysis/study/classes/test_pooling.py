import io
import json
import zipfile

import numpy as np
import pytest

import analysis
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.model import Reference
from analysis.pipeline.chart.marking import calibrated
from analysis.pipeline.facts import start_run
from analysis.pipeline.responses.stimuli import stimuli_of
from analysis.recipe import Recipe
from analysis.study import sources
from analysis.study.classes import hand_ins, matching
from analysis.study.classes.course_sites import sender_of
from analysis.study.classes.members import members_of
from analysis.study.problems import file_of
from analysis.study.storage import archives, corrections, transactions, uploads
from analysis.study.storage.workspace import Workspace
from tests.classes import TIME, dropped, exported, handed, student, zipped
from tests.stored import Stored


@pytest.fixture
def teacher(tmp_path):
    return Workspace(tmp_path / "teacher")


@pytest.fixture
def three(tmp_path):
    return {
        "Ana": student(tmp_path / "a", 1),
        "Ben": student(tmp_path / "b", 2, muscle="Biceps (uV)", loads=("2kg", "4,0 KG"), size=1000),
        "Cy": student(tmp_path / "c", 3, loads=("2 kg", "4000 g"), file="my arm.csv"),
    }


def _files(students):
    return {f"{name}.zip": handed(stored, name) for name, stored in students.items()}


def _codes(study):
    return {file_of(each): (each.causes or [each])[0].code for each in study.problems}


def _force(study, subject):
    return next(each for each in study.trials if each.subject == subject).load().channel("force").samples


def _check_numbers(pooled, students):
    rows = analysis.table("amplitude", pooled)
    assert set(rows["channel"]) == {"biceps"}
    for name, stored in students.items():
        alone, own = analysis.table("amplitude", stored.open()), rows[rows["subject"] == name]
        assert list(own["condition"]) == ["2 kg", "4 kg"]
        assert list(own["rms"]) == pytest.approx(list(alone["rms"] / (1000 if name == "Ben" else 1)), rel=1e-9)
        assert _force(pooled, name) == pytest.approx(_force(stored.open(), "S1"))


def test_pooled_numbers_equal_those_of_the_single_studies(teacher, three):
    pooled = dropped(teacher, _files(three))
    assert (pooled.levels("subject"), pooled.problems, matching.unmatched(pooled)) == (list(three), (), [])
    _check_numbers(pooled, three)
    assert [(each.name, each.hand_in.steps[0].answer) for each in members_of(teacher, pooled.id)] == [
        (name, name) for name in three
    ]


@pytest.mark.parametrize("packed", [False, True])
def test_a_folder_or_a_sites_zip_is_a_source(tmp_path, teacher, three, packed):
    files = {f"{name}_{at}_assignsubmission_file/s.zip": exported(own) for at, (name, own) in enumerate(three.items())}
    (source := tmp_path / "all.zip").write_bytes(zipped(files))
    if not packed:
        archives.unpack(source, source := tmp_path / "all")
    _check_numbers(analysis.open_study(source), three)
    assert [each.subjects for each in sources.members_in(source)] == [(name,) for name in three]
    _check_numbers(teacher.edited(teacher.open(sources.store_copy(teacher, source))), three)


def test_more_join_later_in_the_classs_names_and_undo_takes_them_out(teacher, three):
    files = _files(three)
    first = dropped(teacher, {"Ana.zip": files["Ana.zip"]})
    pooled = dropped(teacher, files, into=first.id)
    assert pooled.problems == ()
    _check_numbers(pooled, three)
    uploads.export(teacher, pooled.id, stream := io.BytesIO())
    again = dropped(teacher, {"class.zip": stream.getvalue()})
    _check_numbers(again, three)
    assert hand_ins.report_in(members_of(teacher, again.id)[1].folder) == b"<h1>Ben</h1>"
    assert transactions.undo(teacher, first.id) == "adding hand-ins"
    assert teacher.open(first.id).levels("subject") == ["Ana"]


def test_a_later_hand_in_replaces_the_earlier_but_a_namesake_does_not(teacher, three):
    first = dropped(teacher, {"a.zip": handed(three["Ana"], "Ana", at=1)})
    three["Ana"].relabel(["lift.csv"], "day", "Monday")
    files = {"b.zip": handed(three["Ana"], "ana", at=2), "c.zip": handed(three["Cy"], "Ana", at=3)}
    pooled = dropped(teacher, files, into=first.id)
    assert [(each.subject, each.factors.get("day")) for each in pooled.trials] == [("ana", "Monday"), ("Ana (2)", None)]
    assert _codes(pooled) == {"": "class.replaced"}
    assert len(pooled.corrections) == 2


def test_one_recording_in_two_hand_ins_is_counted_once(tmp_path, teacher, three):
    copy = student(tmp_path / "d", 1, muscle="arm (mV)", file="other.csv")
    pooled = dropped(teacher, _files({"Ana": three["Ana"], "Dee": copy}))
    assert [trial.subject for trial in pooled.trials] == ["Ana"]
    assert "Dee handed in 1 recording that Ana did too" in pooled.problems[0]
    assert [each.subjects for each in members_of(teacher, pooled.id)] == [("Ana",), ("Ana",)]


def test_bad_hand_ins_are_named_and_stop_no_other(teacher, three, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 2**21)
    good = handed(three["Ana"], "../<b>Ana</b>")
    files = {
        "ana_101_901_lab.zip": zipped({"lab.zip": good}),
        "ana_101_902_essay.pdf": b"%PDF",
        "ben_102_903_lab.zip": good[:500],
        "cy_103_904_lab.zip": zipped({"zeros": bytes(2**21 - 1000)}),
        "dee_104_905_lab.zip": zipped({"a.zip": zipped({"b.zip": good})}),
        "eve_105_906_essay.pdf": b"%PDF",
        "flo_106_907_lab.zip": zipped({archives.MANIFEST: "{"}),
        "gus_107_908_lab.zip": zipped({"../../out": "x"}),
        "hal_108_909_lab.zip": handed(three["Ben"], "Hal"),
    }
    pooled = dropped(teacher, {"submissions.zip": zipped(files)})
    assert pooled.levels("subject") == ["../<b>Ana</b>", "Hal"]
    codes = {file.split("/")[1][:3]: code for file, code in _codes(pooled).items()}
    assert sorted(codes) == ["ben", "cy_", "dee", "eve", "flo", "gus"]
    assert (codes["cy_"], codes["dee"], codes["eve"]) == ("class.too-much", "class.too-deep", "class.no-hand-in")
    assert not list(teacher.root.glob("incoming/*"))


def test_only_bad_hand_ins_store_nothing(teacher):
    with pytest.raises(InputError, match=r"a\.zip"):
        dropped(teacher, {"a.zip": zipped({hand_ins.DOCUMENT: "{"})})
    assert teacher.names() == {}


def test_a_hand_in_cannot_mark_anothers_recording(teacher, three):
    theirs = three["Ben"].open().trials[0].content_id
    with zipfile.ZipFile(io.BytesIO(handed(three["Ana"], "Ana"))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files[archives.MANIFEST])
    manifest["entries"][0]["id"] = theirs
    manifest["corrections"].append({"action": "drop-channel", "content_id": theirs, "channel": "Biceps"})
    forged = zipped({**files, archives.MANIFEST: json.dumps(manifest)})
    pooled = dropped(teacher, {"a.zip": forged, "b.zip": handed(three["Ben"], "Ben")})
    assert pooled.levels("subject") == ["Ana", "Ben"]
    assert {edit.action for edit in pooled.corrections} == {"artefact"}


def test_what_cannot_be_matched_is_settled_in_one_step_each(tmp_path, teacher, three):
    three["Dee"] = student(tmp_path / "d", 4, muscle="EMG 1", loads=("light", "4 kg"))
    pooled = dropped(teacher, _files(three))

    def rows():
        study = teacher.edited(teacher.open(pooled.id))
        found = matching.unmatched(study, teacher.table(pooled.id).read().kept_apart)
        return [(row.kind, row.name, *row.choices) for row in found]

    assert rows() == [("channel:emg", "EMG 1", "biceps"), ("condition", "light", "2 kg")]
    matching.settle(teacher, pooled.id, "condition", "light", "")
    assert len(rows()) == 1
    transactions.undo(teacher, pooled.id)
    for row in rows():
        matching.settle(teacher, pooled.id, *row)
    assert rows() == [("unit:biceps", "no unit", "mV", "uV")]
    matching.settle(teacher, pooled.id, "unit:biceps", "no unit", "mV")
    _check_numbers(teacher.edited(teacher.open(pooled.id)), three)
    for _ in range(3):
        transactions.undo(teacher, pooled.id)
    assert len(rows()) == 2


@pytest.mark.parametrize(
    ("first", "second"), [("2 kg", "2.5 kg"), ("-10", "10"), ("1.5", "15"), ("2 kg", "2 lb"), ("a+", "a")]
)
def test_different_levels_stay_apart(tmp_path, teacher, first, second):
    students = {level: student(tmp_path / str(at), at, loads=[level]) for at, level in enumerate((first, second))}
    assert set(analysis.table("amplitude", dropped(teacher, _files(students)))["condition"]) == {first, second}


def test_each_keeps_their_facts_and_a_new_calibration_is_only_one_members(teacher, three):
    for at, stored in enumerate(three.values(), 1):
        corrections.set_facts(stored.workspace, stored.open(), Reference({"response.at": str(100 * at)}), "a fact")
    pooled = dropped(teacher, _files(three))
    for settings, expected in (({}, [0.1, 0.2, 0.3]), ({"response.at": 50}, [0.05] * 3)):
        run = start_run(pooled, Recipe().changed(settings))
        assert [stimuli_of(run, trial).times_s[0] for trial in run.whole_study.trials] == expected
    signal = run.signals_of(run.whole_study.trials[0])["force"]
    corrections.mark(teacher, pooled, calibrated(run, signal, 0, 1, "×22 N")[0])
    after = teacher.edited(teacher.open(pooled.id))
    assert _force(after, "Ana") == pytest.approx(2 * _force(pooled, "Ana"))
    assert np.array_equal(_force(after, "Ben"), _force(pooled, "Ben"))


def test_recordings_beside_a_backup_stay_a_plain_study(tmp_path, three):
    folder = three["Ana"].workspace.folder(three["Ana"].id) / "files"
    (folder / "backup.zip").write_bytes(handed(three["Ben"], "Ben"))
    assert [trial.name for trial in analysis.open_study(folder).trials] == ["lift"]


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("Ana Ruiz_123_assignsubmission_file/lab.zip", "Ana Ruiz"),
        ("all.zip/Ana Ruiz_123_assignsubmission_file_/lab.zip", "Ana Ruiz"),
        ("Group 2_9_assignsubmission_file_lab.zip", "Group 2"),
        ("Participant_77_assignsubmission_file/lab.zip", "Participant 77"),
        ("ruizana_LATE_1234_56789_lab-1.zip", "ruizana"),
        ("LATE_anon_x7Kp2_56789_lab.zip", "Participant x7Kp2"),
        ("EMG lab_1_aruiz_intento_2026-03-01-10-20-30_lab.zip", "aruiz"),
        ("EMG lab_aruiz_attempt_2026-03-01-10-20-30.txt", "aruiz"),
        ("S1_2_3_walk.zip", None),
    ],
)
def test_course_sites_name_the_sender(path, name):
    assert getattr(sender_of(path), "name", None) == name


def test_a_sensors_volts_are_converted_unasked_and_its_kilograms_when_chosen(tmp_path, teacher):
    def bench(at, volts, force, scale):
        noise = np.random.default_rng(at).normal(size=len(TIME))
        columns = {"time": TIME, "biceps": noise, f"gonio ({volts})": scale * TIME, f"force ({force})": TIME}
        return Stored(tmp_path / str(at), {"a.csv": columns})

    pooled = dropped(teacher, _files({"Ana": bench(1, "V", "N", 1), "Ben": bench(2, "mV", "kg", 1000)}))
    assert [(row.name, *matching.offered(row)) for row in matching.unmatched(pooled)] == [("kg", "N")]
    matching.settle(teacher, pooled.id, "unit:force", "kg", "N")
    ben = teacher.edited(teacher.open(pooled.id)).trials[1].load()
    assert (ben.channel("gonio").unit, ben.channel("force").unit) == ("V", "N")
    assert ben.channel("gonio").samples == pytest.approx(TIME)
    assert ben.channel("force").samples == pytest.approx(9.80665 * TIME)


def test_a_sites_zip_can_be_dropped_again_as_it_grows(teacher, three):
    files = {
        "Lab_ana_attempt_2026-03-01-10-00-00_lab.zip": handed(three["Cy"], "Ana", at=9),
        "Lab_ana_attempt_2026-03-02-10-00-00_lab.zip": handed(three["Ana"], "Ana", at=1),
        "Lab_ben_attempt_2026-03-01-10-00-00.txt": b"Only a receipt",
    }
    first = dropped(teacher, {"monday.zip": zipped(files)})
    assert sorted(_codes(first).values()) == ["class.no-hand-in", "class.replaced"]
    files["Lab_ben_attempt_2026-03-03-10-00-00_lab.zip"] = handed(three["Ben"], "Ben")
    pooled = dropped(teacher, {"friday.zip": zipped(files)}, into=first.id)
    assert list(_codes(pooled).values()) == ["class.replaced"]
    assert pooled.trials[0].origin == first.trials[0].origin
    _check_numbers(pooled, {name: three[name] for name in ("Ana", "Ben")})


def test_a_hand_in_on_an_example_brings_only_its_answers(teacher):
    hand_ins.write(stream := io.BytesIO(), teacher, "example:trunk", hand_ins.HandIn(name="Eve"), "")
    pooled = dropped(teacher, {"eve.zip": stream.getvalue()})
    assert (pooled.trials, _codes(pooled)) == ((), {"": "class.answers-only"})
    assert [(each.hand_in.name, each.subjects) for each in members_of(teacher, pooled.id)] == [("Eve", ())]
