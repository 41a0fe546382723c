"""Stores changes to a study's table. Each call is one step that Undo takes back."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from analysis.errors import InputError
from analysis.model import Study
from analysis.study.entries import Entry
from analysis.study.renames import orders_after, table_renames, with_renames
from analysis.study.storage.records import Table
from analysis.study.storage.transactions import transaction
from analysis.study.storage.workspace import NOT_STORED, Workspace, follow


@contextmanager
def changing_table(workspace: Workspace, study_id: str, what: str) -> Iterator[Table]:
    """The order of levels, old links, corrections and marks all follow what is done to the table's entries."""
    with transaction(workspace, study_id) as own:
        if not (table := own.table):
            raise InputError(NOT_STORED())
        before = table.model_copy(deep=True)
        yield table
        if table != before:
            own.what = own.what or what
        if table.entries != before.entries:
            follow(own.journal, workspace.open(study_id))  # as it was, since nothing is written yet
            table.orders = orders_after(table.orders, before.entries, table.entries)
            own.journal.aliases = with_renames(own.journal.aliases, table_renames(before.entries, table.entries))


def update(
    workspace: Workspace,
    study_id: str,
    change: Callable[[list[Entry]], Sequence[Entry]],
    what: str = "a change of the study table",
) -> None:
    with changing_table(workspace, study_id, what) as table:
        table.entries = list(change(table.entries))


def rename(workspace: Workspace, study_id: str, name: str) -> None:
    with changing_table(workspace, study_id, "renaming the study") as table:
        table.name = " ".join(name.split())[:120] or table.name


def set_order(workspace: Workspace, study: Study, factor: str, levels: Sequence[str]) -> None:
    """`levels` may also be those of segments, which the table does not hold, so the order is kept beside it."""
    with transaction(workspace, study.id, f"reordering the levels of {factor}") as own:
        in_table = {entry.labels.get(factor) for entry in own.table.entries} if own.table else set()
        others = tuple(level for level in own.journal.own_orders.get(factor, ()) if level not in levels)
        if own.table and in_table >= set(levels):
            as_shown = {each: tuple(study.levels(each)) for each in ("subject", *study.factors)}
            own.table.orders = {**(own.table.orders or as_shown), factor: tuple(levels)}
            orders = {**own.journal.own_orders, factor: others}
            own.journal.own_orders = {key: order for key, order in orders.items() if order}
        else:
            own.journal.own_orders = {**own.journal.own_orders, factor: (*levels, *others)}
