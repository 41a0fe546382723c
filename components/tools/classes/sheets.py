"""What leaves the teacher's page: one sheet for the class, and a feedback file for each student."""

import io
import re
import zipfile
from collections.abc import Sequence

from analysis.pipeline.workbook import append_row
from analysis.study.classes.hand_ins import Answer, KeyNumber
from analysis.study.numeric_levels import in_base_unit
from components.page.markup import part
from components.plots.formatting import readable_unit, when
from components.tools.classes.marking import Paper, points, steps_of
from components.tools.classes.register import Course
from components.tools.classes.result import rows_for

Cell = str | float | None
Columns = list[tuple[str, Sequence[Cell]]]  # with their headings
_TINY = 1e-30  # a voltage of this size reads best in µV, which gives one unit to all students
_NAME_WIDTH, _COLUMN_WIDTH = 26, 18


def _number(number: KeyNumber) -> tuple[str, Cell]:
    """Its heading and its value."""
    if number.value is None:
        return number.label, number.text
    factor, unit = readable_unit(_TINY, number.unit)
    return f"{number.label} ({unit})" if unit else number.label, number.value * factor


def _number_columns(papers: Sequence[Paper], step: Answer) -> dict[str, list[Cell]]:
    """“2kg”, “2 kg” and “2000 g” share a column, under the spelling that came first."""
    spellings: dict[str, str] = {}
    columns: dict[str, list[Cell]] = {}
    for row, paper in enumerate(papers):
        for number in paper.step(step.title).numbers:
            heading, value = _number(number)
            plain = in_base_unit(number.label) + heading.removeprefix(number.label)
            heading = spellings.setdefault("".join(plain.casefold().split()), heading)
            columns.setdefault(f"{step.title}: {heading}", [None] * len(papers))[row] = value
    return columns


def _mark(paper: Paper, title: str) -> Cell:
    mark = paper.mark(title).mark.strip()
    return mark or None if points(mark) is None else points(mark)


def _who_columns(papers: Sequence[Paper]) -> Columns:
    columns: Columns = [("Name", [each.name for each in papers])]
    if any(each.account for each in papers):
        columns.append(("Account", [each.account for each in papers]))
    columns += [
        ("Lab", [each.hand_in.lab_title if each.hand_in else None for each in papers]),
        ("Handed in", [when(each.hand_in.handed_at) if each.hand_in else None for each in papers]),
        ("Data", [each.data for each in papers]),
    ]
    return columns


def _columns(papers: Sequence[Paper]) -> Columns:
    steps = steps_of(papers)
    questions = [step.title for step in steps if step.question]
    columns = [*_who_columns(papers), ("Total", [each.total for each in papers])]
    columns += [(f"{title}: mark", [_mark(each, title) for each in papers]) for title in questions]
    for step in steps:
        columns += _number_columns(papers, step).items()
    for title in questions:
        columns.append((f"{title}: answer", [each.step(title).answer or None for each in papers]))
        columns.append((f"{title}: comment", [each.mark(title).comment or None for each in papers]))
    return columns


def marks_sheet(papers: Sequence[Paper]) -> bytes:
    """A row for each student: the marks, then the key numbers, then the answers and comments."""
    import openpyxl  # slow to load, and seldom needed

    columns, book = _columns(papers), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Marks")
    sheet.freeze_panes = "B2"
    for index, (heading, _) in enumerate(columns, 1):
        width = max(_NAME_WIDTH if index == 1 else _COLUMN_WIDTH, len(heading) + 2)
        sheet.column_dimensions[openpyxl.utils.get_column_letter(index)].width = width
    append_row(sheet, [heading for heading, _ in columns], bold=True)
    for row in zip(*(cells for _, cells in columns), strict=True):
        append_row(sheet, row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def feedback_files(course: Course, papers: Sequence[Paper]) -> bytes:
    """A zip with one page for each student, which has no script and names nobody else."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for number, paper in enumerate(papers, 1):
            rows = rows_for(course.released, paper.student.id) if course.released and paper.student else []
            # A course site's own name for the sender says to whom the file goes back.
            name = " ".join(re.findall(r"[\w-]+", paper.account or paper.name))
            archive.writestr(f"{number:02} {name}.html", part("feedback", course, paper, rows, file="class.html"))
    return stream.getvalue()
