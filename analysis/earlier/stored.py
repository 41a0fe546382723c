"""Migrates the documents of format 1. Each function takes a document's JSON, and gives it in today's format."""

from typing import Any

Json = dict[str, Any]
_DOUBT = "Check: "


def _problem(sentence: str) -> Json:
    """Format 1 stored sentences, which began with the file's name."""
    if sentence.startswith(_DOUBT):
        return {"text": sentence.removeprefix(_DOUBT), "doubt": True}
    file, colon, text = sentence.partition(": ")
    if not colon:
        return {"text": sentence}
    return {"file": file, "text": text, "code": "not-in-study-table" if "study.csv" in sentence else "plain"}


def table(document: Json) -> Json:
    """A `study.json`, or the manifest of an export. With no `orders`, its levels stay in the order of its rows."""
    return {**document, "problems": [_problem(sentence) for sentence in document.get("problems", [])], "orders": {}}


def _step(marks: Json, number: int) -> Json:
    keys = {key: {"remove": True} if own is None else {"value": own} for key, own in marks.items()}
    return {"what": "a mark", "id": f"mark-{number}", "patch": {"keys": {"made": {"keys": {"marks": {"keys": keys}}}}}}


def journal(document: Json) -> Json:
    """The corrections and marks of one study."""
    return {
        "corrections": document.get("edits", []),
        "marks": document.get("marks", {}),
        "history": [_step(marks, number) for number, marks in enumerate(document.get("earlier", []))],
    }


def labs(document: Json) -> Json:
    """A `labs.json`. Its one name goes to each study that a lab was done on, and its steps wait for their anchors."""
    work = {
        lab: {
            study: {title: {**done, "anchors": None} for title, done in steps.items()}
            for study, steps in by_study.items()
        }
        for lab, by_study in document.get("work", {}).items()
    }
    students = {study: document.get("student", "") for by_study in work.values() for study in by_study}
    return {**document, "work": work, "students": students}
