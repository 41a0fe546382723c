"""Each remedy in the source has a case in this folder."""

import ast
import importlib
import re
from pathlib import Path

from analysis.messages import Wording
from analysis.recipe import PARAMETERS
from components.page.markup import fix_label
from tests.support import ROOT

FOLDERS = ("analysis", "components", "pages", "myoscope")
KINDS = ("fix", "place", "flag")
CANNOT_BE_FOLLOWED = {
    ("empty-study", "place"): "A stored study keeps at least one recording, so only a damaged table gives this.",
    ("no-recording-to-select", "place"): "The same, on a page.",
    ("chart.no-channel", "place"): "It needs a file of markers alone, and the remedy is to open another.",
    ("test.empty-combination", "place"): "No design is known to show it: in an interaction it becomes another note.",
}


def _named(node, module, function):
    """The wordings that an expression stands for, directly or by way of the function's variables."""
    match node:
        case ast.Call(func=inner) | ast.NamedExpr(value=inner):
            return _named(inner, module, function)
        case ast.IfExp():
            return _named(node.body, module, function) + _named(node.orelse, module, function)
        case ast.Attribute(value=ast.Name(id=owner)):
            found = getattr(getattr(module, owner, None), node.attr, None)
        case ast.Name() if not hasattr(module, node.id):
            given = (each for each in ast.walk(function) if isinstance(each, ast.Assign))
            own = (each.value for each in given if ast.unparse(each.targets[0]) == node.id)
            return [
                wording
                for value in own
                if not isinstance(value, ast.Call)
                for wording in _named(value, module, function)
            ]
        case ast.Name():
            found = getattr(module, node.id)
        case _:
            found = None
    return [found] if isinstance(found, Wording) else []


def _given_a_fix(call):
    """The parts of a call that may be a message which gets its fix here."""
    fixes = [each.value for each in call.keywords if each.arg == "fix"]
    name = getattr(call.func, "attr", "")
    fixes += {"warn": call.args[1:], "inform": call.args[1:], "with_fix": call.args}.get(name, [])
    if all(ast.unparse(fix) == "{}" for fix in fixes):
        return []
    return [call.func.value] if name == "with_fix" else [call.func, *call.args[:1]]


def modules():
    """Each that may declare or say a message, with its source."""
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        if "messages" in (source := path.read_text(encoding="utf-8")):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            yield importlib.import_module(name.removesuffix(".__init__")), source


def declared_in(module):
    values = list(vars(module).values())
    values += [each for value in values if isinstance(value, dict) for each in value.values()]
    return [each for each in values if isinstance(each, Wording)]


def remedies():
    """The code of each message with a remedy, and the remedy's kind."""
    found = set()
    for module, source in modules():
        found |= {(each.code, kind) for each in declared_in(module) for kind in KINDS if getattr(each, kind)}
        if not re.search("fix|warn|inform", source):
            continue
        for function in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)):
            parts = (part for call in ast.walk(function) if isinstance(call, ast.Call) for part in _given_a_fix(call))
            found |= {(each.code, "fix") for part in parts for each in _named(part, module, function)}
    return found


def followed():
    found = set()
    for path in Path(__file__).parent.glob("test_*.py"):
        own = vars(importlib.import_module(f"tests.remedies.{path.stem}"))
        found |= {(case.wording.code, case.kind) for case in own.get("CASES", ())}
        found |= {each.follows for name, each in own.items() if name.startswith("test_") and hasattr(each, "follows")}
    return found


def test_every_remedy_is_followed_by_a_case():
    wanted = remedies()
    assert {("hum.present", "fix"), ("coherence.hum", "fix"), ("coupling.no-such-channel", "fix")} <= wanted
    assert sorted(wanted - followed()) == sorted(CANNOT_BE_FOLLOWED)


def test_a_control_that_a_sentence_names_exists():
    sentences = " ".join(wording.sentence for module, _ in modules() for wording in declared_in(module))
    named = set(re.findall(r"(?i:under|change|raise|type a|choose an?|out with) “([A-Z][^”{]*)”", sentences))
    assert len(named) > 10
    assert named - {parameter.label for parameter in PARAMETERS.values()} == set()


def test_a_button_names_the_choice_that_it_makes():
    assert fix_label({"test.factor": ""}) == "Set “Between levels of” to Every factor"
    assert fix_label({"interval.start": None}) == "Clear it"
