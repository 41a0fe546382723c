"""One user's stored studies, and where each document of theirs lies.

studies/ID/study.json   the study table and import settings
studies/ID/files/       the files, byte for byte as they came
corrections/KEY.json    what was made by hand and how to undo it, for a stored study, a folder or an example alike
bin/ID/                 a deleted study
incoming/TOKEN/         an upload under way
"""

import re
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from analysis import cache
from analysis.earlier import stored
from analysis.errors import InputError
from analysis.messages import DATA_PAGE, Wording
from analysis.model import Study
from analysis.study.entries import Entry
from analysis.study.following import followed
from analysis.study.labels.level_order import proposed_orders
from analysis.study.loading import trials_of
from analysis.study.marks import with_marks
from analysis.study.problems import Problem
from analysis.study.scanning import files_under, scan
from analysis.study.storage.documents import Document
from analysis.study.storage.records import Journal, Made, Table

STUDY_ID = re.compile(r"study:([0-9a-f]{12})")
NOT_STORED = Wording(
    "not-stored", "That study is not stored here. Pick another, or add its files on the Data page.", place=DATA_PAGE
)
IN_THE_BIN = Wording("in-the-bin", "That study is in the bin. Restore it on the Data page.", place=DATA_PAGE)
STORAGE_FULL = Wording(
    "storage-full", "Your storage on this server is full. Delete a study, and empty the bin.", place=DATA_PAGE
)


def new_table(name: str, entries: list[Entry], problems: list[Problem], description: str = "") -> Table:
    orders = proposed_orders(entry.labels for entry in entries)
    return Table(
        name=name[:120], description=description, created=time.time(), entries=entries, problems=problems, orders=orders
    )


def _from_its_files(folder: Path) -> Table:
    entries, problems = scan(folder / "files", files_under(folder / "files"))
    return new_table("Recovered study", entries, list(map(Problem.of, problems)))


def table_in(folder: Path) -> Document[Table]:
    upgrade, afresh = stored.table, partial(_from_its_files, folder)
    return Document(folder / "study.json", Table, "this study's labels and settings", upgrade, afresh)


def follow(made: Made, study: Study) -> None:
    """Puts the corrections and marks into the study's present names and seconds."""
    made.corrections, made.marks, made.namings = followed(made.corrections, made.marks, made.namings, study.trials)


def with_made(study: Study, made: Made) -> Study:
    """The study with what was made in it, beside any that it came with."""
    follow(made, study)
    # An order of segments' labels leaves the recordings' own levels in theirs.
    orders = {key: tuple(dict.fromkeys((*own, *study.orders.get(key, ())))) for key, own in made.own_orders.items()}
    return replace(
        study,
        corrections=(*study.corrections, *made.corrections),
        marks={**study.marks, **made.marks},
        facts=made.facts if made.facts.query else study.facts,
        aliases={**study.aliases, **made.aliases},
        orders={**study.orders, **orders},
    )


@dataclass(frozen=True)
class Workspace:
    root: Path
    quota_bytes: int | None = None

    def folder(self, study_id: str) -> Path:
        match = STUDY_ID.fullmatch(study_id)
        if match and (folder := self.root / "studies" / match[1]).joinpath("study.json").exists():
            return folder
        raise InputError(IN_THE_BIN() if match and (self.root / "bin" / match[1]).exists() else NOT_STORED())

    def holds(self, study_id: str) -> bool:
        match = STUDY_ID.fullmatch(study_id)
        return bool(match and (self.root / "studies" / match[1] / "study.json").exists())

    def table(self, study_id: str) -> Document[Table]:
        return table_in(self.folder(study_id))

    def journal(self, study_id: str) -> Document[Journal]:
        path = self.root / "corrections" / f"{cache.digest(study_id)}.json"
        return Document(path, Journal, "this study's corrections and marks", stored.journal)

    def names(self) -> dict[str, str]:
        """The stored studies by id, oldest first."""
        found = []
        for path in self.root.glob("studies/[0-9a-f]*/study.json"):
            try:
                table = table_in(path.parent).read()
                found.append((table.created, f"study:{path.parent.name}", table.name))
            except InputError:  # opening it will say why
                found.append((0, f"study:{path.parent.name}", "Unreadable"))
        return {study_id: name for _, study_id, name in sorted(found)}

    def entries(self, study_id: str) -> list[Entry]:
        return self.table(study_id).read().entries

    def open(self, study_id: str) -> Study:
        """Without what was made in it, which `edited` adds."""
        document = self.table(study_id)
        table = document.read()
        trials, gone = trials_of(self.folder(study_id) / "files", table.entries)
        problems = (*document.damage(), *(problem.message() for problem in table.problems), *gone)
        return Study(
            study_id, table.name, trials, description=table.description, problems=problems, orders=table.orders
        )

    def edited(self, study: Study) -> Study:
        """The study with all that this user has corrected and marked in it."""
        document = self.journal(study.id)
        study = with_marks(with_made(study, document.read()))
        return replace(study, problems=(*document.damage(), *study.problems))

    def room(self) -> float:
        """Bytes that may still be stored."""
        if self.quota_bytes is None:
            return float("inf")
        return self.quota_bytes - sum(path.stat().st_size for path in self.root.rglob("*") if path.is_file())
