"""Students whose studies differ in all the ways that a class's do, and their hand-ins."""

import io
import zipfile

import numpy as np

from analysis.model import ALL, Calibration, Correction, Marks, Segment
from analysis.study.classes import hand_ins, intake
from analysis.study.storage import corrections, uploads
from tests.stored import Stored
from tests.support import TOKEN

RATE, SECONDS = 1000, 4
TIME = np.arange(RATE * SECONDS) / RATE


def student(home, seed, *, muscle="biceps (mV)", loads=("2 kg", "4 kg"), file="lift.csv", size=1.0):
    """One file with a segment for each load, a calibration of its own, and an artefact."""
    noise = np.random.default_rng(seed).normal(size=len(TIME)) * np.where(TIME < 2, 0.1, 0.3) * size
    stored = Stored(home, {file: {"time": TIME, muscle: noise, "force (V)": 1 + np.sin(TIME) / 2}})
    study = stored.open()
    content, name = study.trials[0].content_id, study.trials[0].load().channels[0].name
    segments = tuple(Segment(2 * at + 0.1 * (seed % 5), 2 * at + 2, load) for at, load in enumerate(loads))
    calibration = Calibration(0.1, 10 + seed, "N", sample_unit="V", made_on=content)
    marks = {content: Marks(segments), ALL: Marks(calibrations={"force": calibration})}
    corrections.mark(stored.workspace, study, marks)
    corrections.correct(stored.workspace, study, Correction("artefact", content, name, 1.0, 1.3))
    return stored


def handed(stored, name, at=0):
    stream = io.BytesIO()
    document = hand_ins.HandIn(name=name, lab="load", handed_at=at, steps=[hand_ins.Answer(title="Why", answer=name)])
    hand_ins.write(stream, stored.workspace, stored.id, document, f"<h1>{name}</h1>")
    return stream.getvalue()


def exported(stored):
    uploads.export(stored.workspace, stored.id, stream := io.BytesIO())
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def dropped(workspace, files, into=""):
    for name, content in files.items():
        uploads.receive(workspace, TOKEN, name, [content])
    return workspace.edited(workspace.open(intake.store(workspace, TOKEN, "Class", into=into)))
