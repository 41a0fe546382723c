"""What is stored of a study: its table, and what the user made in it. An export holds both."""

from typing import Any

import pydantic

from analysis.model import Correction, Marks, Naming, Reference
from analysis.study.entries import Entry
from analysis.study.labels.patterns import NamePattern
from analysis.study.problems import Problem

Orders = dict[str, tuple[str, ...]]


class _Checked(pydantic.BaseModel):
    """An export may come from anyone, so nothing in it is taken on trust."""

    model_config = pydantic.ConfigDict(allow_inf_nan=False)


class Member(_Checked):
    """One hand-in or export in a pooled class."""

    id: str  # its entries carry this, and it is the key of its calibrations and facts among the marks
    name: str
    folder: str = ""  # of its files
    account: str = ""  # what the course site calls its sender
    lab: str | None = None  # None for an export, which has no answers
    handed_at: float = 0
    attempt: str = ""  # when the course site received it, if that is known
    digest: str = ""  # of all that it came with
    recordings: dict[str, str] = {}  # by a hash of the samples: their content id, which may be another member's


class Table(_Checked):
    """`study.json`: which recordings there are, how each is read, and how it is labelled."""

    name: str
    entries: list[Entry]
    description: str = ""
    created: float = 0
    problems: list[Problem] = []
    orders: Orders = {}
    name_patterns: list[NamePattern] = []  # as the user marked them, for files that are added later
    members: list[Member] = []
    kept_apart: list[tuple[str, str]] = []  # the kinds and names that the teacher chose to match with no other


class Made(_Checked):
    """What the user made in a stored study, a folder or an example alike."""

    corrections: list[Correction] = []
    marks: dict[str, Marks] = {}
    namings: dict[str, Naming] = {}  # by recording: the names and rates in which the two above are written
    facts: Reference = Reference()
    aliases: dict[str, dict[str, str]] = {}
    own_orders: Orders = {}  # those that were set by hand, where the study has no table here to hold them


class Step(_Checked):
    """One edit, and how to take it back."""

    what: str
    patch: dict[str, Any]
    id: str = ""


class Journal(Made):
    """`corrections/KEY.json`: what was made, with the steps that led to it."""

    history: list[Step] = []
    answered: dict[str, Any] = {}  # the outcomes of the latest requests by their keys, so that none is applied twice


class Exported(Table, Made):
    """The manifest of an export."""

    def table(self) -> Table:
        return Table(**{name: getattr(self, name) for name in Table.model_fields})

    def journal(self) -> Journal:
        return Journal(**{name: getattr(self, name) for name in Made.model_fields})
