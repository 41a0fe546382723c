"""A student's side: the lab as one zip file, sending it to the teacher, and what the last step says of that."""

import math
import tempfile
import time
import zipfile
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import orjson

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Marks, Reference
from analysis.pipeline.chart.marking import segments_in
from analysis.pipeline.facts import start_run
from analysis.pipeline.references import anchored
from analysis.recipe import Recipe, recipe_text
from analysis.study.classes import hand_ins
from analysis.study.classes.hand_ins import Answer, HandIn, KeyNumber
from analysis.study.classes.submissions import fingerprints_of
from analysis.study.storage import archives
from analysis.study.storage.disk import writing
from components.page.captions import labelled
from components.page.markup import shown
from components.page.navigation import Visit
from components.page.selection import recipe_from
from components.page.view import Number, View
from components.plots.arrangement import least_height
from components.plots.drawing import draw
from components.plots.formatting import one_unit_each
from components.plots.theme import Theme
from components.tools.classes import benches
from components.tools.classes.register import Course, Receipt, Student, keep, register
from components.tools.explore import explored
from components.tools.labelling import Labelling
from components.tools.labs.attempt import Attempt
from components.tools.labs.lab_file import Step
from components.tools.labs.write_up import lab_report

_WIDTH, _HEIGHT = 600, 290  # of a figure beside its answer
_FIGURE_BYTES = 8 * 2**20
NO_NAME = Wording("class.no-name", "Type your name, or your group's, before you hand in.")
NO_TEACHER = Wording(
    "class.no-teacher", "This is not a classroom server. Download the hand-in, and give the file to your teacher."
)
SENT_TOO_MUCH = Wording(
    "class.sent-too-much",
    "Your hand-ins would take more room than this server gives you, so the earlier one stands. "
    "Download this one, and give the file to your teacher.",
)


def _figure_name(index: int) -> str:
    return f"figures/{index}.json"


def figure_in(receipt: Receipt, index: int) -> bytes | None:
    """A step's figure for Plotly. Anyone may have written it, so it must be drawn in a sandbox."""
    return archives.member(receipt.path, _figure_name(index), _FIGURE_BYTES)


def _key_number(number: Number) -> KeyNumber:
    value = float(number.value) if math.isfinite(number.value) else None
    return KeyNumber(label=number.label, text=shown(number), value=value, unit=number.unit)


def _drawn(visit: Visit, view: View) -> bytes:
    height = max(_HEIGHT, least_height(view.figure))
    figure = labelled(draw(view.figure, Theme(), zoom=visit.zoom, pixels=(_WIDTH, height)), visit)
    figure["layout"] |= {"width": _WIDTH, "height": height}
    return orjson.dumps(figure, option=orjson.OPT_SERIALIZE_NUMPY)


@one_unit_each()
def _answer(attempt: Attempt, step: Step) -> tuple[Answer, bytes | None]:
    """With its figure, unless the student left that out or the study cannot give it. The report says why."""
    done = attempt.done(step)
    answer = Answer(title=step.title, question=step.question, answer=done.answer.strip(), path=step.path)
    if not step.path or done.left_out or (found := attempt.view(step)).gone:
        return answer, None
    try:
        visit = attempt.site.visit(step.path, found.query)
        view = Labelling(visit).view(explored(visit))
    except InputError:
        return answer, None
    answer.link = Reference(found.query, anchored(visit.run, found.query).anchors)
    answer.numbers = [_key_number(each) for each in view.numbers]
    return answer, _drawn(visit, view)


def _found_segments(attempt: Attempt, recipe: Recipe) -> dict[str, Marks]:
    """Those that the student's rule finds, as marks: the class gets one recipe, which cannot hold everyone's rule."""
    if recipe.segments.from_ in ("marked", "none"):
        return {}
    try:
        run = start_run(attempt.site.library.open(attempt.study), recipe)
    except InputError:  # the student then saw the recordings whole
        return {}
    study = run.whole_study
    return {
        trial.content_id: replace(study.marks.get(trial.content_id, Marks()), segments=tuple(segments_in(run, trial)))
        for trial in study.trials
        if not trial.is_mvc
    }


def write(attempt: Attempt, stream: IO[bytes]) -> HandIn:
    if not hand_ins.one_line(attempt.student).strip():
        raise InputError(NO_NAME())
    report = lab_report(attempt.site, attempt)
    answers = [_answer(attempt, step) for step in attempt.lab.steps]
    preset, recipe, _ = recipe_from(attempt.carried())
    hand_in = HandIn(
        name=attempt.student,
        lab=attempt.id,
        lab_title=attempt.lab.title,
        handed_at=time.time(),
        steps=[answer for answer, _ in answers],
        recipe=recipe_text(recipe, preset),
    )
    hand_ins.write(
        stream, attempt.site.library.workspace(), attempt.study, hand_in, report, _found_segments(attempt, recipe)
    )
    with writing(), zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        for index, (_, figure) in enumerate(answers):
            if figure:
                archive.writestr(_figure_name(index), figure)
    return hand_in


def describe(receipt: Receipt, hand_in: HandIn) -> None:
    receipt.handed_at = hand_in.handed_at
    receipt.questions = sum(bool(step.question) for step in hand_in.steps)
    receipt.answered = sum(bool(step.question and step.answer.strip()) for step in hand_in.steps)


def send(attempt: Attempt) -> None:
    """It replaces what the same workspace sent for this lab, and nobody else's, whatever name it gives."""
    library = attempt.site.library
    if not library.classroom:
        raise InputError(NO_TEACHER())
    sender = benches.sender_of(library.workspace())
    with tempfile.TemporaryFile() as stream:
        hand_in = write(attempt, stream)
        own = [each for each in register().read().students() if each.sender == sender]
        if stream.tell() + sum(receipt.size for each in own for receipt in each.receipts) > library.quota_bytes:
            raise InputError(SENT_TOO_MUCH())
        stream.seek(0)
        receipt = keep(stream, hand_in.name)
    describe(receipt, hand_in)
    if library.workspace().holds(attempt.study):
        receipt.fingerprints = fingerprints_of(library.workspace(), attempt.study)
    with register().editing() as found:
        course = found.labs.setdefault(attempt.id, Course(title=attempt.lab.title))
        course.enter(course.sent_by(sender) or Student(sender=sender), receipt)


def standing(attempt: Attempt) -> dict[str, Any]:
    """All that a student is told of the class: their own receipts, and whether there is a result."""
    library = attempt.site.library
    course = register().read().course(attempt.id) if library.classroom else Course()
    student = course.sent_by(benches.sender_of(library.workspace()))
    return {
        "classroom": library.classroom,
        "receipts": student.receipts if student else [],
        "released": course.released is not None,
    }


def bench_number(attempt: Attempt) -> int:
    """Tells the teacher's page which step this is. It is 0 for the teacher, and outside a classroom."""
    library, lab = attempt.site.library, attempt.lab
    if library.classroom and not library.is_teacher():
        steps = ["Data", *(step.title for step in lab.steps), "Report"]
        name = hand_ins.one_line(attempt.student)[: hand_ins.LONGEST_NAME]
        bench = benches.Bench(name=name, lab=attempt.id, lab_title=lab.title, steps=steps, step=attempt.place.step)
        with suppress(InputError):  # a full disk must not keep a student from the next step
            return benches.seat(library.workspace(), bench)
    return 0
