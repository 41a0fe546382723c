import edfio
import pytest

from analysis import open_study
from analysis.study.sources import store_copy
from analysis.study.storage.workspace import Workspace
from tests.support import emg, table

CHANNELS = """name\ttype\tunits\ttarget_muscle\tstatus
E1\tEMG\tuV\tleft soleus\tgood
E2\tEMG\tmV\tn/a\tbad
E3\tMISC\tmV\tn/a\tgood
"""


@pytest.fixture
def folder(tmp_path):
    for seed, (subject, task) in enumerate([("01", "walk"), ("01", "hop"), ("02", "walk")]):
        (own := tmp_path / f"sub-{subject}" / "emg").mkdir(parents=True, exist_ok=True)
        signals = [edfio.EdfSignal(emg(4, seed=seed), 1000, label=f"E{at}", physical_dimension="mV") for at in "123"]
        edfio.Edf(signals).write(own / f"sub-{subject}_task-{task}_run-1_emg.edf")
        (own / f"sub-{subject}_channels.tsv").write_text(CHANNELS)
    (tmp_path / "task-hop_events.tsv").write_text("onset\tduration\ttrial_type\n1\t1.5\tlanding\n3\tn/a\tbeep\n")
    (tmp_path / "task-hop_emg.json").write_text('{"SamplingFrequency": 2000}')
    (tmp_path / "participants.tsv").write_text("participant_id\tgroup\thand\nsub-01\tpatient\tR\nsub-02\tcontrol\tR\n")
    (tmp_path / "dataset_description.json").write_text('{"Name": "Simulated"}')
    (tmp_path / "CHANGES").write_text("1.0")
    return tmp_path


def test_entities_and_participants_give_the_labels(folder):
    study = open_study(folder)
    assert study.problems == ()
    assert [tuple(each.labels.values()) for each in study.trials] == [
        ("sub-01", "hop", "patient"),
        ("sub-01", "walk", "patient"),
        ("sub-02", "walk", "control"),
    ]


def test_inherited_tables_give_channels_events_and_segments_also_in_a_copy(folder, home):
    for source in (folder, store_copy(Workspace(home), folder)):
        hop, walk, _ = open_study(source).trials
        recording = hop.load()
        found = [(each.name, each.kind, each.side, each.unit) for each in recording.channels]
        assert found == [("left soleus", "emg", "left", "mV"), ("E2", "other", "", "mV"), ("E3", "other", "", "mV")]
        assert all(words in " ".join(recording.notes) for words in ("unit uV", "2000 Hz", "“E2” as bad"))
        assert [(each.time_s, each.label) for each in recording.events] == [(1, "landing"), (3, "beep")]
        assert ([(each.start_s, each.end_s) for each in hop.marked()], walk.marked()) == ([(1, 2.5)], ())


def test_a_changed_table_changes_the_results(folder):
    assert len(table("amplitude", folder)) == 3
    (folder / "sub-02/emg/sub-02_channels.tsv").write_text(CHANNELS.replace("bad", "good"))
    assert len(table("amplitude", folder)) == 4
