"""Anchors the kept views and lab steps of format 1, which go by names alone."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from analysis.errors import InputError
from analysis.model import Anchor, Study
from analysis.pipeline.references import anchored
from analysis.study.storage.lab_work import LabWork, lab_work, working
from analysis.study.storage.report_views import KeptView, kept_views, report_document
from components.page.navigation import Site
from components.tools.kept import RECORDING_KEYS
from components.tools.labs.attempt import Attempt, attempt_at


def _for_the_rest(study: Study, query: Mapping[str, str], anchors: Mapping[str, Anchor]) -> dict[str, Anchor]:
    """Names that the study had already lost. A channel is found by its name in the file, and the others are gone."""
    if not any(trial.naming for trial in study.trials):
        return {}
    have = {key.partition("=")[0] for key in anchors}
    lost = {"channel": Anchor(channel=query.get("channel", "")), "recording": Anchor()}
    lost |= {factor: Anchor(factor=factor) for factor in ("subject", "condition")}
    return {f"{key}={query[key]}": anchor for key, anchor in lost.items() if query.get(key) and key not in have}


def _anchored_view(site: Site, view: KeptView) -> KeptView:
    """One whose study is not here just now waits for another start."""
    with suppress(InputError):
        if view.anchors is None and (visit := site.visit(view.path, view.query)).study.id == view.query["study"]:
            query = {key: value for key, value in visit.query.items() if key not in RECORDING_KEYS[1:]}
            anchors = anchored(visit.run, query).anchors
            return replace(view, query=query, anchors={**anchors, **_for_the_rest(visit.study, query, anchors)})
    return view


def _unanchored(work: LabWork) -> list[tuple[str, str]]:
    return [
        (lab, study)
        for lab, by_study in work.work.items()
        for study, steps in by_study.items()
        if any(done.anchors is None for done in steps.values())
    ]


def _anchor_steps(attempt: Attempt, study: Study) -> None:
    for step in attempt.lab.steps:
        if (done := attempt.done(step)).anchors is None and step.path and (done.changes or done.answer):
            attempt.begin(step)
            attempt.change(step, done.changes)
            if rest := _for_the_rest(study, done.changes, done.anchors or {}):
                done.anchors, done.seen = {**(done.anchors or {}), **rest}, None
    for done in attempt.work.steps(attempt.id, attempt.study).values():
        done.anchors = done.anchors or {}


def anchor_earlier_work(site: Site) -> None:
    """Call this before any name in the workspace can change."""
    workspace = site.library.workspace()
    if any(view.anchors is None for view in kept_views(workspace)):
        with report_document(workspace).editing() as report:
            report.views = [_anchored_view(site, view) for view in report.views]
    if _unanchored(lab_work(workspace)):
        with working(workspace) as work:
            for lab, study in _unanchored(work):
                with suppress(InputError):  # its lab or its study is not here just now
                    _anchor_steps(attempt_at(site, work, lab, study), site.library.open(study))
