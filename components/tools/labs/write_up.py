"""A lab's report: each step's figure with its question and answer, then the other views kept on that study."""

from dataclasses import replace

from analysis.errors import InputError
from analysis.progress import track
from analysis.study.storage.report_views import KeptView, kept_views
from components.page.markup import part
from components.page.navigation import Site
from components.tools.kept import refusal_for, view_of
from components.tools.labs import messages
from components.tools.labs.attempt import Attempt
from components.tools.labs.lab_file import Step
from components.tools.report import Missing, report_html


def _figure(site: Site, attempt: Attempt, step: Step) -> KeptView | Missing | None:
    """None for an unanswered step that the study cannot give, as for want of a second condition."""
    if not step.path or attempt.done(step).left_out:
        return None
    if (found := attempt.view(step)).gone:
        return Missing(step.title, refusal_for(found.gone))
    try:
        return replace(view_of(site.visit(step.path, found.query)), title=step.title)
    except InputError as error:
        return Missing(step.title, error) if attempt.done(step).answer.strip() else None


def lab_report(site: Site, attempt: Attempt) -> str:
    if attempt.study not in site.library.studies():
        raise InputError(messages.STUDY_GONE())
    views: list[KeptView | Missing] = []
    written = {0: part("student", attempt.student, file="labs.html")}
    for step in track(attempt.lab.steps, "Going through the steps"):
        answer = attempt.done(step).answer.strip()
        if figure := _figure(site, attempt, step):
            views.append(figure)
        if step.question and (answer or figure or not step.path):
            passage = part("written", step, answer, bool(figure), attempt.caution(step), file="labs.html")
            written[len(views)] = written.get(len(views), "") + passage
    views += [view for view in kept_views(site.library.workspace()) if view.query["study"] == attempt.study]
    if not views:
        raise InputError(messages.NO_FIGURE())
    return report_html(site, views, title=attempt.lab.title, written=written)
