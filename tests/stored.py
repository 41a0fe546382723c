"""A stored study of known signals, and the edits that the Data page makes to it."""

import tempfile
from pathlib import Path

from analysis.study.storage import edits, table_edits, uploads
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN, write_csv


class Stored:
    def __init__(self, home, files):
        self.workspace, self.id = Workspace(home), ""
        self.add(files)

    def add(self, files):
        """`files` gives each file's columns by their names."""
        with tempfile.TemporaryDirectory() as folder:
            for name, columns in files.items():
                uploads.receive(self.workspace, TOKEN, name, [write_csv(Path(folder) / name, **columns).read_bytes()])
        self.id = uploads.store(self.workspace, TOKEN, "Mine", into=self.id)

    def open(self):
        return self.workspace.edited(self.workspace.open(self.id))

    def trial(self, name):
        return next(trial for trial in self.open().trials if trial.name == name)

    def update(self, change):
        table_edits.update(self.workspace, self.id, change)

    def relabel(self, titles, column, value):
        self.update(lambda rows: edits.relabelled(rows, titles, column, value))

    def set_channel(self, channel, field, value, title="", alike=True):
        """`channel` is its name in the file."""
        folder = self.workspace.folder(self.id) / "files"
        self.update(
            lambda rows: edits.with_channel_set(
                rows, folder, title or rows[0].title, channel, field, value, alike=alike
            )
        )
