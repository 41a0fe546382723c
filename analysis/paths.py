"""Where things live on disk."""

import os
from functools import cache
from pathlib import Path

import platformdirs

_ROOT = Path(__file__).resolve().parent.parent
# An installed wheel keeps `data` inside the `myoscope` package; a checkout has it at the top.
DATA = _ROOT / "myoscope" / "data" if (_ROOT / "myoscope" / "data").is_dir() else _ROOT / "data"
ASSETS = DATA.with_name("assets")


def home() -> Path:
    """Stored studies, corrections and reports."""
    return Path(os.environ.get("MYOSCOPE_HOME") or platformdirs.user_data_dir("myoscope", appauthor=False))


def class_folder() -> Path:
    """What a teacher has received, and the marks."""
    return home() / "class"


def teachers_desk() -> Path:
    """The workspace of a classroom server's teacher, which is the same in every browser."""
    return class_folder() / "teacher"


def cache_folder() -> Path:
    """Disposable results."""
    return _cache_under(os.environ.get("MYOSCOPE_HOME"))


@cache
def _cache_under(home: str | None) -> Path:
    return Path(home) / "cache" if home else platformdirs.user_cache_path("myoscope", appauthor=False)
