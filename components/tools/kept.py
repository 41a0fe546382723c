"""Keeps a view so that it shows the same samples later, finds it again, and says if its numbers have changed."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.model import Reference, Study
from analysis.pipeline.references import GONE, Resolved, anchored, resolved
from analysis.recipe import PARAMETERS, make_recipe
from analysis.study.storage.report_views import KeptView, Numbers
from analysis.study.storage.workspace import IN_THE_BIN, NOT_STORED
from components.page.links import link_value, link_values
from components.page.markup import shown
from components.page.navigation import Site, Visit
from components.page.selection import recipe_from
from components.page.view import View
from components.tools.labelling import Labelling

RECORDING_KEYS = ("recording", "subject", "condition")
UNCUT = {"segments.from": "none"}
_WORDING_KEYS = ("title", "label.", "name.")
_NUMERAL = re.compile(r"[<>≈+−\s-]*\d")
_NO_NUMBER = ("", "not given")
STUDY_GONE = Wording("kept-study-gone", "Its study is no longer here.")
STUDY_IN_THE_BIN = Wording(
    "kept-study-in-the-bin",
    "Its study is no longer here, but in the bin. Restore it on the Data page to see this again.",
)
SEVERAL_GONE = Wording("kept-several-gone", "{first} {second}")
NUMBERS_DIFFER = Wording(
    "kept-numbers-differ", "Its numbers have changed since it was kept, so check the caption. {changes}."
)
KEPT_EARLIER = Wording(
    "kept-earlier", "This view was kept by an earlier version, and its numbers may differ now. Check the caption."
)


def key_numbers(visit: Visit, view: View) -> Numbers:
    """Without those that only give a name, since a new name is no new result."""
    study = visit.run.study
    names = {level for factor in ("subject", *study.factors) for level in study.levels(factor)}
    return tuple(
        (each.label, shown(each))
        for each in view.numbers
        if math.isfinite(each.value) or (_NUMERAL.match(each.text) and each.text not in names)
    )


def is_of_study(view: View) -> bool:
    return not view.sources[0].recordings


def _title(visit: Visit) -> str:
    group = "" if visit.tab is visit.page.tabs[0] else visit.tab.group  # the page's own view needs no more words
    usual = dict.fromkeys(filter(None, (visit.page.title, group, visit.tab.label)))
    return Labelling(visit).title or ": ".join(usual)


def view_of(visit: Visit) -> KeptView:
    """With the study, the signal and the recipe spelled out, since what a page opens by default can change."""
    view = visit.view()
    query = {key: value for key, value in visit.link.items() if key not in (*PARAMETERS, *RECORDING_KEYS)}
    query |= link_values(visit.recipe.differences(make_recipe(visit.preset)))
    query |= {"study": visit.study.id, "tab": visit.tab.name, "recording": visit.trial.name}
    if "signal" in vars(visit) or "channel" in query:  # the view has asked for it
        query["channel"] = visit.signal.name
    return KeptView(
        visit.page.path,
        query,
        _title(visit),
        anchors=anchored(visit.run, query).anchors,
        settings=link_values(visit.recipe.settings()),
        numbers=key_numbers(visit, view),
        of_study=is_of_study(view),
    )


def _with_its_recipe(view: KeptView) -> dict[str, str]:
    """Its link, with each setting that today's preset would give another value."""
    today = link_values(make_recipe(recipe_from(view.query)[0]).settings())
    former = {key: link_value(each.formerly) for key, each in PARAMETERS.items() if each.formerly is not None}
    changed = {key: value for key, value in {**former, **view.settings}.items() if today.get(key, value) != value}
    return {**changed, **view.query}


def _study(site: Site, study_id: str) -> Study:
    """A visit would show an example in its place."""
    try:
        return site.library.open(study_id)
    except InputError as error:
        if error.message.is_a(NOT_STORED):
            raise InputError(STUDY_GONE()) from None
        raise InputError(STUDY_IN_THE_BIN() if error.message.is_a(IN_THE_BIN) else error.message) from None


def without_what_is_spared(site: Site, path: str, found: Resolved, of_study: bool | None = None) -> Resolved:
    """A view of the whole study does without a recording that has gone. Unless `of_study` says, the view is asked."""
    if not found.gone or not found.gone.keys() <= set(RECORDING_KEYS):
        return found
    query = {key: value for key, value in found.query.items() if key not in RECORDING_KEYS}
    if of_study is None:
        try:
            of_study = is_of_study(site.visit(path, query).view())
        except InputError:
            return found
    return Resolved(query, {}) if of_study else found


def refusal_for(gone: Mapping[str, Message]) -> InputError:
    first, *others = gone.values()
    return InputError(SEVERAL_GONE(first=first, second=others[0]) if others else first)


def _substituted(visit: Visit, *, of_study: bool) -> dict[str, Message]:
    """What has no anchor goes by its name, for which a visit takes another when it is not there."""
    wanted, gone = visit.query, {}
    if not of_study and wanted.get("recording", visit.trial.name) != visit.trial.name:
        gone["recording"] = GONE(what="recording", name=wanted["recording"])
    elif "channel" in wanted and wanted["channel"] != visit.signal.name:
        gone["channel"] = GONE(what="channel", name=wanted["channel"])
    return gone


def was_cut_since(visit: Visit) -> bool:
    """Whether the link names a whole recording, and the visit shows a segment of it."""
    return bool(visit.trial.whole and visit.trial.whole.name == visit.query.get("recording"))


def visit_of(site: Site, view: KeptView) -> Visit:
    """It is refused if anything that it shows has gone: its caption must not stand under other data."""
    query = _with_its_recipe(view)
    found = resolved(_study(site, query["study"]), Reference(query, view.anchors or {}), recipe_from(query)[1])
    found = without_what_is_spared(site, view.path, found, view.of_study)
    if found.gone:
        raise refusal_for(found.gone)
    visit = site.visit(view.path, found.query)
    if was_cut_since(visit):
        visit = visit.having(UNCUT)
    if gone := _substituted(visit, of_study=bool(view.of_study)):
        raise refusal_for(gone)
    return visit


def _change(then: tuple[str, str], now: tuple[str, str]) -> str:
    verb = "is now" if now[0] in ("", then[0]) else f"{now[0]} is now"
    return f"{then[0]} was {then[1]}, and {verb} {now[1]}".removesuffix(".")


def changes_between(old: Numbers, new: Numbers) -> str:
    """Numbers are paired by their labels, and the rest in order, since a label may hold a name."""
    if [text for _, text in old] == [text for _, text in new]:
        return ""
    unpaired, lone, pairs = list(new), [], []
    for number in old:
        if match := next((each for each in unpaired if each[0] == number[0]), None):
            unpaired.remove(match)
            pairs.append((number, match))
        else:
            lone.append(number)
    if len(lone) == len(unpaired):
        pairs += zip(lone, unpaired, strict=True)
    else:
        pairs += [(number, _NO_NUMBER) for number in lone]
    return ". ".join(_change(then, now) for then, now in pairs if then[1] != now[1])


def caution(view: KeptView, visit: Visit) -> Message | None:
    """What must stand beside its caption. This builds the view."""
    if view.numbers is None:
        return KEPT_EARLIER()
    changes = changes_between(view.numbers, key_numbers(visit, visit.view()))
    return NUMBERS_DIFFER(changes=changes) if changes else None


def accepted(site: Site, view: KeptView) -> KeptView:
    """The view with today's numbers."""
    return replace(view_of(visit_of(site, view)), id=view.id, title=view.title, caption=view.caption)


def reworded(site: Site, view: KeptView, link: Mapping[str, str]) -> KeptView:
    """The view with the link's title, labels and names in place of its own."""
    query = {key: value for key, value in visit_of(site, view).link.items() if not key.startswith(_WORDING_KEYS)}
    query |= {key: value for key, value in link.items() if key.startswith(_WORDING_KEYS)}
    visit = site.visit(view.path, query)
    return replace(view, query=query, title=_title(visit), anchors=anchored(visit.run, query).anchors)
